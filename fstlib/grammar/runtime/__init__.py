"""An `Archive` and a text in, the words and arcs of a lattice out.

Read `token_reader.py` first. `tokenizer.py` comes before it, and `sentence_lattice.py` after it.
"""
