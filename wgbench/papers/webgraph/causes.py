"""Experiments that explain why a claim of Boldi's lecture fails."""

import numpy as np
from scipy import special

from wgbench.bits.named_code import Code
from wgbench.papers.judging.experiments import changed
from wgbench.papers.judging.model import GRAPH, READING, Cause
from wgbench.runtime import Array

_OTHER_CODES = [Code("gamma"), Code("delta"), *(Code("zeta", k) for k in (2, 4, 5))]
_GAP_BITS = 40  # the law has no end, but its tail beyond this changes no ranking


def zeta_3_over_the_rest(values: Array, weights: Array) -> float:
    ours, *theirs = (weights @ code.lengths(values) for code in [Code("zeta", 3), *_OTHER_CODES])
    return ours / min(theirs)


def other_law(exponent: float) -> Cause:
    starts = 1 << np.arange(_GAP_BITS + 1)  # every code is as long throughout each of these ranges
    return Cause(
        GRAPH,
        "The ratio depends on nothing but how the gaps are distributed. Under the lecture's power "
        "law it is {}, so these gaps depart from that law",
        measure=lambda _: zeta_3_over_the_rest(
            starts[:-1] - 1, -np.diff(special.zeta(exponent, starts))
        ),
    )


_UNLIMITED = changed("bv", max_ref=-1)
USED_UP_CHAINS = Cause(
    READING,
    "We keep WebGraph's usual limit on chains. With a wide window more pages reach that limit, and "
    "later ones cannot copy from them. With no limit, the ratio is {}",
    _UNLIMITED,
)
USUAL_LIMIT = Cause(
    READING, "We keep WebGraph's usual limit on chains. With no limit, the ratio is {}", _UNLIMITED
)
