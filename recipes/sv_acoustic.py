"""Retrains the two Swedish acoustic models from the Asterisk prompts, read by Tove Hjelm (CC BY-SA 3.0).

    FSTLIB_DATA=... python recipes/sv_acoustic.py

It trains on canonical forms, in which every occlusion has its release. With the table of detailed forms
switched on, a flat start would let schwa and deletion explain everything.
"""

from acoustic_models import retrain
from data_sets import data

RELEASES = "ᵖ ᵗ ᵏ ᵇ ᵈ ᶢ"

if __name__ == "__main__":
    retrain("sv", data() / "sv-speech" / "train", without=["detailed"], short=RELEASES.split())
