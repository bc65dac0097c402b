"""`wgbench bench` and its advice."""

import json

import pandas as pd
import pytest

import wgbench
from wgbench.cli import main
from wgbench.report.advice import Needs, advise
from wgbench.representation.registry import grid_specs

pytestmark = pytest.mark.xdist_group("sweeps")

POINTS = pd.DataFrame(
    [
        ("fast", "original", 30, 2, None),
        ("beaten", "original", 9, 60, 50),
        ("small", "llp", 2, 400, 900),
        ("middle", "original", 4, 40, None),
        ("lopsided", "original", 8, 41, 700),
    ],
    columns=["spec", "ordering", "bits_per_edge", "successors_ns", "predecessors_ns"],
).assign(dataset="g", graph=lambda rows: "g " + rows["ordering"], method="m")


@pytest.mark.parametrize(
    ("needs", "frontier", "text"),
    [
        (Needs(), "small middle fast", "Smallest: small in llp order (2.00 bits and 400.0 ns"),
        (Needs(max_bpe=4), "small middle", "Recommended: middle"),
        (Needs(max_ns=40), "middle fast", "Recommended: middle"),
        (Needs(30, 400), "small middle fast", "Recommended: small"),
        (Needs(both_ways=True), "small lopsided beaten", "Recommended: small"),
        (Needs(max_ns=100, both_ways=True), "beaten", "Recommended: beaten"),
        (Needs(max_bpe=1), "", "the smallest is small"),
        (Needs(max_ns=1), "", "the fastest is fast"),
        (Needs(5, 10), "", "the fastest that is small enough is middle"),
    ],
)
def test_advice(needs, frontier, text):
    advice = advise(POINTS, needs)
    assert " ".join(advice.frontier["spec"]) == frontier
    assert text in advice.text
    chosen = None if advice.choice is None else f"Recommended: {POINTS['spec'][advice.choice]}"
    assert chosen == (text if "Recommended" in text else None)


@pytest.mark.parametrize(
    ("needs", "doubt"),
    [
        (Needs(max_bpe=8), "Its time cannot be told apart from that of lopsided."),
        (Needs(max_bpe=4), None),
        (
            Needs(max_ns=39),
            "The time of middle and of lopsided cannot be told apart from the limit",
        ),
        (Needs(max_ns=100), None),
        (Needs(4, 39), "The time of middle cannot be told apart from the limit"),
    ],
)
def test_advice_says_what_the_intervals_leave_open(needs, doubt):
    times = POINTS["successors_ns"]
    text = advise(
        POINTS.assign(successors_low=0.9 * times, successors_high=1.1 * times), needs
    ).text
    assert doubt in text if doubt else "told apart" not in text


@pytest.mark.parametrize("needs", [Needs(both_ways=True), Needs(max_ns=5000)])
def test_no_fortyfold_slowdown_is_accepted_for_a_hundredth_of_the_size(needs):
    times = [4000, 100, 20, 2]
    rows = POINTS[:4].assign(
        spec=["boxes", "stripes", "copy", "arrays"],
        graph="g original",
        ordering="original",
        bits_per_edge=[2.97, 3, 4.2, 64],
        successors_ns=times,
        predecessors_ns=times,
    )
    lines = advise(rows, needs).text.splitlines()
    assert [line.split(" (")[0] for line in lines] == [
        "Smallest: boxes",
        "Fastest: arrays",
        "Best balance: copy",
        "Recommended: copy" if needs.both_ways else "Recommended: stripes",
    ]


def test_the_advice_does_not_depend_on_what_the_orderings_are_called():
    for names in ("abcde", "edcba", "cadeb"):
        advice = advise(POINTS.assign(ordering=list(names)), Needs(max_bpe=99))
        assert list(advice.frontier["spec"]) == ["small", "middle", "fast"]
        assert f"Recommended: fast in {names[0]} order" in advice.text


