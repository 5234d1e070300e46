"""Lattices in and other programs' files out, or the reverse. Read `graph.py`, which they share, first."""
