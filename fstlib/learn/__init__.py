"""Lexica or aligned transcriptions in, rules in the grammars' own notation out.

Read `letter_to_sound.py` first for spelling rules, and `variation.py` for pronunciation variants.
"""
