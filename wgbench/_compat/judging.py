"""Released helpers of the scorecard."""

from wgbench.papers.judging.causes import traced
from wgbench.papers.judging.model import Claim
from wgbench.papers.judging.outcomes import Line


def cause_of(claim: Claim, line: Line, lines: list[Line]) -> str:
    return traced(claim, line, lines)[1]
