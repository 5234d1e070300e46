"""Grammar files in, an `Archive` of FSTs out. Read `syntax.py` first, then `parser.py` and `build.py`."""
