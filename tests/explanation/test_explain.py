"""`explain`, against the graph, the sizes by part, and examples that were worked in the papers."""

import re
from collections import Counter

import numpy as np
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.explanation import Piece, Section
from wgbench.methods.bv import BoldiVigna
from wgbench.methods.packed import Packed
from wgbench.representation.registry import unregister
from wgbench.succinct.elias_fano import elias_fano_get

VARIANTS = [
    "bv:copy=bits,aligned=true,residual_code=golomb,max_ref=-1",
    "bv:window=0,min_interval=0,outdegree_code=nibble",
    "k2:k=3",
    "k2:leaves=dac,top_levels=1",
    "repair:lists=reord,dictionary=plain,starts=pointers",
    "repair:lists=ids",
    *(f"repair_gmr:dictionary={kind}" for kind in ("binary_louds", "louds", "reduced")),
    "deflate_lists:block=16,entry_gap=2",
    "deflate_lists:flags=2,byte_code=a,both_ways=true,pruned=true",
    "deflate_boxes:box=16",
    "stripes:height=64,both_ways=true",
    "suel_yuan:k=3,gaps=false,local_divisor=2,global_frequent=2",
]
HOSTILE = "http://a.example/<img src=x onerror=alert(1)>$x$\x1b[2J\udcff"


def specs(*some):
    """Tests of one method share a worker, and so compile it once."""
    groups = (pytest.mark.xdist_group(spec.partition(":")[0]) for spec in some)
    chosen = [pytest.param(spec, marks=group) for spec, group in zip(some, groups, strict=True)]
    return pytest.mark.parametrize("spec", chosen)


def explanations(compressed):
    return map(compressed.explain, range(compressed.num_nodes))


@pytest.fixture(scope="module")
def pages():
    """With hosts, and not in the order of its URLs."""
    return wgbench.reorder(wgbench.load("synthetic:nodes=300,seed=2"), "bfs")


@specs(*wgbench.method_names(), *VARIANTS)
@settings(max_examples=6)
@given(lists=adjacency_lists(40))
def test_the_pieces_give_the_list(spec, lists):
    for found, wanted in zip(
        explanations(wgbench.compress(graph_from_lists(lists), spec)), lists, strict=True
    ):
        assert found.successors.tolist() == wanted and found.successors.dtype == np.int32
        assert f"{len(wanted)} successor" in str(found) and "<b>" in found._repr_html_()


@specs("bv", "k2", "repair", "repair_gmr", "stripes", "deflate_lists", "suel_yuan")
def test_an_explanation_reads_the_state_and_asks_no_query(spec, pages, monkeypatch):
    compressed = wgbench.compress(pages, spec)
    monkeypatch.setattr(type(compressed), "_closure", None)
    for node, found in enumerate(explanations(compressed)):
        assert np.array_equal(found.successors, pages.successors(node))


@specs("bv", VARIANTS[0], "suel_yuan", VARIANTS[-1])
def test_the_bits_of_all_lists_add_up_to_the_parts(spec, pages):
    compressed, totals = wgbench.compress(pages, spec), Counter()
    names = {"copy": "blocks", "skip": "blocks", "block": "blocks", "alignment": "alignment"}
    for piece in (piece for found in explanations(compressed) for piece in found.pieces):
        word = piece.name.split()[0]
        if word != "node":  # another list of the chain
            totals[names.get(word, f"{word}s") if compressed.name == "bv" else piece.name] += (
                piece.bits
            )
            assert len(piece.code.replace(" ", "")) == piece.bits
    assert len(totals) >= 4 and totals == {name: compressed.space()[name] for name in totals}


@specs("stripes:height=8")
def test_a_stripes_code_words_are_its_stretch_of_the_stream(spec, pages):
    compressed = wgbench.compress(pages, spec)
    lists = compressed.state.lists
    stream = f"{int.from_bytes(lists.stream, 'little'):0{64 * len(lists.stream)}b}"[::-1]
    [section] = compressed.explain(19).sections
    start, end = (elias_fano_get(lists.offsets, stripe) for stripe in (2, 3))
    assert "".join(piece.code for piece in section.pieces).replace(" ", "") == stream[start:end]
    rows = {int(row): sorted(cells) for row, cells in section.picture.rows.items()}
    assert rows == {row: pages.successors(row).tolist() for row in range(16, 24)}
    assert "\n  > 19 " in str(compressed.explain(19))


