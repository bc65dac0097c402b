"""Every table, figure and headline claim of the five works, with a computed verdict.

Each paper's `claims` module declares what to compare, and the `judging` package compares.
"""

from wgbench.papers.deflate import claims as deflate
from wgbench.papers.judging.tolerances import SIZE, tolerance_table
from wgbench.papers.judging.verdicts import Scorecard, judge, plan_papers
from wgbench.papers.k2 import claims as k2
from wgbench.papers.published_values import errata
from wgbench.papers.re_pair import claims as re_pair
from wgbench.papers.suel_yuan import claims as suel_yuan
from wgbench.papers.webgraph import claims as lecture
from wgbench.study._study import Study

PAPERS = (suel_yuan.PAPER, lecture.PAPER, k2.PAPER, re_pair.PAPER, deflate.PAPER)


def plan(study: Study) -> None:
    """Declare what `score` will time."""
    plan_papers(study, PAPERS)


def score(study: Study) -> Scorecard:
    return judge(study, PAPERS)


__all__ = ["PAPERS", "SIZE", "Scorecard", "errata", "plan", "score", "tolerance_table"]
