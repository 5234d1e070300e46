"""A lattice in, a Graphviz picture out. Read `diagram.py` first: it chooses what `dot.py` draws."""
