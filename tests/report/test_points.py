"""A figure's CSV file has exactly what is drawn."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import wgbench
from wgbench.study import Study, draw_bars, panels, sketch
from wgbench.study._journal import Journal

SPACE, TIME = "Space (bits per edge)", "Successors (ns per edge)"
POINTS = pd.DataFrame(
    [("A:n=1", 2, 80), ("A:n=2", 4, 20), ("A:n=3", 7.5, 45), ("B:n=1", 9, 8), ("B:n=2", 4, 21)],
    columns=["spec", "bits_per_edge", "successors_ns"],
).assign(graph="g $1", method=lambda rows: rows["spec"].str[0])
POINTS[["successors_low", "successors_high"]] = np.outer(POINTS["successors_ns"], [0.8, 1.3])


@pytest.fixture
def saved(tmp_path):
    def save(drawn):
        Study([], tmp_path, journal=tmp_path / "journal").figure(drawn, "f")
        *_, event = Journal(tmp_path / "journal")
        return pd.read_csv(tmp_path / "figures/f.csv"), [s[3] for s in event["spots"]], event["alt"]

    return save


def test_a_pareto_plot_has_each_point_once_with_its_own_interval(saved):
    frame, texts, alt = saved(wgbench.plot.pareto(POINTS.assign(smallest_known_size=1.5)))
    points = frame.dropna(subset="point").sort_values("point")
    columns = ["point", SPACE, TIME, f"{TIME} low", f"{TIME} high"]
    assert (points[columns].to_numpy() == POINTS.drop(columns=["graph", "method"]).to_numpy()).all()
    assert points["series"].tolist() == [*"AAABB"] and set(frame["panel"]) == {"g $1"}
    assert frame.drop(points.index)[SPACE].tolist() == [1.5]
    assert all(any(spec in text for text in texts) for spec in POINTS["spec"])
    assert f"{TIME}: from 8 to 80." in alt


def test_a_relative_plot_shows_no_time_of_its_own(saved):
    frame, texts, _ = saved(wgbench.plot.pareto(POINTS, relative_to="A:n=2"))
    assert sorted(frame.filter(regex=r"multiple of .*\)$").iloc[:, 0]) == [0.4, 1, 1.05, 2.25, 4]
    assert all("times that of A:n=2" in text and "ns" not in text for text in texts)


def test_the_bars_of_a_size_add_up_to_it(saved):
    rows = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], timed=False)
    frame, texts, _ = saved(wgbench.plot.space(rows))
    sizes = frame.groupby("row")[SPACE].sum()
    assert np.allclose(sizes[["Plain arrays", "BV (wgbench)"]], rows["bits_per_edge"])
    assert frame["series"].notna().all() and any("offsets" in text for text in texts)


def test_named_ticks_stand_for_their_places(saved):
    _, (ax,) = panels(1)
    ax.plot(POINTS["spec"], POINTS["successors_ns"])
    draw_bars(ax, POINTS["spec"], POINTS, "successors_ns")
    frame, _, _ = saved(ax)
    expected = POINTS.drop(columns=["graph", "method", "bits_per_edge"])
    assert (frame.to_numpy() == expected.to_numpy()).all()


@pytest.mark.parametrize("pixels", [7, 400])
def test_a_matrix_has_the_links_of_each_cell(saved, pixels):
    graph, window = wgbench.load("synthetic:nodes=1000"), range(100, 345)
    frame, texts, _ = saved(wgbench.plot.matrix(graph, rows=window, pixels=pixels))
    first = {}
    cell = {n: first.setdefault((n - 100) * min(pixels, 245) // 245, n) for n in window}
    expected = Counter(
        (cell[u], cell[v]) for u, v in zip(*graph.edges(), strict=True) if u in cell and v in cell
    )
    assert frame.set_index(["Source", "Target"])["Links"].to_dict() == expected
    assert sum(int(text.split()[-1].replace(",", "")) for text in texts) == expected.total()


def test_a_drawing_has_its_edges(saved):
    frame, texts, alt = saved(sketch(wgbench.Graph.from_edges([0, 2], [1, 0]), ["a", "=b", "c"]))
    assert frame.to_numpy().tolist() == [["a", "'=b"], ["c", "a"]]
    assert texts == ["Page a links to =b", "Page c links to a"] and texts[1] in alt


DAYS = pd.to_datetime(["2020-01-01", "2020-03-01"])
GROUPS = pd.DataFrame({"u": [1, 0], "v": [3, 4]}, ["a", "b"])


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda ax: GROUPS.plot.bar(ax=ax), ["u,a,1", "u,b,0", "v,a,3", "v,b,4"]),
        (lambda ax: ax.errorbar([1, 2], [3, 4], 0.5, capsize=3), ["1.0,3.0", "2.0,4.0"]),
        (lambda ax: (ax.bar([1], [1e5]), ax.set_ylim(0, 1)), ["1.0,100000.0"]),
        (lambda ax: (ax.plot([1], [2]), ax.set(xlabel="n", ylabel="n")), ["1.0,2.0"]),
        (lambda ax: (ax.plot([0], [15]), ax.set_yticks([10, 20], ["a", "b"])), ["0.0,15.0"]),
        (lambda ax: (ax.plot([0], [5]), ax.twinx().plot([1], [2])), ["0.0,5.0", "1.0,2.0"]),
        (lambda ax: ax.scatter([1], [2], c=[7]), ["1.0,2.0,7.0"]),
        (lambda ax: ax.axhline(3, label="limit"), ["limit,3.0"]),
        (lambda ax: ax.plot(DAYS[1:], [1]), ["2020-03-01T00:00:00+00:00,1.0"]),
    ],
)
def test_a_figure_of_ones_own(saved, draw, expected):
    _, (ax,) = panels(1)
    ax.set_xlabel("n")
    draw(ax)
    frame, _, _ = saved(ax)
    assert frame.to_csv(index=False, header=False).split() == expected
