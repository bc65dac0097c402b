"""What is guessed about a text, how that is shown, and what is refused as having two readings."""

import json
import shlex
import tracemalloc

import networkx as nx
import pytest
from click.testing import CliRunner
from models import edges_of, graph_from_lists, lists_of, load_noting

import wgbench
from wgbench.cli.describe import info
from wgbench.formats import text
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.options import ReadOptions

G = [[1, 2, 5], [0, 3], [3, 4, 5, 6], [0, 6], [1, 2, 3], [4], [0, 2]]
PAIRS = [(u, v) for u, row in enumerate(G) for v in row]
TREES = ["Amber", "Birch", "Cedar", "Delta", "Elm", "Fern", "Grove"]
URLS = [f"https://site.example/{tree.lower()}" for tree in TREES]
NUMBERS = list(map(str, range(7)))


def rows(pattern, pairs=PAIRS):
    return "".join(f"{pattern.format(*pair, row=i + 1)}\n" for i, pair in enumerate(pairs))


NAMED = [(TREES[u], TREES[v]) for u, v in PAIRS]


@pytest.mark.parametrize(
    ("name", "options", "labels"),
    [
        *[(f"lists-{x}.csv", {}, URLS) for x in ("then-empty-row", "trailing-comma")],
        *[(f"lists-{x}.csv", {}, URLS) for x in ("column-first", "under-title", "joined-by-marks")],
        ("title-above-unknown-header.csv", {}, URLS),
        ("networkx-two-attributes.edgelist", {}, TREES),
        ("lists-third-column.tsv", {}, TREES),
        ("partition-first.paj", {}, TREES),
        ("named-ids/links.csv", {"node_file": "named-ids/pages.csv"}, TREES),
        ("ids-only/from-ten.e", {"node_file": "ids-only/from-ten.v"}, [f"1{i}" for i in range(7)]),
        ("ids-only/from-one.e", {"node_file": "ids-only/from-one.v"}, list("12345678")),
        ("numbered-names-colon.txt", {}, [tree.lower() for tree in TREES]),
        ("edge-number-first.tab", {}, [f"doc:{i}" for i in range(7)]),
        ("bvgraph-with-vertices", {}, [f"org.example.{letter}" for letter in "abcdefg"]),
        ("ids-as-names-then-edges.txt", {"format": "nodes-edges"}, NUMBERS),
        *[(name, {}, NUMBERS) for name in ("v-and-e", "singular-names")],
        *[(x, {}, None) for x in ("matrix-trailing-comma.csv", "weighted.graph-txt")],
        *[(x, {}, None) for x in ("counts-on-two-lines.txt", "row-id-first.csv")],
        *[(x, {}, None) for x in ("adj-keys.npz", "edges-key.npz", "edge-index.mat")],
        ("gml-with-notes.zip", {}, None),
    ],
)
def test_the_shared_forms(fixtures, monkeypatch, name, options, labels):
    monkeypatch.chdir(fixtures / "more-forms")
    graph = load_noting(name, **options)[0]
    assert (lists_of(graph), graph.labels) == (G + [[]] * (len(labels or G) - 7), labels)


@pytest.mark.parametrize("folder", ["forms", "more-forms", "as-found"])
def test_the_options_of_a_guess_repeat_it(fixtures, folder):
    repeated = 0
    for path in sorted((fixtures / folder).iterdir()):
        if path.stat().st_size > 500_000 or "GiB" in path.name or path.suffix == ".md":
            continue
        try:
            graph = load_noting(path)[0]
        except wgbench.Error:
            continue
        again = load_noting(path, **graph.guess.options)[0]
        assert (again, again.labels) == (graph, graph.labels), path.name
        repeated += 1
    assert repeated >= 7


