"""From grammar files to Pynini FSTs."""
