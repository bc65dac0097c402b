"""Tables by graph, and LaTeX that is fitted to a page. .ci/run compiles what `keep` is given."""

import re
from collections import Counter

import pandas as pd
import pytest
from probes.tables import keep

import wgbench
from wgbench.study import Table

PRESETS = [None, "one-column", "two-column"]


@pytest.fixture
def frame():
    rows = [
        ("a", "original", "bv", 4.0, 30),
        ("a", "original", "k2:k=4", 3.0, 33),
        ("a", "llp", "bv", 3.5, 50),
        ("b_1", "original", "bv", 6.0, 20),
        ("b_1", "original", "k2:k=4", 7.0, 90),
    ]
    frame = pd.DataFrame(
        rows, columns=["dataset", "ordering", "spec", "bits_per_edge", "successors_ns"]
    )
    return frame.assign(
        graph=frame["dataset"].mask(frame["ordering"] == "llp", "a (llp)"),
        method=frame["spec"].str.partition(":")[0],
        successors_low=frame["successors_ns"] - 2,
        successors_high=frame["successors_ns"] + 2,
        rounds="r",
    )


def cells(markdown):
    lines = [line for line in markdown.splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_methods_by_graphs_with_the_best_and_its_ties_in_bold(frame):
    text = wgbench.table(frame, by="graph", names={"bv": "BV"})
    assert cells(text) == [
        ["Method", "Settings", "Ordering", "a", "b_1"],
        ["**Bits per edge**", "", "", "", ""],
        ["BV", "default", "original", "4.000", "**6.000**"],
        ["BV", "default", "llp", "3.500", "\N{EN DASH}"],
        ["k²-tree", "k=4", "original", "**3.000**", "7.000"],
        ["**Successors (ns)**", "", "", "", ""],
        ["BV", "default", "original", "**30 ± 2**", "**20 ± 2**"],
        ["BV", "default", "llp", "50 ± 2", "\N{EN DASH}"],
        ["k²-tree", "k=4", "original", "**33 ± 2**", "90 ± 2"],
    ]
    assert "overlaps" in text and "95%" in text
    assert r"\textbf{33 $\pm$ 2}" in wgbench.table(frame, "latex", by="graph")


def test_times_that_were_taken_apart_have_no_best(frame):
    frame.loc[1, "rounds"] = "other"
    text = wgbench.table(frame, by="graph", columns="successors_ns")
    assert re.findall(r"\*\*(.*?)\*\*", text) == ["20 ± 2"]
    assert "Times on a that were taken apart have no best" in text


def test_different_graphs_of_one_name_get_a_column_each(frame):
    frame = frame.assign(dataset="g", graph_digest=["x", "x", "x", "y", "y"])
    assert cells(wgbench.table(frame, by="graph"))[0][3:] == [r"g \[x\]", r"g \[y\]"]


def test_a_failure_is_not_a_missing_row(frame):
    frame.loc[3, ["bits_per_edge", "error"]] = None, "it broke"
    text = wgbench.table(frame[3:], by="graph", columns="bits_per_edge")
    assert [row[-1] for row in cells(text)] == ["b_1", "failed", "**7**"]


def test_mistakes_are_named(frame):
    for rows, options, message in [
        (pd.concat([frame, frame]), {"by": "graph"}, "bv in original order is on a twice"),
        (frame, {"by": "method"}, '"graph"'),
        (frame, {"by": "graph", "columns": ["spec"]}, "numbers"),
        (frame, {"preset": "one_column"}, "one-column"),
        (frame, {"columns": []}, "at least one"),
    ]:
        with pytest.raises(wgbench.Error, match=message):
            wgbench.table(rows, **options)


@pytest.mark.parametrize("by", [None, "graph"])
def test_only_the_users_own_names_and_caption_go_unescaped(frame, by):
    options = {"names": {"bv": "b_1", "k2": "$k^2$"}, "caption": "%", "escape": False}
    text = wgbench.table(frame, "latex", by=by, **options)
    assert r"\caption{%. " in text and r"95\%" in text
    assert text.count("b_1 &") == (4 if by else 3) and r"b\_1" in text and "$k^2$ &" in text


@pytest.mark.parametrize("preset", PRESETS)
def test_a_large_table_loses_no_number_and_no_word(preset):
    numbers = {f"column_{c}": [100.5 + 40 * c + r for r in range(40)] for c in range(20)}
    notes = [f"note{r} " * (600 if r == 7 else r) for r in range(40)]
    frame = pd.DataFrame({"graph": "the only one", "name": [f"n{r}" for r in range(40)]} | numbers)
    text = Table(frame.assign(note=notes, url=["W" * 90, "m"] * 20), "Large.").latex(
        "t", (), preset
    )
    keep("large", text, preset)
    assert sorted(map(float, re.findall(r"\d+\.5", text))) == sorted(frame[[*numbers]].stack())
    assert Counter(re.findall(r"note\d+", text)) == Counter(" ".join(notes).split())
    assert text.count("W") == 90 * 20 and text.count("the only one") == 1
    assert text.count(r"\caption") == text.count(r"\label") == 1 < text.count("continued")
    headings = re.findall(r"(?s)\\toprule(.*?)\\midrule", text)
    assert all(re.search("(?m)^name &", heading) for heading in headings)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("by", [None, "graph"])
def test_a_sweep_of_many_graphs_keeps_every_size(frame, by, preset):
    names = [f"indochina-200{year}-nat" for year in range(7)]
    frame = pd.concat(frame[:2].assign(graph=name, dataset=name) for name in names)
    frame = frame.assign(bits_per_edge=[n / 2 + 0.125 for n in range(14)], scan_ns=2.5, build_s=0.5)
    text = wgbench.table(frame, "latex", by=by, preset=preset)
    keep(f"sweep-by-{by}", text, preset)
    assert sorted(map(float, re.findall(r"\d\.[16]25", text))) == frame["bits_per_edge"].tolist()
    assert ("table*" in text) == (preset == "two-column")


def test_a_small_table_is_left_as_it_is():
    text = Table(pd.DataFrame({"graph": ["g", "g"], "bits": [3, 4]}), "Sizes.").latex()
    assert "footnotesize" not in text and "graph & bits \\\\\n\\midrule\ng & 3 \\\\\ng & 4" in text


def crossed(datasets, orders, specs=("plain", "mine", "bv", "bv:window=3", "k2")):
    frame = pd.MultiIndex.from_product([datasets, orders, specs]).to_frame(
        index=False, name=["dataset", "ordering", "spec"]
    )
    frame = frame.assign(
        graph=frame["dataset"] + (" (" + frame["ordering"] + ")").replace(" (original)", ""),
        method=frame["spec"].str.partition(":")[0],
        bits_per_edge=frame.index + 10.25,
        scan_ns=2.5,
        build_s=0.5,
    )
    frame[["successors_low", "successors_ns", "successors_high"]] = 17.1, 18.2, 19.3
    frame[["predecessors_low", "predecessors_ns", "predecessors_high"]] = 108, 117, 126
    return frame


def tabulars(latex):
    return re.findall(r"(?s)\\midrule\n(.*?)\\bottomrule", latex)


ORDERS = ["original", "bfs", "llp"]
CRAWLS = ["wb-cs.stanford", "web-polblogs", "out.moreno_blogs"]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("count", [7, 8, 12])
def test_a_block_that_goes_on_overleaf_has_its_heading_again(preset, count):
    frame = crossed(CRAWLS, [f"o{number}" for number in range(count)])
    text = wgbench.table(frame, "latex", by="graph", preset=preset)
    keep(f"blocks-{count}", text, preset)
    assert "continued" in text
    for tabular in tabulars(text):
        before, *blocks = tabular.split(r"\multicolumn")
        assert not before
        for block in blocks:
            assert " & " in block and ("Successors (ns)" in block) == (r"\pm" in block)


def test_a_sole_block_is_named_by_the_caption_and_then_overleaf():
    frame = crossed(["g"], [f"o{number}" for number in range(12)])
    text = wgbench.table(frame, "latex", by="graph", columns="successors_ns")
    assert r"\caption{Successors (ns)." in text
    assert ["Successors (ns)" in tabular for tabular in tabulars(text)] == [False, True]


def test_the_graph_and_the_ordering_of_every_row_are_named():
    frame, columns = crossed(["a", "b"], ORDERS[:2], ["bv"]), ["method", "bits_per_edge"]
    assert cells(wgbench.table(frame, columns=columns)) == [
        ["Graph", "Method", "Ordering", "Bits per edge"],
        ["a", "BV (wgbench)", "original", "10.25"],
        ["a", "BV (wgbench)", "bfs", "11.25"],
        ["b", "BV (wgbench)", "original", "12.25"],
        ["b", "BV (wgbench)", "bfs", "13.25"],
    ]
    assert cells(wgbench.table(frame[:2], columns=columns))[0][:2] == ["Method", "Ordering"]
    assert "Graph" not in wgbench.table(frame, columns=["dataset", *columns])
    assert "in bfs order" in wgbench.table(frame[1:2], columns=columns, caption="Mine.")
    namesakes = frame[::2].assign(graph="g", graph_digest=["x", "y"])
    names = [row[0] for row in cells(wgbench.table(namesakes, columns=columns))]
    assert names == ["Graph", r"g \[x\]", r"g \[y\]"]


@pytest.mark.parametrize(
    ("graphs", "options"), [(1, {}), (3, {"by": "graph", "columns": "bits_per_edge"})]
)
def test_orderings_fit_one_panel_of_one_column(graphs, options):
    text = wgbench.table(crossed(CRAWLS[:graphs], ORDERS), "latex", preset="one-column", **options)
    keep(f"orderings-{graphs}", text, "one-column")
    assert len(tabulars(text)) == 1 and text.count("stanford") == 1


@pytest.mark.parametrize("preset", [None, "one-column"])
def test_graphs_become_headings_so_that_names_stay_beside_numbers(preset):
    frame = crossed(CRAWLS, ORDERS)
    text = wgbench.table(frame, "latex", preset=preset)
    keep("graphs-as-headings", text, preset)
    found = {}
    for tabular in tabulars(text):
        assert "default" in tabular and "bfs" in tabular and re.search(r"\d\.\d", tabular)
        for graph, block in re.findall(r"(?s)textbf\{(.*?)\}(.*?)(?=\\multicolumn|$)", tabular):
            sizes = map(float, re.findall(r"\d\d\.25", block))
            found |= dict.fromkeys(sizes, graph.replace("\\", ""))
    assert found == dict(zip(frame["bits_per_edge"], frame["dataset"], strict=True))


def test_the_caption_says_which_times_a_preset_leaves_out():
    frame, narrow = crossed(["g"], ["original"]), {"preset": "one-column"}
    assert "Scan and build times are left out." in wgbench.table(frame, **narrow)
    assert " Build times are left out." in wgbench.table(frame.assign(scan_ns=None), **narrow)
    assert "left out" not in wgbench.table(frame) + wgbench.table(frame, columns="spec", **narrow)


@pytest.mark.parametrize(
    ("caption", "ended"),
    [
        ("Mine", "Mine."),
        ("Mine. ", "Mine."),
        ("Why?", "Why?"),
        ("A (b)", "A (b)."),
        ("(A.)", "(A.)"),
    ],
)
def test_a_caption_ends_before_its_notes(frame, caption, ended):
    assert wgbench.table(frame, caption=caption).startswith(f"{ended} Query")
    assert Table(frame, caption).caption.startswith(f"{ended} After")
    assert Table(frame[["spec"]], caption).caption == caption
    wide = Table(pd.DataFrame({"graph": "g", "note": ["a " * 90, "b"]}), caption)
    assert f"{ended} In every row" in wide.latex()
