import itertools

import pytest

import fstlib

TEXT = "Dobrý den, máte 2 minuty?"


@pytest.fixture(scope="module")
def alignment(cs, root):
    return fstlib.align(root / "examples/clips/cs.flac", cs.lattice(TEXT))


@pytest.fixture
def compact(tmp_path):
    """Two lattices as `lattice-copy` writes them by default. Each word's number is a phone's too."""
    (tmp_path / "lang").mkdir()
    (tmp_path / "lang/phones.txt").write_text("<eps> 0\naː 1\nb 2\nm 3\niː 4\nj 5\n")
    (tmp_path / "lang/words.txt").write_text("<eps> 0\nDobrý 1\nden 2\nmáte 3\ndvě 4\nminuty 5\n")
    arcs = "".join(f"{n - 1}\t{n}\t{n}\t1.5,20,7_8_8\n" for n in range(1, 6))
    (tmp_path / "x.lat").write_text(f"one \n{arcs}5\t0,0,\n\ntwo \n0\t1\t2\t0,0,\n1\n\n")
    return tmp_path / "x.lat"


def test_a_compact_lattice_holds_words(cs, compact):
    options = {"symbols": compact.parent / "lang", "key": "one"}
    assert fstlib.Lattice.read(compact, cs, **options).text == "Dobrý den máte dvě minuty"
    assert fstlib.Lattice.read(compact, cs, **options | {"key": "two"}).nbest(1)[0].text == "d ɛ n"
    with pytest.raises(fstlib.FstlibError, match="a lattice of words, and needs a grammar"):
        fstlib.Lattice.read(compact, **options)


def test_a_rescored_lattice_has_an_arc_for_each_frame(alignment, tmp_path):
    alignment.lattice.export(tmp_path / "x.kaldi")
    *arcs, (final, _) = (line.split() for line in (tmp_path / "x.kaldi").read_text().splitlines()[1:-1])
    frames = {"0": 0}
    for source, target, phone, _, _ in arcs:
        reached = frames[source] + (phone != "0")
        assert frames.setdefault(target, reached) == reached
    assert frames[final] == round(100 * (alignment.lattice.times[-1] - alignment.lattice.times[0]))


@pytest.mark.parametrize("alphabet", ["ipa", "sampa"])
def test_frames_are_read_back_as_phones(cs, alignment, tmp_path, alphabet):
    alignment.lattice.export(tmp_path / "x.kaldi", alphabet=alphabet)
    back = fstlib.Lattice.read(tmp_path / "x.kaldi", cs, alphabet=alphabet)
    paths = back.best_path(), alignment.lattice.best_path()
    assert back.spell(paths[0]) == alignment.transcribe()
    ours, theirs = (sum(arc.cost + arc.acoustic for arc in path) for path in paths)
    assert ours == pytest.approx(theirs, abs=1e-2)


def test_kaldis_ctm_has_our_times(alignment, tmp_path, program):
    alignment.lattice.export(tmp_path / "x.kaldi")
    rows = [line.split() for line in program("lattice-to-ctm-conf", "ark,t:x.kaldi", "-").splitlines()]
    times = [
        time for _, _, start, length, *_ in rows for time in (float(start), float(start) + float(length))
    ]
    lattice, expected = alignment.lattice, []
    for word, group in itertools.groupby(lattice.best_path(), lambda arc: arc.word):
        arcs = list(group)
        expected += [lattice.times[arcs[0].source], lattice.times[arcs[-1].target]] * (word >= 0)
    assert len(times) == 10 and times == pytest.approx(expected, abs=0.02)


def test_what_kaldi_copies_is_read_as_words(cs, tmp_path, program):
    cs.lattice("Dobrý den máte dvě minuty").export(tmp_path / "x.kaldi")
    program("lattice-copy", "ark,t:x.kaldi", "ark,t:x.lat")
    assert fstlib.Lattice.read(tmp_path / "x.lat", cs).text == "Dobrý den máte dvě minuty"
