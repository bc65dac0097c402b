"""The options of `pareto`, its panels, and `wgbench.table`."""

import io
from itertools import combinations

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_hex

import wgbench
from wgbench.report import style
from wgbench.report.hover import save_with_spots
from wgbench.study._study import Study

POINTS = {
    "bv:max_ref=1": (5, 20),
    "bv": (4, 30),
    "bv:max_ref=10": (3.5, 60),
    "bv:max_ref=-1": (3.7, 900),
    "k2": (4.5, 200),
    "k2:k=4,rank=fast": (7, 90),
    "mine": (9, 5),
}
THEIRS = pd.DataFrame({"method": ["Theirs"], "bits_per_edge": [2.0], "successors_ns": [4.0]})


def sweep_of(points, graph="g"):
    rows = [(graph, spec.partition(":")[0], spec, *point) for spec, point in points.items()]
    frame = pd.DataFrame(
        rows, columns=["graph", "method", "spec", "bits_per_edge", "successors_ns"]
    )
    return frame.eval("successors_low = 0.9 * successors_ns\nsuccessors_high = 1.1 * successors_ns")


@pytest.fixture
def frame():
    plt.close("all")  # other tests may have left some
    with mpl.rc_context():
        mpl.rcdefaults()
        yield sweep_of(POINTS)
    plt.close("all")


def legend_of(owner):
    return [
        text.get_text()
        for text in (owner.legends[0] if hasattr(owner, "legends") else owner.get_legend()).texts
    ]


def labels_of(ax):
    ax.figure.canvas.draw()
    return [text for text in ax.texts if text.get_visible() and not text.get_gid()]


