import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

import wgbench
from wgbench.papers.published_values import beside_published
from wgbench.papers.re_pair import configurations as re_pair
from wgbench.records._intervals import Time, with_intervals
from wgbench.report.distributions import fit_power_law, plot_distribution
from wgbench.report.frontier import frontier
from wgbench.report.style import look
from wgbench.report.tables import Table
from wgbench.representation.registry import configuration
from wgbench.study._curves import draw_curves


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def points():
    random = np.random.default_rng(3)
    return pd.DataFrame(
        {
            "graph": random.choice(["a", "b"], 80),
            "method": random.choice(["bv", "k2", "mine"], 80),
            "bits_per_edge": random.integers(1, 12, 80).astype(float),
            "successors_ns": np.append(random.integers(1, 30, 79), np.nan),
            "predecessors_ns": np.nan,
            "cpu": "one",
        }
    )


def test_the_frontier_is_what_nothing_dominates(points):
    columns = ["graph", "bits_per_edge", "successors_ns"]
    rows = set(points[columns].dropna().itertuples(index=False, name=None))
    best = [
        p
        for p in rows
        if not any(q != p and q[0] == p[0] and q[1] <= p[1] and q[2] <= p[2] for q in rows)
    ]
    assert list(frontier(points)[columns].itertuples(index=False, name=None)) == sorted(best)


def test_pareto_draws_every_point_in_its_methods_look_on_the_given_axes(points):
    rows, (_, ax) = points[points["graph"] == "a"].dropna(subset="successors_ns"), plt.subplots()
    assert wgbench.plot.pareto(rows, ax) is ax
    for method, own in rows.groupby("method"):
        lines = [line for line in ax.lines if (line.get_color(), line.get_marker()) == look(method)]
        drawn = {tuple(point) for line in lines for point in line.get_xydata()}
        assert drawn == set(zip(own["bits_per_edge"], own["successors_ns"], strict=True))


def test_pareto_refuses_what_would_mislead(points):
    with pytest.raises(wgbench.Error, match="both_ways=True"):
        wgbench.plot.pareto(points, query="predecessors")
    points.loc[0, "cpu"] = "another"
    with pytest.raises(wgbench.Error, match="different CPUs"):
        wgbench.plot.pareto(points)


def with_bars(points, width=0.1):
    times = points["successors_ns"]
    return points.assign(
        successors_low=times * (1 - width),
        successors_high=times * (1 + width),
        spec=[f"s{number}" for number in points.index],
    )


def test_ties_are_the_overlapping_points_that_nothing_surely_beats(points):
    rows = list(with_bars(points, 0.3).dropna(subset="successors_ns").itertuples())

    def surely_beats(p, q):
        is_faster = p.successors_high < q.successors_low
        return p.graph == q.graph and p.bits_per_edge <= q.bits_per_edge and is_faster

    best = frontier(with_bars(points, 0.3))
    for p in best.itertuples():
        expected = {
            q.spec
            for q in rows
            if q.graph == p.graph
            and max(p.successors_low, q.successors_low) <= min(p.successors_high, q.successors_high)
            and not any(surely_beats(other, q) for other in rows)
        }
        assert {p.spec, *filter(None, p.tied_with.split("; "))} == expected
    assert best["tied_with"].ne("").any()


def test_pareto_draws_the_intervals_and_says_what_is_wrong_with_the_times(points):
    rows = with_bars(points).query("graph == 'a'").dropna(subset="successors_ns")
    ax = wgbench.plot.pareto(rows)
    bars = {tuple(bar.ravel()) for lines in ax.collections for bar in lines.get_segments()}
    sizes, low, high = (
        rows[name] for name in ("bits_per_edge", "successors_low", "successors_high")
    )
    assert bars == set(zip(sizes, low, sizes, high, strict=True))
    assert "unsteady" not in ax.texts[0].get_text()

    doubtful = {"disturbed": True, "through_python": rows["method"] == "mine"}
    with pytest.warns(wgbench.Notice, match="not taken together"):
        ax = wgbench.plot.pareto(rows.assign(**doubtful, graph_digest="d", rounds=rows["method"]))
    assert ax.texts[0].get_text().endswith("Too unsteady to trust. Not timed together.")
    assert {"BV (wgbench)", "mine (through Python)"} < set(ax.get_legend_handles_labels()[1])


@pytest.mark.parametrize(
    ("time", "text"),
    [
        (Time(5381.2, 4700, 6100), "5,400 ± 700"),
        (Time(18.0432, 17.7, 18.5), "18.0 ± 0.4"),
        (Time(125.54, 114, 138), "126 ± 12"),
        (Time(0.05123, 0.048, 0.054), "0.051 ± 0.003"),
        (Time(0.31, 0.2, 4.56), "0.31 (0.20 to 4.6)"),
        (Time(-0.2, -5, 5), "0 ± 5"),
        (Time(0.1234, np.nan, np.nan), "0.12"),
        (Time(10, 7, 13) / Time(10, 7, 13), "1.00"),
        (Time(100, 97, 103) / Time(50, 48, 52), "2.00 ± 0.10"),
    ],
)
def test_a_time_has_the_digits_that_its_interval_supports(time, text):
    assert str(time) == text


