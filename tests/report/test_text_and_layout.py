"""Mathematics and plain text in figures, presets, footnotes, and several orderings in one plot."""

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.cbook import is_math_text
from matplotlib.markers import MarkerStyle
from matplotlib.text import Text

import wgbench
from wgbench import plot
from wgbench.report import style
from wgbench.study import Study, plot_times, sketch

ODD = r"_a $\nosuch$ b"  # matplotlib would fail on it, and leave it out of a legend
SQUARED = "$k^2$-tree"


def sweep_of(datasets=("g",), orders=("original",), specs=("bv", "k2")):
    frame = pd.MultiIndex.from_product([datasets, orders, specs]).to_frame(
        index=False, name=["dataset", "ordering", "spec"]
    )
    sizes, suffix = frame.index + 2.0, " (" + frame["ordering"] + ")"
    return frame.assign(
        graph=frame["dataset"] + suffix.replace(" (original)", ""),
        method=frame["spec"].str.partition(":")[0],
        bits_per_edge=sizes,
        edges=10,
        space=[{"offsets": 10, "targets of the lists": 10 * size - 10} for size in sizes],
        successors_ns=400 / sizes,
        successors_low=360 / sizes,
        successors_high=440 / sizes,
    )


@pytest.fixture(autouse=True)
def defaults(monkeypatch):
    for name in ("_LOOKS", "_NAMES"):
        monkeypatch.setattr(style, name, dict(getattr(style, name)))
    with mpl.rc_context():
        mpl.rcdefaults()
        yield
    plt.close("all")


def study_of(graph, folder):
    study = Study("synthetic:nodes=10", folder)
    study.graphs = [graph]
    return study


def drawn(owner):
    """The plain texts as a reader sees them, and those that are set as mathematics."""
    owner.figure.draw_without_rendering()
    plain, mathematics = set(), set()
    for text in owner.figure.findobj(Text):
        words = text.get_text()
        if not text.get_parse_math():
            plain.add(words)
        elif is_math_text(words):
            mathematics.add(words)
        else:
            plain.add(words.replace(r"\$", "$"))
    return plain, mathematics


def footnotes_of(owner):
    return [text for text in drawn(owner)[0] if "Bars" in text or "ids" in text]


def assert_within_figure(figure):
    for _ in range(2):
        figure.draw_without_rendering()
    box, (across, up) = figure.get_tightbbox(), figure.get_size_inches()
    assert min(box.x0, box.y0, across - box.x1, up - box.y1) >= 0


@pytest.mark.parametrize("draw", [plot.pareto, plot.pareto_panels, plot.orderings, plot.space])
def test_data_is_text_and_a_title_in_the_place_of_ours_has_mathematics(draw):
    figure = draw(sweep_of([f"g{ODD}"], specs=[ODD, "k2"])).figure
    plain, mathematics = drawn(figure)
    assert {ODD, f"g{ODD}"} <= plain and not mathematics
    figure.axes[0].set_title(SQUARED)
    assert drawn(figure)[1] == {SQUARED}


def test_data_is_text_in_the_other_plots():
    graph = wgbench.Graph.from_edges([0], [1], name=ODD)
    times = pd.DataFrame({"graph": [f"g{ODD}"], "seconds": 1.0, "memory_mib": 1.0})
    times = times.assign(algorithm="bfs", spec=ODD, method=ODD)
    parts = sweep_of().assign(space=[{ODD: 5, "other": 15}, {ODD: 30}])
    for each in (
        plot.matrix(graph),
        sketch(graph, [ODD, "b"]),
        plot_times(times),
        plot.space(parts),
    ):
        assert ODD in drawn(each)[0] and not drawn(each)[1]
    assert {"2.00", "3.00"} <= drawn(each)[0]  # the part called "other" is counted


