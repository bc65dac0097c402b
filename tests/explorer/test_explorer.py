"""The explorer through its controls, with no browser. browser_tests/ has the real thing."""

import io
from typing import Literal

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.colors import to_hex
from models import graph_from_lists

import wgbench
from wgbench.experiment.progress import Kind, listening
from wgbench.explorer import Explorer, plots
from wgbench.explorer._reading import parse_options
from wgbench.explorer.form import MethodForm
from wgbench.explorer.matrix import MatrixView
from wgbench.methods.plain import Plain
from wgbench.report.style import look
from wgbench.representation.registry import configuration, unregister
from wgbench.study import Study


@pytest.fixture
def explorer(small_crawl):
    yield Explorer(small_crawl, budget=0)
    plt.close("all")


@pytest.fixture
def define():
    def define():
        @wgbench.register
        class Spare(Plain):
            name, grid = "spare", ("", "mode=fail", "share=0.25")

            class Params(wgbench.MethodParameters):
                share: float = 0.5
                mode: Literal["work", "fail"] = "work"
                width: Literal[8, 16] = 8

            @staticmethod
            def build(graph, params):
                if params.mode == "fail":
                    raise KeyError("<i>\n$x$")
                return Plain.build(graph, params)

    yield define
    unregister("spare")


def test_the_form_holds_every_setting_of_every_method():
    form = MethodForm("plain")
    for spec in wgbench.grid_specs(full=True) + wgbench.grid_specs(both_ways=True):
        form.show(spec)
        assert configuration(form.spec).spec == spec


def test_a_measured_point_is_ringed_and_split_into_its_parts(explorer, small_crawl):
    explorer.measure("plain")
    explorer.form.method.value = "packed"
    explorer.form.fields["both_ways"].value = True
    explorer.buttons["measure"].click()
    expected = wgbench.compress(small_crawl, "packed", both_ways=True)
    assert list(explorer.points["spec"]) == ["plain", expected.spec]
    for query, column in {"predecessors": "predecessors_ns", "build": "build_s"}.items():
        explorer.query.value = query
        pareto, parts = explorer.figure().axes
        ring = [expected.bits_per_edge, explorer.points[column].iloc[-1]]
        assert pareto.lines[-1].get_xydata().tolist() == [ring]
    widths = [bar.get_width() * small_crawl.num_edges for bar in parts.patches]
    assert widths == pytest.approx(list(expected.space().values()))


def test_a_button_lies_on_each_point_and_selects_it(explorer):
    explorer.measure("plain", "bv")
    picture = plt.imread(io.BytesIO(explorer.pareto.value))
    x, y, _, text, _ = next(spot for spot in explorer.pareto.spots if spot.key == "bv")
    pixel = picture[round(y / 100 * picture.shape[0]), round(x / 100 * picture.shape[1])]
    assert to_hex(pixel) == look("bv").color.lower() and text.startswith("bv: ")
    next(button for button in explorer.pointer.buttons if button.description == "plain").click()
    assert explorer.point.value == "plain" and explorer.status.text.startswith("plain: ")
    explorer.clear()
    assert explorer.pointer.buttons == []


def test_the_verdict_names_a_point_that_is_both_smaller_and_faster():
    points = pd.DataFrame(
        {"spec": list("abcd"), "bits_per_edge": [1, 2, 3, 4], "scan_ns": [9, 5, 6, 1]}
    ).assign(graph="g", method="m", edges=1)
    verdicts = [plots.describe(points, spec, "scan").rpartition("It is ")[2] for spec in "abcd"]
    assert verdicts == ["on the frontier."] * 2 + ["beaten by b.", "on the frontier."]


def test_the_verdict_says_when_two_times_cannot_be_told_apart():
    points = pd.DataFrame({"spec": list("abc"), "bits_per_edge": [1, 2, 3], "scan_ns": [9, 10, 20]})
    points = points.eval("scan_low = scan_ns - 1\nscan_high = scan_ns + 1")
    a, b, c = (
        plots.describe(points.assign(graph="g", method="m", edges=1), s, "scan") for s in "abc"
    )
    assert a.endswith("on the frontier, but its time cannot be told apart from that of b.")
    assert "scan in 10.0 ± 1.0 ns per edge. Its time cannot be told apart from that of a" in b
    assert c.endswith("beaten by a.")


def test_a_new_point_is_timed_with_those_on_the_plot(explorer):
    explorer.measure("plain", "packed")
    before = explorer.points
    explorer.measure("bv")
    assert explorer.points["rounds"].nunique() == 1
    assert explorer.points["rounds"][0] != before["rounds"][0]
    assert explorer.points["build_reused"].tolist() == [True, True, False]


def test_a_method_that_is_registered_later_and_then_redefined(explorer, define):
    define()
    explorer.measure("spare:width=16")
    explorer.form.fields["share"].value = "1e-3"
    explorer.buttons["measure"].click()
    assert list(explorer.points["spec"]) == ["spare:width=16", "spare:share=0.001,width=16"]
    define()
    explorer.measure("spare")
    assert list(explorer.points["spec"]) == ["spare"]