def test_a_build_that_ran_once_is_marked_on_the_plot(points):
    rows = points.head(2).assign(build_s=[1, 2], build_low=[0.9, None], build_high=[1.1, None])
    ax = wgbench.plot.pareto(rows, query="build")
    assert {text.xy for text in ax.texts if text.get_text() == "1"} == {
        (rows["bits_per_edge"][1], 2)
    }


def test_a_table_folds_intervals_and_warnings_into_its_times():
    frame = pd.DataFrame(
        {
            "spec": ["a", "b"],
            "scan_ns": [12.345, 678.9],
            "scan_low": [12.0, 600],
            "scan_high": [12.8, 760],
            "build_s": [0.1234, 2.345],
            "build_low": [0.10, None],
            "build_high": [0.15, None],
            "through_python": [False, True],
            "disturbed": True,
        }
    )
    table = Table(
        with_intervals(frame, {"spec": "spec", "scan_ns": "scan", "build_s": "build"}), ""
    )
    assert table.layout()["rows"] == [
        ("a", "12.3 ± 0.4", "0.12 ± 0.02"),
        ("b", "680 ± 80†", "2.3*"),
    ]
    assert all(words in table.caption for words in ("95%", "One run", "Python", "too unsteady"))
    assert r"680 $\pm$ 80$\dagger$" in table.latex()
    assert pd.read_csv(io.StringIO(table.csv())).loc[0, ["scan", "scan low"]].tolist() == [
        12.345,
        12,
    ]


def test_the_matrix_picture_counts_every_edge_of_its_window(small_crawl):
    sources, targets = small_crawl.edges()
    expected = np.histogram2d(sources, targets, 10, [[-0.5, 999.5], [499.5, 1499.5]])[0]
    ax = wgbench.plot.matrix(small_crawl, rows=range(1000), columns=range(500, 1500), pixels=10)
    assert np.array_equal(ax.images[0].get_array().filled(0), expected)


def test_text_stays_text_in_every_format():
    name = "=cmd|<b>$x_1$ & 100%"
    table = Table(pd.DataFrame({"graph": [name], "bits": [-1.23456], "ns": [None]}), name)
    assert pd.read_csv(io.StringIO(table.csv())).iloc[0, :2].tolist() == ["'" + name, -1.23456]
    assert table.latex().count(r"=cmd\textbar{}\textless{}b\textgreater{}\$x\_1\$ \& 100\%") == 2
    assert table.markdown().count(r"=cmd\|\<b\>\$x_1\$ \& 100%") == 2
    assert table._repr_html_().count("=cmd|&lt;b&gt;$x_1$ &amp; 100%") == 2


def test_published_values_go_only_beside_their_own_crawl():
    measured = pd.DataFrame(
        {
            "graph": ["cnr-2000-nat", "cnr-2000", "cnr-2000-nat"],
            "nodes": [325_557, 325_557, 1000],
            "edges": 3_216_152,
            "row": "Hybrid5",
        }
    )
    values = beside_published(measured, "k2", "Table 3(f)")["published space"]
    assert values.fillna(0).tolist() == [4.46, 0, 0]


def test_a_curve_joins_only_points_that_differ_in_one_parameter():
    curves = {"one": ["bv", "bv:max_ref=1"], "two": ["repair", "repair:lists=ids,starts=pointers"]}
    frame = pd.DataFrame(
        {"graph": "g", "row": name, "method": spec.partition(":")[0], "spec": spec}
        | {"bits_per_edge": 1 + i, "successors_ns": 9 - i, "error": None}
        for name, specs in curves.items()
        for i, spec in enumerate(specs)
    )
    (ax,) = draw_curves(frame, ["successors"]).axes
    assert [line.get_linestyle() for line in ax.lines] == ["-", "None"]


def test_each_default_curve_has_four_points_along_one_parameter():
    figures = (re_pair.figure_4, re_pair.figure_5, re_pair.k2_figure_3d, re_pair.k2_figure_3e)
    curves = [specs for figure in figures for specs in figure().values() if len(specs) > 1]
    # Figure 3(e) carries WebGraph's curve on to smaller windows, where it meets Re-Pair's.
    assert [configuration(spec).params.window for spec in curves[-1][4:]] == [1, 0]
    curves[-1] = curves[-1][:4]
    for specs in (specs for specs in curves if specs[0].partition(":")[0] != "repair"):
        settings = pd.DataFrame([configuration(spec).params.as_dict() for spec in specs])
        assert [count for count in settings.nunique() if count > 1] == [4]


def test_a_power_law_that_misses_is_not_drawn():
    values = np.arange(1.0, 1000)
    for counts, lines in [(1e9 * values**-2, 2), (1 + 1e9 * (values % 100 == 99), 1)]:
        counts = np.append(0, counts).astype(np.int64)
        ax = plot_distribution(counts, fit_power_law(counts), Figure().subplots())
        assert sum(len(line.get_xdata()) > 0 for line in ax.lines) == lines
