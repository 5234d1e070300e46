"""Keeps the public path `fstlib.formats.dictionaries`. Each format lives with the value that it stores."""
