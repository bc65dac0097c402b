"""A failure gets a cause only from an experiment in which its verdict turns."""

import numpy as np
import pytest

import wgbench
from wgbench.papers import scorecard
from wgbench.papers.judging import model
from wgbench.papers.judging._suspects import ANY_ORDER, LINKS_PER_PAGE, usual_blocks
from wgbench.papers.judging.experiments import changed, dense_part, part_of
from wgbench.papers.judging.model import Cause, Claim, Number
from wgbench.papers.judging.verdicts import Scorecard, judge
from wgbench.study._study import Study

NO_WINDOW = Cause(model.THE_CLAIM, "With no window at all it is {}", changed("bv", window=0))
NO_INTERVALS = Cause(model.GRAPH, "Intervals: {}", changed("bv", min_interval=0))


def as_real(graph):
    return wgbench.Graph(graph.indptr, graph.indices, name="mine")


def in_blocks(degrees):
    """Each block of 1024 pages has its own number of links a page, and keeps them to itself."""
    sources = np.repeat(np.arange(1024 * len(degrees)), np.repeat(degrees, 1024))
    targets = sources // 1024 * 1024 + np.random.default_rng(0).integers(1024, size=len(sources))
    return wgbench.Graph.from_edges(sources, targets, name="mine")


@pytest.fixture
def card(tmp_path, small_crawl):
    """The scorecard of one claim. By default that is one which fails."""

    def card(*suspects, graph=None, measure=None, expected=model.SAME_SIZE):
        study = Study([], tmp_path)
        study.graphs = [graph or as_real(small_crawl)]
        measure = measure or (lambda g: g.space_ratio("bv:window=0", "bv"))
        claim = Claim("Here", "No window is needed", measure, expected)
        return judge(study, [model.Paper("none", "Nobody", (), [claim], suspects=suspects)])

    return card


def test_a_cause_is_given_only_if_its_experiment_bears_it_out(card):
    untraced = card(NO_INTERVALS)
    assert untraced.items["cause"].tolist() == [
        "not traced: Our experiments on the graph do not explain it"
    ]
    assert "has not been traced" in untraced.by_paper()["findings"][0]
    broken = Cause(model.GRAPH, "{}", changed("bv", window=-1))
    found = card(NO_INTERVALS, broken, NO_WINDOW)
    assert found.failures()["cause"].tolist() == ["the claim: With no window at all it is 1"]
    assert (
        "Failed, because of the claim: “No window is needed” (" in found.by_paper()["findings"][0]
    )
    assert found.persistence()["mine"][0].startswith("fails (")


def test_a_value_that_passes_over_the_allowed_range_has_not_turned_the_verdict(card):
    (cause,) = card(NO_WINDOW, expected=model.near(Number(1.1, "size"))).items["cause"]
    assert cause.startswith("not traced")


@pytest.mark.parametrize(
    ("control", "cause"), [(NO_INTERVALS, "the claim"), (NO_WINDOW, "not traced")]
)
def test_a_cause_falls_if_its_control_turns_the_verdict_too(card, control, cause):
    (found,) = card(NO_WINDOW._replace(control=control.change)).items["cause"]
    assert found.startswith(cause)


def test_the_ordering_is_a_suspect(card, small_crawl):
    shuffled = as_real(wgbench.reorder(small_crawl, "random"))
    smaller = model.below(Number(0.8 * wgbench.compress(shuffled, "bv").bits_per_edge, "size"))
    found = card(*ANY_ORDER, graph=shuffled, measure=lambda g: g.space("bv"), expected=smaller)
    assert found.items["cause"][0].startswith("the ordering: With its pages in bfs order")


def test_the_links_per_page_are_a_suspect(card):
    graph = in_blocks([2, 20, 3, 1, 40, 2, 1, 25, 1])
    assert np.flatnonzero(usual_blocks(graph)).tolist() == [1, 7]
    offsets = lambda g: g.bits("plain", "offsets") / g.graph.num_edges  # noqa: E731
    usual = offsets_of(part_of(graph, usual_blocks(graph), "part"))
    found = card(
        LINKS_PER_PAGE, graph=graph, measure=offsets, expected=model.near(Number(usual, "size"))
    )
    assert found.items["cause"][0].startswith("the graph: The papers' crawls have 15 to")


def offsets_of(graph):
    return wgbench.compress(graph, "plain").space()["offsets"] / graph.num_edges


def test_a_scorecard_that_a_program_makes_of_the_tables_has_the_same_findings(card, tmp_path):
    lacking = judge(Study([], tmp_path), scorecard.PAPERS[2:3])
    for whole, words in ((card(NO_WINDOW), "because of the claim"), (lacking, "This run lacks")):
        (text,) = whole.by_paper()["findings"]
        own = Scorecard(whole.items, whole.headlines, whole.values)
        assert words in text and own.by_paper()["findings"].tolist() == [text]


def test_the_dense_part_is_as_dense_as_eu():
    graph = in_blocks([2, 40, 3, 20, 1])
    part = dense_part(graph)
    assert part.num_nodes == 2048
    assert part.num_edges == graph.outdegrees().reshape(5, -1)[[1, 3]].sum()
