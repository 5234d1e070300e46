"""A lattice and audio in, an alignment out; a corpus in, an acoustic model out.

Read `recording.py` first. `corpus_alignment.py` runs it over a corpus, and `training.py` makes the models.
"""
