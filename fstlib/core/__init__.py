"""What every layer uses: files in and clean text or rows out; symbols in and FSTs out.

Read `symbols.py` first: its coded strings are what `fsts.py` and every grammar work on.
"""
