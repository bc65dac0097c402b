"""The experiment behind the algorithms notebook."""

import numpy as np
import probes
import pytest
from matplotlib import pyplot as plt

import wgbench
from wgbench.errors import InvalidValueError, VerificationError
from wgbench.experiment.algorithm_timing import time_algorithms
from wgbench.methods.plain import Plain
from wgbench.report.algorithm_times import plot_times, relative_times
from wgbench.representation.registry import unregister


@pytest.fixture
def define():
    yield lambda build: wgbench.register(
        type("Odd", (Plain,), {"name": "odd", "build": staticmethod(build)})
    )
    unregister("odd")


def test_each_timed_run_is_a_point_at_its_real_size(small_crawl):
    other = wgbench.load("synthetic:nodes=500")
    times = time_algorithms([small_crawl, other], ["plain", "packed"], budget=100)
    assert len(times) == 20 and (times["seconds"] > 0).all() and times["left_out"].isna().all()
    ratios = relative_times(times).set_index(["graph", "spec"])
    own = times[times["graph"] == other.name]
    packed, plain = (own[own["spec"] == spec]["seconds"].iloc[0] for spec in ("packed", "plain"))
    assert ratios.loc[(other.name, "packed"), "bfs"] == packed / plain

    figure = plot_times(own)
    mebibytes = 4 * (other.num_nodes + 1 + other.num_edges) / 2**20
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[mebibytes, 1000 * plain]]
    plt.close(figure)


def test_what_does_not_fit_has_an_estimate_and_no_time(small_crawl):
    times = time_algorithms([small_crawl], ["plain"], budget=0)
    assert times["seconds"].isna().all() and (times["estimated_seconds"] > 0).all()
    assert times["left_out"].str.contains("budget").all()
    assert relative_times(times).empty
    figure = plot_times(times)
    assert figure.axes[0].get_title() == "bfs (1 not run)" and not figure.axes[0].lines
    plt.close(figure)


def test_a_wrong_answer_gets_no_time(small_crawl, define):
    def shifted(graph, params):
        return Plain.build(graph, params)._replace(targets=np.roll(graph.indices, 1))

    define(shifted)
    with pytest.raises(VerificationError, match="differs from the answer on plain"):
        time_algorithms([small_crawl], ["odd"], budget=100)


def test_a_method_that_refuses_the_graph_is_listed_with_its_reason(small_crawl, define):
    def refuse(graph, params):
        raise InvalidValueError("it needs URLs")

    define(refuse)
    assert set(time_algorithms([small_crawl], ["odd"], budget=1)["left_out"]) == {"it needs URLs"}


def test_shared_work_is_let_go_when_its_family_is_done(small_crawl, tmp_path):
    with probes.registered(tmp_path / "log") as log:
        specs = ["probe:fault=share", "probe_variant:fault=share", "stranger"]
        time_algorithms([small_crawl], specs, budget=0)
    assert [held for *_, held, _ in probes.notes(log, "build")] == ["0", "1", "0"]
