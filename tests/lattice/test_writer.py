"""Each format is read by the program that it is for, and must give the same paths with the same weights."""

import math
import re
import shlex
from collections import defaultdict
from xml.etree import ElementTree

import pynini
import pytest

import fstlib
from fstlib.lattice import Lattice


def table(path):
    return {int(number): name for name, number in map(str.split, path.read_text().splitlines())}


@pytest.fixture
def printed(program, walk):
    def printed(name):
        rows = [line.split("\t") for line in program("fstprint", "--show_weight_one", name).splitlines()]
        arcs = [(*row[:4], float(row[4])) for row in rows if len(row) == 5]
        return walk(arcs, rows[0][0], {row[0]: float(row[1]) for row in rows if len(row) == 2})

    return printed


def test_openfst_reads_the_binary(lattice, tmp_path, printed, paths_of, assert_same):
    lattice.export(tmp_path / "x.fst")
    assert_same(printed("x.fst"), paths_of(lattice))


def test_openfst_compiles_the_text(lattice, tmp_path, program, printed, paths_of, assert_same):
    lattice.export(tmp_path / "x.att")
    tables = ("--isymbols=x.words.txt", "--osymbols=x.phones.txt", "--keep_isymbols", "--keep_osymbols")
    program("fstcompile", *tables, "x.att", "x.fst")
    assert_same(printed("x.fst"), paths_of(lattice))


def test_openfst_extracts_every_key_of_the_archive(
    lattices, tmp_path, program, printed, paths_of, assert_same
):
    fstlib.export(lattices, tmp_path / "all.far")
    program("farextract", "all.far")
    for name, lattice in lattices.items():
        assert_same(printed(name.replace("/", "-").replace(" ", "_")), paths_of(lattice))
    assert pynini.Far(str(tmp_path / "all.far")).find("Žofie-a_b")


def test_a_corpus_shares_its_symbol_tables(lattices, tmp_path, program, printed, paths_of, assert_same):
    fstlib.export(lattices, tmp_path / "out", "att")
    tables = ("--isymbols=out/words.txt", "--osymbols=out/phones.txt", "--keep_isymbols", "--keep_osymbols")
    for name, lattice in lattices.items():
        program("fstcompile", *tables, f"out/{name}.att", "x.fst")
        assert_same(printed("x.fst"), paths_of(lattice))


@pytest.mark.parametrize("score", ["cost", "acoustic"])
def test_kaldi_reads_each_score(lattice, score, tmp_path, walk, paths_of, assert_same):
    """kaldifst has Kaldi's reader of text archives, but for single weights; so it gets one at a time."""
    kaldifst = pytest.importorskip("kaldifst")
    fstlib.export({"b": lattice, "a": lattice}, path := tmp_path / "x.ark")
    path.write_text(re.sub(r"(\S+),(\S+)", r"\1" if score == "cost" else r"\2", path.read_text()))
    phones, words = table(tmp_path / "x.phones.txt"), table(tmp_path / "x.words.txt")
    keys = []
    for key, fst in kaldifst.SequentialVectorFstReader(f"ark,t:{path}"):
        arcs = [
            (state, arc.nextstate, words[arc.olabel], phones[arc.ilabel], arc.weight.value)
            for state in kaldifst.StateIterator(fst)
            for arc in kaldifst.ArcIterator(fst, state)
        ]
        finals = {s: fst.final(s).value for s in range(fst.num_states) if fst.final(s).value < math.inf}
        assert_same(walk(arcs, fst.start, finals), paths_of(lattice, lambda arc: getattr(arc, score)))
        keys.append(key)
    assert keys == ["a", "b"]


def test_k2_text_keeps_its_rules(lattice, tmp_path, walk, paths_of, assert_same):
    lattice.export(tmp_path / "x.k2")
    *lines, last = (tmp_path / "x.k2").read_text().splitlines()
    rows = [(*map(int, line.split()[:4]), float(line.split()[4])) for line in lines]
    assert [row[0] for row in rows] == sorted(row[0] for row in rows)
    assert int(last) == max(row[1] for row in rows)
    assert all((target == int(last)) == (label == -1) == (aux == -1) for _, target, label, aux, _ in rows)
    phones, words = (table(tmp_path / f"x.{name}.txt") | {-1: ""} for name in ("phones", "words"))
    arcs = [(source, target, words[aux], phones[label], -score) for source, target, label, aux, score in rows]
    assert_same(walk(arcs, 0, {int(last): 0.0}), paths_of(lattice))


def test_k2_itself_finds_the_same_best_path_and_total(tmp_path, lattices, paths_of):
    k2 = pytest.importorskip("k2", reason="needs k2, which is built for one version of PyTorch")
    for lattice in lattices.values():
        lattice.export(tmp_path / "x.k2")
        fsas = k2.create_fsa_vec([k2.Fsa.from_str((tmp_path / "x.k2").read_text(), acceptor=False)])
        costs = [cost for *_, cost in paths_of(lattice)]
        expected = [-min(costs), math.log(sum(math.exp(-cost) for cost in costs))]
        found = [float(fsas.get_tot_scores(True, is_log)) for is_log in (False, True)]
        assert found == pytest.approx(expected, abs=1e-4)