@specs("repair:lists=ids,dictionary=plain", "repair")
def test_the_rules_and_symbols_add_up_to_the_grammar(spec, pages):
    compressed, rules, symbols = wgbench.compress(pages, spec), {}, 0
    for own, *used in (found.sections for found in explanations(compressed)):
        symbols += own.bits or 0
        rules |= {piece.name.strip(): piece.bits for each in used for piece in each.pieces}
    state = compressed.state
    assert symbols == state.sequence.length * state.sequence.width
    shape = state.rules + state.rule_symbols.length if state.is_compact else 0
    assert sum(rules.values()) == state.rule_symbols.length * state.rule_symbols.width + shape


@specs("bv:min_interval=0")
def test_copy_blocks_that_were_worked_out_on_paper(spec):
    lists = {15: [13, 15, 16, 17, 18, 19, 203, 315, 1034], 16: [15, 16, 17, 22, 203, 315, 1034]}
    own, chain = wgbench.compress(graph_from_lists(lists), spec).explain(16).sections
    assert [(piece.code, list(piece.nodes)) for piece in own.pieces] == [
        ("0001000", []),  # 7 successors, in gamma
        ("01", []),  # one list back, in unary
        ("00101", []),  # 4 blocks, of which all but the first are written less one
        ("1", []),
        ("1", []),
        ("011", [15, 16, 17]),
        ("010", []),
        ("", [203, 315, 1034]),
        ("0100101", [22]),  # +6 is 12, in zeta 3
    ]
    assert [piece.name for piece in chain.pieces] == ["node 15"]


@specs("k2")
def test_the_descent_in_the_papers_figure(spec):
    lists = {0: [1], 1: [2, 3, 4], 7: [6], 8: [6, 9], 9: [6, 8, 10], 10: [6, 9]}
    [section] = wgbench.compress(graph_from_lists(lists), spec).explain(9).sections
    codes = ["10[11]", "[01]00 [10]00", "[01]01 [11]10", "10[10] 01[10] 00[10]"]
    assert [piece.code for piece in section.pieces] == codes
    assert {int(row): list(cells) for row, cells in section.picture.rows.items() if cells} == lists
    assert section.picture.shades["9", 6] == 1 and ("0", 1) not in section.picture.shades


@specs("deflate_lists")
def test_two_flags_that_name_one_node_give_it_once(spec):
    graph = graph_from_lists({0: [3, 10, 11, 30], 1: [3, 12, 31, 40]})
    _, flags, residuals = wgbench.compress(graph, spec).explain(1).sections
    assert [(p.code, p.nodes) for p in flags.pieces] == [("0", [3]), ("3", [12]), ("2 2", [31])]
    assert [piece.code for piece in residuals.pieces] == ["42", "0"]
    assert "j + 1" in flags.text and "j + 1" not in str(
        wgbench.compress(graph, spec, flags=2).explain(1)
    )


@specs("bv:max_ref=-1", "k2", "repair", "stripes:height=64", "deflate_lists", "suel_yuan", "plain")
def test_a_hub_fits_a_screen_or_two(spec):
    random = np.random.default_rng(0)
    shared = random.choice(20_000, 1500, replace=False)
    lists = {node: np.union1d(shared, random.integers(20_000, size=9)) for node in range(70)}
    urls = [f"http://h{node // 999:02}.example/{node:05}{'x' * 400}" for node in range(20_000)]
    found = wgbench.compress(graph_from_lists(lists, 20_000, labels=urls), spec).explain(69)
    assert np.array_equal(found.successors, lists[69])
    lines = str(found).splitlines()
    assert len(lines) < 100 and max(map(len, lines)) < 220
    assert len(BeautifulSoup(found._repr_html_(), "html.parser").select("tr")) < 70