def test_a_failure_is_one_escaped_line_and_the_rest_of_the_grid_lands(explorer, define, capsys):
    define()
    explorer.form.show("spare")
    explorer.buttons["grid"].click()
    assert list(explorer.points["spec"]) == ["spare", "spare:share=0.25"]
    assert explorer.status.text.startswith("spare:mode=fail: KeyError")
    assert "&lt;i&gt;" in explorer.status.value and capsys.readouterr().err == ""
    assert not any(button.disabled for button in explorer.buttons.values())
    with pytest.raises(wgbench.Error, match="mode=fail"):
        explorer.measure("spare:mode=fail")


@pytest.mark.parametrize("typed", ["1.5", "-1", "", "seven"])
def test_a_bad_number_is_refused_and_not_rounded(explorer, typed):
    explorer.form.fields["window"].value = typed
    explorer.buttons["measure"].click()
    assert "window" in explorer.status.text and explorer.points.empty


def test_each_graph_keeps_its_points_and_a_failed_load_changes_nothing(explorer, small_crawl):
    explorer.measure("plain")
    explorer.path.value = "no-such-graph"
    explorer.buttons["load"].click()
    assert "no such file" in explorer.loading.text and explorer.graph is small_crawl
    explorer.path.value = "synthetic:nodes=500"
    explorer.buttons["load"].click()
    assert explorer.matrix.graph.num_nodes == 500 and explorer.points.empty
    explorer.menu.value = small_crawl.name
    assert list(explorer.points["spec"]) == ["plain"]
    explorer.buttons["clear"].click()
    assert explorer.points.empty and explorer.point.value is None


@pytest.mark.parametrize("lists", [[], [[], []]])
def test_graphs_without_edges(lists):
    explorer = Explorer(graph_from_lists(lists), budget=0)
    explorer.measure("plain")
    explorer.query.value = "build"
    assert "no edge to time" in explorer.status.text


def test_the_matrix_window_shows_its_edges_and_stays_inside():
    labels = [f"<page {node}>" for node in range(100)]
    view = MatrixView(graph_from_lists({1: [98], 50: [50]}, 100, labels=labels))
    view.look_at(0, 99, side=10)
    assert view.window == (range(10), range(90, 100))
    assert np.argwhere(view.plot().images[0].get_array().filled(0)).tolist() == [[1, 8]]
    view.zoom_in.click()
    assert view.side == 8 and view.zoom_in.disabled
    view.diagonal.value = True
    view.source.value = 50
    assert view.window == (range(46, 54), range(46, 54))
    view.whole.click()
    assert view.window == (range(100), range(100))
    with pytest.raises(wgbench.Error, match="out of range"):
        view.look_at(100, 0, side=10)
    plt.close("all")


@pytest.mark.parametrize(("typed", "fault"), [(" ", "is empty"), ("1,000", "takes one value")])
def test_a_field_that_makes_no_spec_is_named(explorer, typed, fault):
    explorer.form.fields["window"].value = typed
    explorer.buttons["measure"].click()
    assert explorer.status.text.startswith(f"The field window {fault}")


def test_a_click_on_the_ringed_point_restores_its_settings(explorer):
    explorer.measure("plain")
    explorer.form.show("bv:window=2")
    explorer.pointer.buttons[0].click()
    assert explorer.form.spec == "plain"


def test_a_misread_file_shows_and_its_options_are_remembered(explorer, small_crawl, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("page,link\nhome,news\nnews,shop\nshop,home\n")
    with pytest.warns(wgbench.Notice, match="header"):
        explorer.open(path)
    assert "header" in explorer.notices.text and "'page' -> 'link'" in explorer.loading.text
    explorer.path.value, explorer.options.value = str(path), "header=true"
    explorer.buttons["load"].click()
    assert explorer.graph.num_edges == 3 and explorer.notices.text == ""
    explorer.menu.value = small_crawl.name
    explorer.menu.value = str(path)
    assert explorer.graph.num_edges == 3


def test_options_are_typed_as_in_a_call_or_without_quotes():
    typed = """header=2, ids=names delimiter=; columns=[from, 1],mirror=false, node_file='a b'"""
    wanted = {"header": 2, "ids": "names", "delimiter": ";", "columns": ["from", 1]}
    assert parse_options(typed) == wanted | {"mirror": False, "node_file": "a b"}
    for mistake in ("header", "header=", "--header 1", "header= ids=keep", "ids=keep ids=names"):
        with pytest.raises(wgbench.Error, match="option"):
            parse_options(mistake)


def test_an_interrupted_grid_is_not_measured_with_the_next_point(small_crawl, tmp_path, define):
    define()
    study = Study("synthetic:nodes=100", tmp_path)
    study.budget, built, bars = 0, [], []
    explorer = Explorer(small_crawl, study=study)

    def interrupt(step, share):
        if step.name == "spare:share=0.25":
            raise KeyboardInterrupt

    def watch(step, share):
        built.extend([step.name] if step.kind is Kind.BUILD and share else [])
        bars.append(explorer.progress.layout.display)

    explorer.form.show("spare")
    with listening(interrupt):
        explorer.buttons["grid"].click()
    assert explorer.status.text.startswith("Interrupted. The plot is as it was")
    assert explorer.points.empty
    explorer.form.show("plain")
    with listening(watch):
        explorer.buttons["measure"].click()
    assert built == list(explorer.points["spec"]) == ["plain"]
    assert set(bars) == {None} and explorer.progress.bar.value == 1
    assert explorer.progress.layout.display == "none"