def test_what_the_user_writes_has_mathematics(tmp_path):
    frame = sweep_of().assign(row=["$a$", "$b$"])
    extra = {"method": "$c$", "bits_per_edge": 1, "successors_ns": 1, "label": "$d$"}
    ax = plot.pareto(frame, names={"k2": SQUARED}, labels="row", extra=extra, relative_to="k2")
    Study("synthetic:nodes=10", tmp_path).figure(ax, "f")
    assert drawn(ax)[1] == {
        *("$a$", "$b$", "$c$ (not measured here)", "$d$"),
        *(SQUARED, f"Successors (multiple of {SQUARED})"),
    }
    assert drawn(plot.space(frame, label="row"))[1] == {"$a$", "$b$"}
    assert drawn(plot.pareto(frame, curves="row"))[1] == {"$a$", "$b$"}
    plot.restyle("k2", name=SQUARED)
    assert drawn(plot.orderings(frame))[1] == drawn(plot.pareto_panels(frame))[1] == {SQUARED}


def test_one_label_can_have_mathematics_and_data():
    ax = plot.pareto(sweep_of(orders=["original", ODD], specs=["k2"]), names={"k2": SQUARED})
    assert drawn(ax)[1] == {f"{SQUARED}, original", rf"{SQUARED}, _a \$\nosuch\$ b"}
    _, ax = plt.subplots()
    ax.plot([], label=plot.plain_text(ODD))
    assert f" {ODD}" in drawn(ax.legend())[0]


def test_a_study_keeps_the_users_mathematics_and_its_graphs_names(tmp_path):
    graph = wgbench.Graph.from_edges([0], [1], name="$a$ to b")
    study = study_of(graph, tmp_path)
    _, (ax, bars) = plt.subplots(2)
    ax.loglog([1, 1000], [1, 1000])
    ax.set(title=f"{study.graphs[0].name}, $n$", xlabel=r"$\log n$", ylabel=graph.name)
    bars.barh([graph.name], [1])
    for _ in range(2):
        study.figure(ax, "f")
        plain, mathematics = drawn(ax)
        assert {text for text in mathematics if "mathdefault" not in text} == {
            *(r"\$a\$ to b, $n$", r"$\log n$")
        }
        assert graph.name in plain and r"$\mathdefault{10^{2}}$" in mathematics
    ax.set_xlabel(ODD)
    with pytest.warns(wgbench.Notice, match="cannot read the mathematics"):
        study.figure(ax, "f")
    assert ODD in drawn(ax)[0]


@pytest.mark.parametrize("draw", [plot.pareto, plot.pareto_panels, plot.orderings])
def test_footnotes_can_be_dropped_and_a_warning_is_still_given(draw):
    assert footnotes_of(draw(sweep_of(), query="successors"))
    assert not footnotes_of(draw(sweep_of(), query="successors", footnotes=False))
    with pytest.warns(wgbench.Notice, match="Too unsteady"):
        draw(sweep_of().assign(disturbed=True), query="successors", footnotes=False)


def test_a_study_leaves_a_users_layout_and_cuts_nothing_off(tmp_path):
    figure, ax = plt.subplots(figsize=(4, 2))
    place, study = ax.get_position().bounds, Study("synthetic:nodes=10", tmp_path)
    for label, is_whole_page in [("", True), ("below\nthe page", False)]:
        ax.set(xlabel=label, xticks=[])
        study.figure(figure, "f")
        assert (b"[ 0 0 288 144 ]" in (tmp_path / "figures/f.pdf").read_bytes()) == is_whole_page
        assert ax.get_position().bounds == place


def test_a_study_drops_all_footnotes_and_the_legend_moves_up(tmp_path):
    study = study_of(wgbench.Graph.from_edges([0], [5000]), tmp_path)
    ax = plot.pareto(sweep_of([study.graphs[0].name]), preset="one-column")
    study.figure(ax, "f")
    assert len(footnotes_of(ax)) == 2
    gap = ax.bbox.y0 - ax.get_legend().get_window_extent().y1
    with pytest.warns(wgbench.Notice, match="leaves out"):
        study.figure(ax, "f", footnotes=False)
    assert not footnotes_of(ax) and ax.bbox.y0 - ax.get_legend().get_window_extent().y1 < gap
    assert plt.imread(tmp_path / "figures" / "f.png").shape[1] == int(
        3.33 * style.RC["savefig.dpi"]
    )