def test_slf_keeps_htks_rules(lattice, tmp_path, walk, paths_of, assert_same):
    lattice.export(tmp_path / "x.slf")
    lines = (tmp_path / "x.slf").read_text().splitlines()
    _, _, size, *records = [dict(field.split("=", 1) for field in shlex.split(line)) for line in lines]
    nodes, links = records[: int(size["N"])], records[int(size["N"]) :]
    assert [int(node["I"]) for node in nodes] == list(range(len(nodes)))
    assert [int(link["J"]) for link in links] == list(range(int(size["L"])))
    sources, targets = ({int(link[end]) for link in links} for end in "SE")
    assert (sources - targets, targets - sources) == ({0}, {len(nodes) - 1})
    assert nodes[0]["W"] == nodes[-1]["W"] == "!NULL"
    labels = [(node.get("s", ""), "" if node["W"] == "!NULL" else node["W"]) for node in nodes]
    arcs = [
        (int(j["S"]), int(j["E"]), *labels[int(j["E"])], -float(j["l"]) - float(j.get("a", 0))) for j in links
    ]
    assert_same(walk(arcs, 0, {len(nodes) - 1: 0.0}), paths_of(lattice))
    if lattice.times:
        assert float(nodes[-1]["t"]) == lattice.times[-1]


def test_sphinx_reads_the_grammar(lattice, tmp_path, walk, paths_of):
    pocketsphinx = pytest.importorskip("pocketsphinx")
    lattice.export(tmp_path / "x.fsg")
    grammar = pocketsphinx.FsgModel.readfile(str(tmp_path / "x.fsg"), pocketsphinx.LogMath(), 1.0)
    grammar.writefile(str(tmp_path / "back.fsg"))
    rows = [line.split() for line in (tmp_path / "back.fsg").read_text().splitlines()]
    arcs = [
        (r[1], r[2], "", "".join(r[4:]), -math.log(max(float(r[3]), 1e-9)))
        for r in rows
        if r[0] == "TRANSITION"
    ]
    total = -math.log(sum(math.exp(-cost) for *_, cost in paths_of(lattice)))
    expected, found = defaultdict(float), defaultdict(float)
    for _, phones, cost in paths_of(lattice):
        expected[phones] = max(expected[phones], math.exp(total - cost))
    # Sphinx keeps the best of two paths with the same labels, and prints six decimals.
    for _, phones, cost in walk(arcs, "0", {str(lattice.final): 0.0}):
        found[phones] = max(found[phones], math.exp(-cost))
    assert found == pytest.approx(expected, rel=2e-3, abs=2e-6)
    assert all(grammar.accept(" ".join(phones)) for phones in expected if phones)
    assert not grammar.accept("a a a a a a a")
    listed = {line.split()[0] for line in (tmp_path / "x.phones.dic").read_text().splitlines()}
    assert listed == {phone for phones in expected for phone in phones}


def test_graphviz_shows_every_label_as_it_is(lattice, tmp_path, program):
    lattice.export(tmp_path / "x.dot")
    drawn = ElementTree.fromstring(program("dot", "-Tsvg", "x.dot"))
    lattice.export(tmp_path / "x.svg")
    for svg in (drawn, ElementTree.parse(tmp_path / "x.svg").getroot()):
        texts = [node.text or "" for node in svg.iterfind(".//{*}text")]
        assert {arc.phone for arc in lattice.arcs if arc.phone} <= set(" ".join(texts).split())
        assert {lattice.words[a.word].text for a in lattice.arcs if a.phone and a.word >= 0} <= set(texts)


RULES = """
marks ˈ
stage stress
  0 -> ˈ / # _ a
alphabet split
  x -> k s
alphabet roman joined
  x -> k s
"""


def test_marks_are_written_on_request_and_an_alphabet_may_split_a_phone(tmp_path, paths_of):
    lattice = fstlib.compile_rules(RULES).lattice("ax")
    lattice.export(tmp_path / "x.att", alphabet="split")
    assert paths_of(Lattice.read(tmp_path / "x.att")) == [(("ax",), ("a", "k", "s"), 0)]
    lattice.export(tmp_path / "x.att", marks=True)
    assert paths_of(Lattice.read(tmp_path / "x.att")) == [(("ax",), ("ˈ", "a", "x"), 0)]
    with pytest.raises(fstlib.FstlibError, match="roman spells syllables"):
        lattice.export(tmp_path / "x.att", alphabet="roman")


def test_given_symbol_tables_number_the_labels(tmp_path):
    (tmp_path / "phones.txt").write_text("<eps> 0\nb 7\na 40\n")
    (tmp_path / "words.txt").write_text("<eps> 0\nab 12\n")
    grammar = fstlib.compile_rules("stage none\n q -> k")
    grammar.lattice("ab").export(tmp_path / "x.k2", symbols=tmp_path)
    assert "1 2 40 12 0\n2 3 7 0 0\n" in (tmp_path / "x.k2").read_text()
    with pytest.raises(fstlib.FstlibError, match=r"words\.txt: has no number for 'ba'"):
        grammar.lattice("ba").export(tmp_path / "y.k2", symbols=tmp_path)
    assert not (tmp_path / "y.k2").exists()


@pytest.mark.parametrize(
    ("names", "path", "message"),
    [
        (["a/b", "a-b"], "x.far", "two lattices would be called 'a-b'"),
        (["../up"], "x.slf", "cannot name a lattice"),
        (["a"], "x.unheard", "does not end in the name of a format"),
    ],
)
def test_refusals(cs, tmp_path, names, path, message):
    with pytest.raises(fstlib.FstlibError, match=message):
        fstlib.export(dict.fromkeys(names, cs.lattice("a")), tmp_path / path)
    assert not list(tmp_path.iterdir())
