"""Every table, figure and headline claim of the five works, with a computed verdict.

A module per paper declares what to compare, in the terms of `model`. `verdicts` compares.
"""

from wgbench.report.scorecard import deflate, k2, lecture, re_pair, suel_yuan
from wgbench.report.scorecard.tolerances import tolerance_table
from wgbench.report.scorecard.verdicts import Scorecard, judge, plan_papers
from wgbench.report.study import Study

PAPERS = (suel_yuan.PAPER, lecture.PAPER, k2.PAPER, re_pair.PAPER, deflate.PAPER)


def plan(study: Study) -> None:
    """Declare what `score` will time."""
    plan_papers(study, PAPERS)


def score(study: Study) -> Scorecard:
    return judge(study, PAPERS)


__all__ = ["PAPERS", "Scorecard", "plan", "score", "tolerance_table"]