def test_advice_refuses_to_compare_cpus_or_graphs():
    for column in ("cpu", "dataset"):
        with pytest.raises(wgbench.Error, match=f"by the {column} column"):
            advise(POINTS.assign(**{column: list("aaabb")}), Needs())


@pytest.fixture
def bench(tmp_path, capsys, monkeypatch):
    """Run the command on a small graph, with a few methods standing in for all."""
    monkeypatch.setattr(wgbench, "grid_specs", lambda **how: grid_specs("plain", "bv", **how))

    def run(*arguments, graph="synthetic:nodes=500"):
        status = main(["bench", str(graph), "--store", str(tmp_path), "--budget=0", *arguments])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in arguments else out, err

    return run


def test_named_specs_are_all_shown_and_then_reused(bench):
    status, rows, _ = bench("plain", "bv:window=0", "--json")
    expected = wgbench.compress(wgbench.load("synthetic:nodes=500"), "bv:window=0").bits_per_edge
    assert (status, [row["spec"] for row in rows]) == (0, ["plain", "bv:window=0"])
    assert rows[1]["bits_per_edge"] == pytest.approx(expected, abs=1e-12)
    assert "2 of 2 rows are stored records" in bench("plain", "bv:window=0")[1]
    assert "stored" not in bench("plain", "--fresh")[1]


def test_a_setting_that_beats_the_default_is_named(bench, monkeypatch):
    def sweep(*arguments, real=wgbench.sweep, **options):
        times = {f"successors_{end}": [9.0, 1.0] for end in ("ns", "low", "high")}
        return real(*arguments, **options).assign(bits_per_edge=[9.0, 1.0], **times)

    monkeypatch.setattr(wgbench, "sweep", sweep)
    assert (
        "bv:window=0 is both smaller and faster than the default bv"
        in bench("bv", "bv:window=0")[1]
    )


def test_no_spec_gives_the_frontier(bench):
    every, shown = bench("--all", "--json")[1], bench("--json")[1]
    points = {row["spec"]: (row["bits_per_edge"], row["successors_ns"]) for row in every}
    unbeaten = [
        spec
        for spec, (space, time) in points.items()
        if not any(s <= space and t <= time and (s, t) != (space, time) for s, t in points.values())
    ]
    assert list(points) == grid_specs("plain", "bv")
    assert [row["spec"] for row in shown] == sorted(unbeaten, key=points.get)
    assert f"Smallest: {shown[0]['spec']} (" in bench()[1]


def test_limits_give_one_recommendation(bench):
    status, rows, _ = bench("--both-ways", "--max-bpe", "30", "--json")
    assert status == 0
    assert all(row["predecessors_ns"] and row["bits_per_edge"] <= 30 for row in rows)
    assert [row["recommended"] for row in rows] == [False] * (len(rows) - 1) + [True]
    assert "Recommended: plain:both_ways=true" in bench("plain", "--both-ways")[1]


def test_orderings_compete_on_one_frontier(bench):
    _, text, _ = bench("bv", "--ordering=random", "--ordering=url", "--max-ns=1e9")
    assert "Recommended: bv in url order" in text
    assert "permutation is not counted" in text


def test_a_failure_sets_the_status_and_the_rest_is_printed(bench):
    status, text, errors = bench("plain", "bv:window=-1")
    assert (status, errors.count("\n")) == (1, 1)
    assert "plain" in text
    assert "failed: bv:window=-1" in errors


def test_a_graph_with_no_edges(bench):
    status, text, _ = bench(graph="synthetic:nodes=5,degree=0")
    assert (status, "0 edges" in text) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plain", "--max-bpe=0.1"], "nothing meets the limits: the smallest is plain"),
        (["--max-ns=0"], "--max-ns"),
        (["--max-ns=nan"], "positive number"),
        (["--ordering=lpp"], "did you mean 'llp'"),
        (["--passes=0"], "at least 1"),
    ],
)
def test_a_mistake_is_one_line(arguments, message, bench):
    status, text, errors = bench(*arguments)
    assert (status > 0, text, errors.count("\n")) == (True, "", 1)
    assert message in errors
