import base64
import html
import io
import math
import re
import shutil
import sys
from dataclasses import replace

import pynini
import pytest
import soundfile

import fstlib
from fstlib.lattice import NO_WORD, Arc, Lattice, Word
from fstlib.lattice.drawing.diagram import to_diagram
from fstlib.notebook import show

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
MARKUP = "<script>alert(1)</script>"


def visible(thing):
    """The text of a display, with that of its pictures."""
    page = thing if isinstance(thing, str) else thing._repr_html_()
    pictures = [base64.b64decode(data).decode() for data in re.findall(r'svg\+xml;base64,([^"]+)', page)]
    assert "<script" not in page + "".join(pictures)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page + "".join(pictures))).split())


@pytest.fixture(scope="module")
def alignment(cs, root):
    return fstlib.align(root / "examples/clips/cs.flac", cs.lattice("Dobrý den, máte 2 minuty?"), forced=True)


def test_boxes_hold_the_lattices_paths_and_probabilities(cs):
    lattice = cs.lattice("jsem 8 v okně, pes")
    runs = to_diagram(lattice, cs.alphabets["ipa"], 1000).runs

    def steps(path):
        return tuple(arc[2:5] for arc in path if arc.phone or arc.canonical)

    def walk(state):
        return [(run, *rest) for run in runs if run.source == state for rest in walk(run.target)] or [()]

    routes = {tuple(step for run in route for step in run.steps): route for route in walk(0)}
    assert set(routes) == set(map(steps, lattice.paths()))
    totals = dict.fromkeys(runs, 0.0)
    for path in lattice.paths():
        for run in routes[steps(path)]:
            totals[run] += math.exp(-sum(arc.cost for arc in path))
    assert [run.probability for run in runs] == pytest.approx(list(totals.values()))
    assert {run for run in runs if run.is_best} == set(routes[steps(lattice.best_path())])


@needs_graphviz
def test_a_lattice_shows_words_phones_and_probabilities():
    grammar = fstlib.compile_rules("stage casual\n d -> 0 optional 0.2\nalphabet loud\n a -> aa")
    assert re.search(r"\(d\) 20%.* d 80%| d 80%.*\(d\) 20%", visible(grammar.lattice("ada")))
    assert "ada aa d aa 80% aa aa 20%" in visible(show(grammar.lattice("ada"), "loud"))


@needs_graphviz
def test_a_romanisation_is_drawn_as_a_sausage_of_whole_readings():
    grammar = fstlib.compile_rules("stage casual\n d -> 0 optional 0.2\nalphabet roman joined\n a -> aa")
    assert "ada aadaa 80% aaaa 20% ada" in visible(show(grammar.lattice("ada"), "roman"))


