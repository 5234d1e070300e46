"""An alignment in and a file out, or a file in and its words out. Read `writer.py` first."""
