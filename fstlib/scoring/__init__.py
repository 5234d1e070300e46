"""Transcriptions and their references in, accuracies and error rates out. Read `scores.py` first."""

from fstlib.scoring.scores import PhoneScore, SyllableScore, edit_distance

__all__ = ["PhoneScore", "SyllableScore", "edit_distance"]
