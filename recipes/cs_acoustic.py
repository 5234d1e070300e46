"""Retrains the two Czech acoustic models from the Czech voices of the game Fish Fillets NG (GPL-2).

    sudo apt-get install fillets-ng-data fillets-ng-data-cs
    python recipes/cs_acoustic.py [GAME_FOLDER]

Without root, `apt-get download` the two packages and unpack them with `dpkg-deb -x`. The lines to train
on are named in cs_acoustic.txt, a speaker to a row; the game's other lines are held out for measuring.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from acoustic_models import retrain

HERE = Path(__file__).parent
_STRING = r'"((?:[^"\\]|\\.)*)"'
_LINE = re.compile(rf"dialogId\(\s*{_STRING}(?:\s*,\s*{_STRING})*\s*\)\s*dialogStr\(\s*{_STRING}", re.DOTALL)


def game_lines(game: Path) -> dict[str, tuple[Path, str]]:
    """The recording and text of each Czech line, by level and name."""
    lines = {}
    for script in sorted(game.glob("script/*/*dialogs_cs.lua")):
        for name, _, text in _LINE.findall(script.read_text("utf-8")):
            for audio in game.glob(f"sound/{script.parent.name}/**/cs/{name}.ogg"):
                lines[f"{script.parent.name}_{name}"] = (audio, re.sub(r"\\(.)", r"\1", text))
    return lines


def make_corpus(game: Path, corpus: Path) -> None:
    if not (lines := game_lines(game)):
        sys.exit(f"{game} has no Czech dialogue; install fillets-ng-data and fillets-ng-data-cs")
    for row in (HERE / "cs_acoustic.txt").read_text("utf-8").splitlines():
        speaker, *names = row.split()
        (corpus / speaker).mkdir(parents=True, exist_ok=True)
        for name in names:
            audio, text = lines[name]
            shutil.copy(audio, corpus / speaker / f"{name}.ogg")
            (corpus / speaker / f"{name}.txt").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        make_corpus(Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/games/fillets-ng"), Path(folder))
        retrain("cs", Path(folder))
