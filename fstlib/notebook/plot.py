"""Plots an alignment as Praat would: waveform, spectrogram, and tiers of canonical against heard."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from fstlib.alignment import Alignment
from fstlib.core.alphabet import choose_alphabet
from fstlib.lattice.drawing.dot import BEST, CHANGED
from fstlib.notebook.extras import require
from fstlib.notebook.sound import samples, span_of
from fstlib.notebook.tiers import Cell, plotted_tiers

Figure: Any = require("matplotlib.figure").Figure

FIRST_SECONDS = 5
_MARGIN_SECONDS = 0.15
_WIDTH_INCHES, _PIXEL_COLUMNS = 11, 1100
_WINDOW_SECONDS, _RANGE_DB = 0.008, 55  # A wide-band spectrogram, in which formants show.
_FILLS = {"plain": "#eef1f5", "word": "#dfebfc", "changed": "#fde3d2", "flag": "#fbd5d5"}
_CENTRED = {"ha": "center", "va": "center_baseline", "in_layout": False}
_HAN_FONTS = ("Noto Sans CJK TC", "Noto Sans CJK JP", "Noto Sans TC", "PingFang TC", "Microsoft JhengHei")


class Plot(Figure):
    """A Matplotlib figure that a notebook shows once, with or without pyplot."""

    def _repr_png_(self) -> bytes:
        from PIL import Image  # Matplotlib depends on it.

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(full := io.BytesIO(), format="png", dpi=self.dpi)
        few_colours = Image.open(full).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
        few_colours.save(small := io.BytesIO(), "png")  # Every plot is stored in the notebook.
        return small.getvalue()


def plot(alignment: Alignment, start: float | None, end: float | None, alphabet: str) -> Plot:
    """See `Alignment.plot`."""
    speech = [time for word in alignment.words for time in (word.start, word.end)] or [0, alignment.duration]
    if start is None:
        start = max(0.0, min(speech) - _MARGIN_SECONDS) if end is None else 0.0
    is_cut = end is None and max(speech) > start + FIRST_SECONDS
    if end is None:
        end = min(
            start + FIRST_SECONDS,
            max(speech) + _MARGIN_SECONDS if max(speech) > start else alignment.duration,
        )
    start, end = span_of(alignment, (start, end))
    tiers = plotted_tiers(alignment, choose_alphabet(alignment.lattice.alphabets, alphabet), start, end)
    heights = [0.7, 1.7, 0.36 * len(tiers)]
    inches = (_WIDTH_INCHES, sum(heights) + 0.55)
    figure = Plot(figsize=inches, dpi=100, layout="constrained", facecolor="white")
    figure.get_layout_engine().set(h_pad=0.01, hspace=0)
    wave, spectrum, below = axes = figure.subplots(3, sharex=True, height_ratios=heights)
    sound, rate = samples(alignment, start, end, 16000)
    _draw_wave(wave, sound, start, end)
    _draw_spectrogram(spectrum, sound, rate, start, end)
    _draw_tiers(below, tiers, start, end)
    edges = {time for name, cells in tiers.items() if name.endswith("heard") for c in cells for time in c[:2]}
    spectrum.vlines(sorted(edges), 0, rate / 2000, color=BEST, linewidth=0.5, alpha=0.6)
    more = f" (of {alignment.duration:.0f}; plot(start, end) shows others)" if is_cut else ""
    below.set_xlim(start, end)
    below.set_xlabel(f"seconds{more}", fontsize=9)
    for each in axes:
        each.spines[:].set_visible(False)
        each.tick_params(labelsize=9, length=0)
    below.tick_params(axis="x", length=3)
    return figure


def _draw_wave(axes: Any, sound: np.ndarray, start: float, end: float) -> None:
    """The envelope, a column at a time, so that the length does not matter."""
    firsts = np.unique(np.linspace(0, len(sound), 2 * _PIXEL_COLUMNS, endpoint=False).astype(int))
    low, high = np.minimum.reduceat(sound, firsts), np.maximum.reduceat(sound, firsts)
    axes.fill_between(np.linspace(start, end, len(firsts)), low, high, color="#334155", linewidth=0.5)
    axes.set_yticks([])


def _draw_spectrogram(axes: Any, sound: np.ndarray, rate: int, start: float, end: float) -> None:
    size = round(_WINDOW_SECONDS * rate)
    emphasised = np.pad(np.append(sound[:1], sound[1:] - 0.97 * sound[:-1]), size // 2 + 1)
    frames = emphasised[np.linspace(0, len(sound), _PIXEL_COLUMNS).astype(int)[:, None] + np.arange(size)]
    levels = 20 * np.log10(np.abs(np.fft.rfft(frames * np.hanning(size), 512)).T + 1e-9)
    top = max(np.percentile(levels, 99.9), -100)
    extent = (start, end, 0, rate / 2000)
    axes.imshow(levels, "Greys", origin="lower", aspect="auto", extent=extent, vmin=top - _RANGE_DB, vmax=top)
    axes.set_ylabel("kHz", fontsize=9)


def _draw_tiers(axes: Any, tiers: dict[str, Sequence[Cell]], start: float, end: float) -> None:
    installed = {font.name for font in require("matplotlib.font_manager").fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _HAN_FONTS if name in installed)]
    plain = {"family": fonts, "parse_math": False}
    for row, cells in enumerate(tiers.values()):
        spans = [(cell.start, cell.end - cell.start) for cell in cells]
        fills = [_FILLS[cell.kind] for cell in cells]
        axes.broken_barh(spans, (row - 0.46, 0.92), facecolors=fills, edgecolor="white")
        for cell in cells:
            left, right = max(cell.start, start), min(cell.end, end)
            points = 64 * _WIDTH_INCHES * (right - left) / (end - start)
            label = cell.label if cell.kind != "flag" else cell.label[: max(8, int(points / 5))]
            letters = sum(2 if char > "\u2e7f" else not "\u0300" <= char < "\u0370" for char in label)
            if (size := min(11.0, 1.5 * points / max(1, letters))) >= 3.5:
                colour = CHANGED if cell.kind == "changed" else "#111827"
                middle = (left + right) / 2
                axes.text(middle, row, label, size=max(size, 7), color=colour, **_CENTRED, **plain)
    axes.set_ylim(len(tiers) - 0.5, -0.5)
    axes.set_yticks(range(len(tiers)), list(tiers), **plain)
