"""A string and a cascade of FSTs in, the best outputs out; also the inverse. Read `runner.py` first."""
