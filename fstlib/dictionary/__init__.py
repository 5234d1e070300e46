"""Pronunciation dictionaries: text in and entries out, or the reverse. Read `reader.py` first."""
