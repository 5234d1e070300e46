"""Runs a compiled grammar: tokens, their readings, and the sentence; also backwards, and for a trace."""