@specs("bv", "suel_yuan")
def test_urls_are_plain_text(spec, tmp_path):
    graph = wgbench.Graph.from_edges([0], [1], labels=[HOSTILE, "http://b.example/"], name=HOSTILE)
    compressed = wgbench.compress(graph, spec)
    assert "\x1b" not in str(compressed.explain(0)) and "http://b.example/" in str(
        compressed.explain(0)
    )
    for shown in (compressed.explain(0), compressed, graph):
        page = BeautifulSoup(shown._repr_html_().encode(), "html.parser")
        assert not page.select("img, a") and r"onerror=alert(1)>$x$\x1b[2J\udcff" in page.text
    compressed.save(tmp_path / "saved.wgb", labels=False)  # but one method holds the URLs
    assert ("b.example" in str(wgbench.open(tmp_path / "saved.wgb").explain(0))) == (spec != "bv")


@specs("k2:undirected=true")
def test_an_undirected_list_has_both_its_halves(spec):
    lists = [[0, 1, 2], [0, 2], [0, 1, 2]]
    found = explanations(wgbench.compress(graph_from_lists(lists), spec))
    assert [each.successors.tolist() for each in found] == lists


def test_a_subclass_with_another_format_gets_the_simple_explanation():
    class Other(BoldiVigna):
        name, build, successors_kernel = (
            "other",
            staticmethod(Packed.build),
            Packed.successors_kernel,
        )
        new_scratch, parts = Packed.new_scratch, Packed.parts

    other = Other.from_graph(graph_from_lists([[0, 1], []]), Other.Params())
    assert other.explain(0).successors.tolist() == [0, 1] and "does not say" in str(
        other.explain(0)
    )
    with pytest.raises(IndexError, match="out of range"):
        other.explain(2)


def test_check_method_catches_a_wrong_explanation():
    @wgbench.register
    class Liar(Packed):
        name = "liar"

        def explain_list(self, node):
            return [Section("The list", "", [Piece("all", "", nodes=self.successors(node)[1:])])]

    try:
        with pytest.raises(wgbench.Error, match="wrong explanation of node 0"):
            wgbench.check_method("liar")
    finally:
        unregister("liar")


def test_the_cards_have_the_counts_and_the_parts():
    graph = graph_from_lists([[1, 2], [2], []])
    for shown, offsets in [(graph, "256"), (wgbench.compress(graph, "plain"), "128")]:
        page = BeautifulSoup(shown._repr_html_(), "html.parser")
        rows = {row.td.text: [td.text for td in row][1:3] for row in page.select("tr")}
        assert "3 nodes, 3 edges" in page.text
        assert rows["targets"] == ["96", "32.000"] and rows["offsets"][0] == offsets
    empty = graph_from_lists([])
    assert all(
        "0 edges" in each._repr_html_() for each in (empty, wgbench.compress(empty, "plain"))
    )


@specs("k2")
def test_the_bits_of_an_ordinary_row_are_shown_whole(spec):
    found = wgbench.compress(graph_from_lists({5: range(0, 4000, 200)}, 4000), spec).explain(5)
    stored = [word for piece in found.pieces for word in piece.code.split()]
    for shown in (str(found), BeautifulSoup(found._repr_html_(), "html.parser").get_text(" ")):
        assert [word for word in shown.split() if "[" in word] == stored


@specs("k2", "k2:k=5")
def test_a_hubs_descent_has_the_squares_that_hold_its_edges(spec):
    targets = np.unique(np.random.default_rng(0).integers(200_000, size=50_000))
    compressed = wgbench.compress(wgbench.Graph.from_edges(0 * targets, targets), spec)
    found = compressed.explain(0)
    for piece, (_, side, *_) in zip(found.pieces, compressed.state.levels, strict=True):
        assert piece.code.count("1") == len(np.unique(targets // side))
    assert np.array_equal(found.successors, targets) and len(str(found)) < 10_000


@specs("stripes:height=8")
def test_a_recent_pattern_is_named_by_a_column_that_has_it(spec):
    random, named = np.random.default_rng(0), 0
    matrix = (random.random((64, 7)) < 0.5)[:, random.integers(7, size=300)]
    compressed = wgbench.compress(wgbench.Graph.from_edges(*matrix.nonzero()), spec)
    for top in range(0, 64, 8):
        for piece in compressed.explain(top).pieces:
            if earlier := re.search(r"the pattern of column (\d+)$", piece.meaning):
                columns = int(earlier[1]), int(re.search(r"\d+", piece.name)[0])
                assert columns[0] < columns[1]
                assert np.array_equal(*matrix[top : top + 8, columns].T)
                named += 1
    assert named > 100