def test_info_and_the_card_say_how_a_file_was_read(tmp_path):
    (path := tmp_path / "g.csv").write_text("My links;\n\nto;from\nb;c\nb;<a>\nc;b\n<a>;b\n")
    lines = CliRunner().invoke(info, [str(path)]).stdout.splitlines()
    flags = "--format edges --delimiter ';' --header 3 --columns 1,0 --ids names --no-mirror"
    assert [line.split(None, 2)[2] for line in lines[-5:-2]] == [str(path), flags, "'c' -> 'b'"]
    again = json.loads(CliRunner().invoke(info, [str(path), "--json", *shlex.split(flags)]).stdout)
    assert again["read"]["first_edges"] == [["c", "b"], ["<a>", "b"], ["b", "c"]]
    card = wgbench.load(path)._repr_html_()
    assert "header=3, columns=(1, 0)" in card and "&lt;a&gt;" in card and "<a>" not in card
    assert graph_from_lists(G).guess is None


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("data", [{}, {"weight": 2}, {"weight": 0.5, "kind": "a, b", "at": [1, 2]}])
@pytest.mark.parametrize("pairs", [PAIRS, NAMED])
def test_networkx_edge_lists_with_attributes(tmp_path, delimiter, data, pairs):
    network = nx.DiGraph([(*pair, data) for pair in pairs])
    nx.write_edgelist(network, tmp_path / "g", delimiter=delimiter)
    assert edges_of(wgbench.load(tmp_path / "g")) == pairs


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (rows("({}, {})"), PAIRS),
        (rows("({!r}, {!r}),", NAMED), NAMED),
        (rows("{} -- {}", NAMED), NAMED),
        (rows("e{row},{},{}", NAMED), NAMED),
        ("no,fan,idol\n" + rows("{row},{},{}"), PAIRS),
        ("7\n17\n" + rows("{} {} 0.5"), PAIRS),
        ("A title\n7\n" + "".join(" ".join(map(str, row)) + "\n" for row in G), PAIRS),
        ("".join(f"{u} {' '.join(map(str, x))} # seen, twice\n" for u, x in enumerate(G)), PAIRS),
        ("".join(f'{u},"{",".join(map(str, x))}",9\n' for u, x in enumerate(G)), PAIRS),
        (
            "source,target\n"
            + "".join(f'"{";".join(TREES[v] for v in x)}",{TREES[u]}\n' for u, x in enumerate(G)),
            sorted((v, u) for u, v in NAMED),
        ),
        (
            "id,parent,weight\n" + rows("{row},{},{}", [(i // 2, i % 5) for i in range(12)]),
            [(i + 1, i // 2) for i in range(12)],
        ),
    ],
)
def test_more_ways_to_write_a_table(tmp_path, content, expected):
    (tmp_path / "g.txt").write_text(content)
    assert edges_of(load_noting(tmp_path / "g.txt")[0]) == expected


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        (
            "1 2 4\n0 3\n0 3 4\n1 2\n0 1\n",
            [({"format": "edges"}, 3), ({"format": "graph-txt", "header": False}, 12)],
        ),
        (
            "0,0\n1,1\n2,2\n\n0,1\n2,1\n",
            [({"format": "edges"}, 5), ({"format": "nodes-edges"}, 2)],
        ),
        (rows("{row} {} {}"), [({"columns": (1, 2)}, 17), ({"columns": (0, 1)}, 17)]),
        (
            "".join(f'"{",".join(TREES[v] for v in x)}",{TREES[u]}\n' for u, x in enumerate(G)),
            [({"columns": (1, 0)}, 17), ({"columns": (0, 1)}, 17)],
        ),
        ("Link report\n\n" + rows("{} {}", NAMED), [({"header": 1}, 17), ({"header": False}, 18)]),
        (
            "Link report\n"
            + "".join(f"{TREES[u]} {' '.join(TREES[v] for v in x)}\n" for u, x in enumerate(G)),
            [({"header": 1}, 17), ({"header": False}, 18)],
        ),
    ],
)
def test_two_readings_are_refused_with_the_option_for_each(tmp_path, content, readings):
    (path := tmp_path / "g.txt").write_text(content)
    with pytest.raises(wgbench.Error) as caught:
        wgbench.load(path)
    graphs = set()
    for options, edges in readings:
        assert "set " + ", ".join(f"{k}={v!r}" for k, v in options.items()) in str(caught.value)
        graphs.add(graph := load_noting(path, **options)[0])
        assert graph.num_edges == edges
    assert len(graphs) == 2


def test_one_word_above_lists_of_words_is_a_node_with_a_notice(read):
    lists = "".join(f"{TREES[u]},{','.join(TREES[v] for v in x)}\n" for u, x in enumerate(G))
    assert (
        read(f"Report\n{lists}", notices=["if it is a title or a header, set header=1"]).num_nodes
        == 8
    )
    assert read(f"Report\n{lists}", header=1).labels == TREES


def test_names_that_are_pieces_of_something_else_are_refused(read):
    content = rows("({}, {}, 0.5)")
    with pytest.raises(wgbench.Error, match=r"pieces or lists, such as '\(0'.*format='edges'"):
        read(content)


def test_the_sample_stays_small_however_many_lines_are_empty(tmp_path, monkeypatch):
    (path := tmp_path / "g.txt").write_text("\n" * 2_000_000 + rows("{} {}\n") * 20_000)
    sizes, blocks = [], text.blocks

    def noting_sizes(*arguments):
        for block in blocks(*arguments):
            sizes.append(len(block.text))
            yield block

    monkeypatch.setattr(text, "blocks", noting_sizes)
    monkeypatch.setattr(text, "BLOCK_BYTES", 1 << 16)
    tracemalloc.start()
    try:
        assert Opening(path, ReadOptions()).rows[0].line == 2_000_001
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()
    assert sum(sizes) < 2_200_000
    assert edges_of(load_noting(path)[0]) == PAIRS