def line_of(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


def test_the_legend_has_proper_names_or_the_users_and_explains_faint_points(frame):
    assert legend_of(wgbench.plot.pareto(frame, names={"mine": "My $method$"})) == [
        *("BV (wgbench)", "k²-tree", "My $method$"),
        *("Pareto frontier", "Beaten within its method"),
    ]
    assert len(legend_of(wgbench.plot.pareto(frame[frame["method"] == "k2"]))) == 2


def test_points_are_labelled_with_what_varies(frame):
    labels = {text.xy: text.get_text() for text in labels_of(wgbench.plot.pareto(frame))}
    assert labels == {
        (5, 20): "max_ref=1",
        (4, 30): "max_ref=3",
        (3.5, 60): "max_ref=10",
        (3.7, 900): "max_ref=-1",
        (4.5, 200): "default",
        (7, 90): "k=4\nrank=fast",
    }
    assert labels_of(wgbench.plot.pareto(frame, labels=False)) == []


@pytest.mark.parametrize("seed", range(3))
def test_labels_touch_nothing_at_any_size(frame, seed):
    random = np.random.default_rng(seed)
    crowd = sweep_of({f"bv:window={n}": tuple(random.lognormal(2, 0.3, 2)) for n in range(40)})
    ax = wgbench.plot.pareto(crowd, labels=True)
    for size in [(7, 5), (4, 2.5)]:
        ax.figure.set_size_inches(size)
        boxes = [text.get_window_extent() for text in labels_of(ax)]
        points = ax.transData.transform(crowd[["bits_per_edge", "successors_ns"]])
        assert len(boxes) > (30 if size[0] > 5 else 3)
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
        assert not any(box.padded(2).count_contains(points) for box in boxes)
        assert all(ax.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_the_rest_are_grey_and_unlabelled_beside_what_is_stressed(frame):
    ax = wgbench.plot.pareto(frame, stress="k2")
    assert line_of(ax, "k²-tree").get_color() == style.look("k2").color
    assert len(set(mpl.colors.to_rgb(line_of(ax, "BV (wgbench)").get_color()))) == 1
    assert {text.xy for text in labels_of(ax)} == {(4.5, 200), (7, 90)}


def test_a_users_points_are_marked_and_stay_off_the_frontier(frame):
    extra = pd.concat([THEIRS, THEIRS.assign(method="Small", successors_ns=None)])
    ax = wgbench.plot.pareto(frame, extra=extra, relative_to="bv:max_ref=1")
    assert line_of(ax, "Theirs (not measured here)").get_xydata().tolist() == [[2, 0.2]]
    assert list(line_of(ax, "Small, size only (not measured here)").get_xdata()) == [2, 2]
    assert list(line_of(ax, "Pareto frontier").get_xdata()) == [3.5, 4, 5, 9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stress": "k3"}, "did you mean 'k2'"),
        ({"names": {"bv": "A", "k2": "A"}}, "both be called 'A'"),
        ({"query": ["scan", "build"]}, "pareto_panels"),
        ({"labels": ["a"]}, "name of a column"),
        ({"extra": THEIRS.assign(scan=3)}, "scan_ns"),
        ({"preset": "column"}, "one-column"),
        ({"curves": "row"}, "unknown column 'row'"),
        ({"extra": THEIRS.drop(columns="method")}, "needs a 'method'"),
        ({"extra": THEIRS.assign(bits_per_edge="2,5")}, "unlike '2,5'"),
        ({"extra": THEIRS.assign(successors_ns=0)}, "above 0"),
        ({"extra": THEIRS.rename(columns={"successors_ns": "time"})}, "successors_ns"),
        ({"extra": THEIRS.assign(graph="other")}, "unknown graph"),
        ({"extra": "theirs.csv"}, "read_csv"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_figure(frame, options, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.plot.pareto(frame, **options)
    assert plt.get_fignums() == []


@pytest.mark.parametrize(("preset", "width"), [("one-column", 3.33), ("two-column", 7)])
def test_a_preset_fits_its_columns_and_needs_no_colour(frame, preset, width):
    every = sweep_of({name: (2 + i, 99 - i) for i, name in enumerate(wgbench.method_names())})
    for ax in (wgbench.plot.pareto(each, preset=preset, extra=THEIRS) for each in (frame, every)):
        ax.figure.canvas.draw()
        box, (across, up) = ax.figure.get_tightbbox(), ax.figure.get_size_inches()
        assert across == width and min(box.x0, box.y0, across - box.x1, up - box.y1) >= 0
        assert ax.bbox.width > 0.6 * ax.figure.bbox.width
        legend = ax.get_legend().get_window_extent()
        assert not any(
            legend.overlaps(text.get_window_extent()) for text in ax.texts if text.get_visible()
        )
        assert min(text.get_fontsize() for text in ax.figure.findobj(mpl.text.Text)) >= 6.5
        looks = [
            (line.get_marker(), line.get_linestyle())
            for line in ax.lines
            if line.get_label()[:1].isupper()
        ]
        assert len(set(looks)) >= len(looks) - 1  # the faint point in the legend is a plain disc


def test_a_preset_makes_room_on_the_users_own_axes(frame):
    figure, ax = plt.subplots(figsize=(3.33, 3.5))
    assert wgbench.plot.pareto(frame, ax, preset="one-column", extra=[]) is ax
    figure.canvas.draw()
    assert min(figure.get_tightbbox().p0) >= 0


def test_no_point_goes_missing_in_silence(frame):
    with pytest.raises(wgbench.Error, match="a point has no 'row'"):
        wgbench.plot.pareto(frame.assign(row=frame["method"][1:]), curves="row")
    with pytest.warns(wgbench.Notice, match="typo"):
        wgbench.plot.pareto(frame, extra=pd.concat([THEIRS, THEIRS]).assign(graph=["g", "typo"]))


def test_in_a_crowd_the_legend_names_the_parameter_and_a_label_has_its_value(frame):
    ax = wgbench.plot.pareto(sweep_of({f"k2:k={k}": (k, 99 / k) for k in range(2, 16)}))
    assert legend_of(ax)[0] == "k²-tree, by k" and "7" in [t.get_text() for t in labels_of(ax)]


def test_fonts_are_true_type_however_the_figure_was_made(frame):
    made = [
        wgbench.plot.pareto(frame),
        wgbench.plot.pareto(frame, plt.subplots()[1], preset="one-column"),
    ]
    for figure in [*(ax.figure for ax in made), wgbench.plot.pareto_panels(frame)]:
        figure.savefig(file := io.BytesIO(), format="pdf")
        assert b"/FontFile2" in file.getvalue() and b"/Type3" not in file.getvalue()
    assert mpl.rcParams["pdf.fonttype"] == 3
    with PdfPages(file := io.BytesIO()) as pages:  # it follows rcParams, all through
        pages.savefig(figure)
    assert b"/FontFile2" not in file.getvalue()


def test_each_graph_has_a_panel_and_they_share_a_legend(frame):
    both = pd.concat([frame, sweep_of({"stripes": (2, 50), "bv": (3, 20)}, "h")])
    figure = wgbench.plot.pareto_panels(both, extra=THEIRS.assign(graph="h"), stress="stripes")
    assert [ax.get_title() for ax in figure.axes] == ["g", "h"]
    assert legend_of(figure).count("BV (wgbench)") == 1 and "Stripes" in legend_of(figure)
    has_theirs = [
        "Theirs (not measured here)" in ax.get_legend_handles_labels()[1] for ax in figure.axes
    ]
    assert has_theirs == [False, True]
    with pytest.raises(wgbench.Error, match="needs a 'graph'"):
        wgbench.plot.pareto_panels(both, extra=THEIRS)


def test_a_curve_that_is_labelled_in_only_one_panel_is_in_the_legend_once():
    crowd = {f"bv:window={window}": (40 - window, 10 + window) for window in range(35)}
    beaten = sweep_of(crowd | {"stripes": (1, 1)}, "h")
    legend = legend_of(wgbench.plot.pareto_panels(pd.concat([sweep_of(crowd), beaten])))
    assert [name for name in legend if "BV" in name] == ["BV (wgbench), by window"]


def test_the_curves_of_one_method_differ_in_colour_and_follow_their_dial(frame):
    rows = frame[frame["method"] == "bv"].assign(row=["a", "b", "b", "a"])[::-1]
    a, b = (line_of(wgbench.plot.pareto(rows, curves="row"), name) for name in "ab")
    assert a.get_color() != b.get_color() and a.get_marker() != b.get_marker()
    assert list(a.get_xdata()) == [5, 3.7] and list(b.get_xdata()) == [4, 3.5]


def test_a_readers_style_wins(frame, tmp_path, monkeypatch):
    for name in ("_LOOKS", "_NAMES"):
        monkeypatch.setattr(style, name, dict(getattr(style, name)))
    mpl.rcParams["font.size"] = 14
    study = Study("synthetic:nodes=10", tmp_path)
    wgbench.plot.use_style()
    mpl.rcParams["axes.grid"] = False
    wgbench.plot.restyle("bv", name="BV", color="#123456")
    study.figure(ax := wgbench.plot.pareto(frame), "plot")
    assert ax.xaxis.label.get_fontsize() == 14 and not ax.get_xgridlines()[0].get_visible()
    assert line_of(ax, "BV").get_color() == "#123456"
    study.figures["plot"].set_facecolor("red")
    study.figure(study.figures["plot"], "plot")
    assert to_hex(plt.imread(tmp_path / "figures" / "plot.png")[0, 0]) == "#ff0000"


@pytest.mark.parametrize("margins", [None, "tight"])
def test_a_spot_is_where_its_point_is_in_the_picture(frame, margins):
    figure = wgbench.plot.pareto(frame).figure
    figure.text(0, -0.3, "a note that enlarges a tight picture")
    spots = save_with_spots(figure, file := io.BytesIO(), bbox_inches=margins)
    picture = plt.imread(io.BytesIO(file.getvalue()))
    [spot] = [spot for spot in spots if spot.key == "k2"]
    pixel = picture[round(spot.y / 100 * len(picture)), round(spot.x / 100 * len(picture[0]))]
    assert to_hex(pixel) == style.look("k2").color.lower() and len(spots) == len(frame)
    assert spot.text == "k2: 4.500 bits per edge, 200 ± 20 ns per edge"


def test_a_sweep_as_a_table(frame):
    latex = wgbench.table(frame, "latex", names={"mine": "R&D"}, label="tab:one")
    cells = [[cell.strip(" \\") for cell in line.split(" & ")] for line in latex.splitlines()]
    assert ["k$^2$-tree", "k=4, rank=fast", "7.000", r"90 $\pm$ 9"] in cells
    assert r"R\&D" in latex and r"\label{tab:one}" in latex and latex.isascii()
    raw = wgbench.table(frame, "latex", caption=r"See \cite{x}.", escape=False)
    assert r"\caption{See \cite{x}. Query" in raw and r"max\_ref" in raw
    failed = pd.concat([frame, frame[:1].assign(graph="h", bits_per_edge=None, error="it broke")])
    assert all(words in wgbench.table(failed) for words in ("| Graph", "it broke", "On g, h."))
    apart = frame.assign(graph_digest="d", rounds=frame["method"])
    assert "not taken together" in wgbench.table(apart, caption="Mine.")
    with pytest.raises(wgbench.Error, match="markdown, latex"):
        wgbench.table(frame, "html")


def test_a_sweep_shows_its_main_columns_first():
    frame = wgbench.sweep("synthetic:nodes=100", "plain", budget=0, progress=False)
    assert list(frame)[:4] == ["graph", "spec", "bits_per_edge", "successors_ns"]


def test_our_bv_is_told_from_the_originals(frame):
    methods = ["bv", "webgraph_java", "webgraph_rs", "arrays"]
    ax = wgbench.plot.pareto(sweep_of({name: (4 + i, 30 - i) for i, name in enumerate(methods)}))
    assert legend_of(ax)[:3] == ["BV (wgbench)", "Java WebGraph", "webgraph-rs"]
    looks = map(style.look, [*wgbench.method_names(), *wgbench.rivals.names()])
    for column in zip(*looks, strict=True):
        assert all(column.count(each) == 1 for each in column[-3:])


def test_the_released_name_of_bv_still_picks_its_curve(frame, monkeypatch):
    for name in ("_LOOKS", "_NAMES"):
        monkeypatch.setattr(style, name, dict(getattr(style, name)))
    assert "Ours" in legend_of(wgbench.plot.pareto(frame, names={"WebGraph": "Ours"}))
    wgbench.plot.restyle("WebGraph", color="#123456")
    ax = wgbench.plot.pareto(frame, stress="WebGraph")
    assert line_of(ax, "BV (wgbench)").get_color() == "#123456"
    assert line_of(ax, "k²-tree").get_color() != style.look("k2").color
