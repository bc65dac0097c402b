"""What a sweep says to choose."""

import pandas as pd

import wgbench
from wgbench.study import better_than_defaults, choices


def points(*rows, width=0.01):
    frame = pd.DataFrame(rows, columns=["spec", "bits_per_edge", "successors_ns"])
    frame = frame.assign(graph="g", method=frame["spec"].str.split(":").str[0], external=False)
    times = frame["successors_ns"]
    return frame.assign(successors_low=times * (1 - width), successors_high=times * (1 + width))


SWEEP = [
    ("repair", 6, 50),
    ("repair:a=1", 5, 40),
    ("repair:a=2", 4, 60),
    ("bv", 7, 45),
    ("k2", 3, 99),
]


def test_a_default_is_beaten_only_by_its_own_method_and_beyond_doubt():
    assert list(better_than_defaults(points(*SWEEP))) == [("repair", "repair:a=1")]
    assert list(better_than_defaults(points(*SWEEP, width=0.2))) == []
    unsure = better_than_defaults(points(*SWEEP, width=0.2), beyond_doubt=False)
    assert list(unsure) == [("repair", "repair:a=1")]


def test_a_plot_names_the_better_setting():
    ax = wgbench.plot.pareto(points(*SWEEP))
    assert any("defaults: repair:a=1." in " ".join(text.get_text().split()) for text in ax.texts)


def test_a_smaller_one_that_may_be_as_fast_is_named():
    frame = points(("bv", 7, 45), ("stripes", 3, 46), ("k2", 2, 99), width=0.05)
    frame[["predecessors_ns", "scan_ns", "build_s"]] = float("nan")
    row = choices(frame, frame).set_index("need").loc["the smallest that is as fast as bv"]
    assert row[["spec", "tied_with"]].tolist() == ["bv", "stripes"]


def test_each_need_gets_its_own_choice_and_never_a_rival():
    frame = points(*SWEEP, ("repair:a=3", 6.5, 30), ("plain", 30, 1), ("theirs", 1, 1))
    frame = frame.assign(external=frame["spec"] == "theirs")
    frame[["predecessors_ns", "scan_ns", "build_s"]] = float("nan")
    assert choices(frame, frame).set_index("need")["spec"].to_dict() == {
        "the least space": "k2",
        "the best balance": "k2",  # 3 * 99**0.263 is 10.0, and the next is 11.7
        "the smallest that is as fast as bv": "repair:a=1",
        "the fastest that is as small as bv": "repair:a=3",
        "the fastest": "plain",
    }
