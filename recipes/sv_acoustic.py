"""Retrains grammars/sv/acoustic.model from the Swedish Asterisk prompts, read by Tove Hjelm (CC BY-SA 3.0).

    FSTLIB_DATA=... python recipes/sv_acoustic.py

It trains on canonical forms, in which every occlusion has its release. With the table of detailed forms
switched on, a flat start would let schwa and deletion explain everything.
"""

import subprocess
import sys
from pathlib import Path

from data_sets import data

RELEASES = "ᵖ ᵗ ᵏ ᵇ ᵈ ᶢ"

if __name__ == "__main__":
    corpus = data() / "sv-speech" / "train"
    model = Path(__file__).parent.parent / "grammars" / "sv" / "acoustic.model"
    options = ["--without", "detailed", "--short", RELEASES, "-o", str(model)]
    sys.exit(subprocess.call([sys.executable, "-m", "fstlib", "train", "sv", str(corpus), *options]))
