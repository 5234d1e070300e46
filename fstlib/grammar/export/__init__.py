"""A compiled grammar in, an archive that plain Pynini can run out. Read `archive_keys.py` first."""