def test_without_graphviz_there_are_tables_and_advice(cs, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    shown = visible(cs.lattice("les"))
    assert "install Graphviz" in shown
    assert "les l ɛ s 100%" in shown
    assert "a → b" in visible(show(pynini.cross("a", "b")))
    with pytest.raises(fstlib.FstlibError, match="install Graphviz"):
        cs.lattice("les").export(tmp_path / "x.svg")


def test_a_huge_thing_shows_a_part(cs):
    arcs = [Arc(0, 1, "", "", NO_WORD, 0, 0.0)]
    arcs += [Arc(1, 2, f"p{index}", "x", 0, 0, index / 100) for index in range(5000)]
    wide = Lattice("wide", (Word("wide", 0),), tuple(arcs))
    for thing, remark in [
        (cs.lattice("osm knih " * 300), "Showing the first 20 of 600 words"),
        (wide, "Showing the likeliest 300 of 5,001 arcs"),
        (show(pynini.accep("ab" * 100_000)), "Showing only a part"),
        (cs.trace("osm knih " * 100), "Showing the first 120 steps"),
    ]:
        assert remark in visible(thing)
        assert len(thing._repr_html_()) < 1_000_000


def test_a_grammar_and_each_of_its_stages_show_their_rules():
    grammar = fstlib.compile_rules("stage devoicing off\n d -> t / _ #\nstage other\n x -> k s")
    assert "devoicing (off) d -> t / _ # other x -> k s" in visible(grammar)
    assert "d → t" in visible(grammar.stages["devoicing"])
    assert "other # t a k s # x → k s x -> k s canonical t a k s" in visible(grammar.trace("tax"))


def test_users_text_stays_text(cs, alignment):
    lattice = Lattice(MARKUP, (Word(MARKUP, 0),), (Arc(0, 1, MARKUP, "a", 0, 0, 0.0),))
    marked = replace(
        alignment, words=(alignment.words[0]._replace(text=MARKUP + "$\\x$"), *alignment.words[1:])
    )
    grammar = fstlib.compile_rules(f'stage s\n a -> "{MARKUP}"')
    for thing in (
        lattice,
        marked,
        grammar,
        grammar.stages["s"],
        grammar.trace("a"),
        grammar.compare(cs, ["a"]),
    ):
        assert MARKUP in visible(thing)


def test_an_alignment_shows_canonical_against_heard(alignment, tmp_path):
    assert re.search("Dobrý [0-9.–]+ d o b r iː d o b r ɛ j", visible(alignment))
    assert "image/png" in alignment._repr_html_()
    assert "gone.wav: cannot be read" in visible(replace(alignment, audio=tmp_path / "gone.wav"))


def test_without_matplotlib_an_alignment_is_a_table(alignment, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    monkeypatch.delitem(sys.modules, "fstlib.notebook.plot", raising=False)
    assert re.search("pip install matplotlib.* Dobrý ", visible(alignment))


def test_a_plot_has_waveform_spectrogram_and_tiers(alignment):
    word = alignment.words[0]
    wave, spectrum, tiers = alignment.plot(word.start, word.end, "sampa").axes
    assert (len(wave.collections), len(spectrum.images), tiers.get_xlim()) == (1, 1, (word.start, word.end))
    assert [label.get_text() for label in tiers.get_yticklabels()] == ["heard", "canonical", "words"]
    assert " ".join(text.get_text() for text in tiers.texts) == "d o b r e j d o b r i: Dobrý"


def test_a_word_or_a_phone_is_played(alignment):
    word, phone = alignment.words[1], next(phone for phone in alignment.phones if phone.label == "aː")
    for what, span in [("den", word), (1, word), (word, word), ("aː", phone), (phone, phone)]:
        assert soundfile.info(io.BytesIO(alignment.play(what).data)).duration == pytest.approx(
            span.end - span.start, abs=1e-3
        )
    with pytest.raises(fstlib.FstlibError, match="has no word or phone 'pes'"):
        alignment.play("pes")


def test_the_explorer_follows_the_text_and_the_switches(cs):
    top, switches, view = cs.explore("les").children
    assert "l ɛ s" in visible(view.value)
    top.children[0].value = "pes běží"
    assert visible(view.value).startswith("p ɛ z | b j ɛ ʒ iː")
    assert "across-words" in visible(view.value)
    next(switch for switch in switches.children if switch.description == "across-words").value = False
    top.children[1].value = "sampa"
    assert visible(view.value).startswith("p e s | b j e Z i:")
    top.children[0].value = "a" * 2000
    assert "takes up to 300" in visible(view.value)


def test_the_cell_magic_compiles_and_names_the_line_of_a_mistake(tmp_path, monkeypatch):
    from IPython.core.error import UsageError
    from IPython.core.interactiveshell import InteractiveShell

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance()
    try:
        shell.run_line_magic("load_ext", "fstlib")
        trace = shell.run_cell_magic("grammar", "mine bad", "stage s\n  d -> t / _ #\n")
        assert (shell.user_ns["mine"].transcribe("dad"), trace.text) == ("d a t", "bad")
        assert set(shell.display_formatter.format(pynini.accep("a"))[0]) == {"text/plain", "text/html"}
        with pytest.raises(UsageError, match=r"grammar:3: .*Vowl.*\n    Vowl -> a"):
            shell.run_cell_magic("grammar", "", "stage s\n  Vowl -> a\n")
    finally:
        InteractiveShell.clear_instance()