@pytest.mark.parametrize(
    ("preset", "width"), [("one-column", 3.33), ("two-column", 7), (None, None)]
)
def test_every_plot_fits_its_preset(preset, width):
    names = ["cnr-2000-nat", "in-2004 (first 100,000 pages)", "wb-cs.stanford"]
    frame = sweep_of(names, ["original", "llp"], ["k2", "bv:both_ways=true,window=1,max_ref=1"])
    for ax in (
        plot.orderings(frame, query="successors", preset=preset),
        plot.space(frame[:4], preset=preset),
        plot.matrix(wgbench.Graph.from_edges([0], [1], name=" and ".join(names)), preset=preset),
    ):
        assert_within_figure(ax.figure)
        assert preset is None or (ax.figure.get_figwidth(), ax.title.get_size()) == (width, 8)
    with pytest.raises(wgbench.Error, match="one-column"):
        plot.space(frame, preset="column")


def test_three_panels_in_one_column_leave_room_for_a_caption():
    figure = plot.pareto_panels(sweep_of([*"abc"]), preset="one-column")
    assert_within_figure(figure)
    assert figure.get_figheight() < 6 and all(ax.bbox.height > figure.dpi for ax in figure.axes)
    assert [bool(ax.get_xlabel()) for ax in figure.axes] == [False, False, True]
    mixed = sweep_of([*"abc"]).assign(disturbed=lambda rows: rows["graph"] == "a")
    first = plot.pareto_panels(mixed, preset="one-column").axes[0]
    assert "unsteady" in first.texts[0].get_text()


@pytest.mark.parametrize("is_renamed", [True, False])
def test_any_number_of_orderings_are_told_apart(is_renamed):
    orders = ["original", ODD, "by degree", *(f"mine {number}" for number in range(10))]
    frame = sweep_of(orders=orders, specs=["plain", "k2"])
    frame = frame if is_renamed else frame.assign(graph="g")
    lines, names = plot.pareto(frame).get_legend_handles_labels()
    looks = {(line.get_color(), line.get_marker()) for line in lines}
    assert len(looks) == len(set(names)) == len(frame) + 1  # and the frontier
    assert set(orders) <= drawn(plot.orderings(frame))[0]
    assert {f"k²-tree, {order}" for order in orders} <= drawn(plot.space(frame))[0]


def test_the_markers_of_compressors_are_filled():
    markers = [style.look(name).marker for name in {*wgbench.method_names()} - {"plain", "packed"}]
    assert all(MarkerStyle(marker).is_filled() for marker in markers)


@pytest.mark.parametrize("draw", [plot.orderings, plot.space])
def test_a_spec_is_called_by_its_methods_name_and_its_settings(draw):
    frame = sweep_of(specs=["bv", "bv:window=3,max_ref=1", "k2:k=4"])
    usual = {"BV (wgbench)", "BV (wgbench), window=3, max_ref=1", "k²-tree, k=4"}
    assert usual <= drawn(draw(frame))[0]
    plain, mathematics = drawn(draw(frame, names={"k2": SQUARED, "bv:window=3,max_ref=1": "Fast"}))
    assert {"BV (wgbench)", "Fast"} <= plain and mathematics == {f"{SQUARED}, k=4"}
    assert {"BV", "BV, window=3, max_ref=1"} <= drawn(draw(frame, names={"WebGraph": "BV"}))[0]
    with pytest.raises(wgbench.Error, match="both be called 'BV'"):
        draw(frame, names={"bv": "BV", "k2:k=4": "BV"})
