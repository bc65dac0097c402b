"""The configurations behind the papers' names, as a default run has them."""

from wgbench.papers.k2.configurations import HYBRID5, HYBRID37
from wgbench.papers.re_pair.configurations import (
    GMR,
    GMR_2,
    PLAIN_IDS,
    PLAIN_RULES,
    WT,
    gmr_curve,
    re_pair_curve,
    webgraph_curve,
)
from wgbench.representation.registry import twice

__all__ = ["GMR", "GMR_2", "HYBRID5", "HYBRID37", "PLAIN_IDS", "PLAIN_RULES", "WT", "twice"]

GMR_CURVE, RE_PAIR_CURVE, WEBGRAPH_CURVE = gmr_curve(), re_pair_curve(), webgraph_curve()
RE_PAIR_TWICE = list(map(twice, RE_PAIR_CURVE))
WEBGRAPH_TWICE = list(map(twice, WEBGRAPH_CURVE))
