"""Degree and gap distributions, and power laws fitted to them.

A distribution is a histogram: `counts[x]` is how often the value x occurs.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from scipy import optimize, special

from wgbench.bits.stream import to_natural
from wgbench.graph import Graph
from wgbench.report.style import log_scale
from wgbench.runtime import Array, query_kernel

_SMALLEST_TAIL = 0.05  # of the positive values: a fit to fewer says little about the graph
_WORST_FIT = 0.1  # a law that is further from the data is not drawn


class PowerLaw(NamedTuple):
    """p(x) is proportional to x^-exponent, from `smallest` to the largest value seen."""

    exponent: float
    smallest: int
    distance: float  # Kolmogorov-Smirnov: the largest gap between the data's and the law's CDF


def gap_counts(graph: Graph) -> Array:
    """Count the gaps between the successors of each list, as Boldi's lecture defines them.

    A list's first gap is signed, from the node itself, and is mapped to a natural.

    Args:
        graph: The graph.

    Returns:
        How often each gap occurs. Gaps are raised by one, so that they start at 1.

    Example:
        >>> gap_counts(wgbench.Graph.from_edges([0, 0, 0], [0, 1, 2])).tolist()[:2]
        [0, 3]
    """
    counts = np.zeros(2 * graph.num_nodes + 1, np.int64)
    _count_gaps(graph.indptr, graph.indices, counts)
    return np.trim_zeros(counts, "b")


def distributions(graph: Graph) -> dict[str, Array]:
    """Count a graph's degrees and gaps.

    Args:
        graph: The graph.

    Returns:
        For each quantity, how often each of its values occurs.

    Example:
        >>> distributions(wgbench.Graph.from_edges([0, 0], [1, 2]))["outdegree"].tolist()
        [2, 0, 1]
    """
    return {
        "outdegree": np.bincount(graph.outdegrees()),
        "indegree": np.bincount(graph.indegrees()),
        "gap": gap_counts(graph),
    }


def fit_power_law(counts: Array) -> PowerLaw:
    """Fit a power law by maximum likelihood (Clauset, Shalizi and Newman).

    Args:
        counts: How often each value occurs.

    Returns:
        The law, from the starting value that fits best. Its exponent is NaN where fewer than three
        distinct positive values occur.

    Example:
        >>> counts = np.append(0, 1e6 / np.arange(1, 300) ** 2).round()
        >>> print(round(fit_power_law(counts).exponent, 1))
        2.0
    """
    values = np.flatnonzero(counts[1:]) + 1
    weights = counts[values]
    tail_share = np.cumsum(weights[::-1])[::-1] / max(weights.sum(), 1)
    candidates = min(int((tail_share >= _SMALLEST_TAIL).sum()), len(values) - 2)
    if candidates < 1:
        return PowerLaw(np.nan, 1, np.nan)
    starts = np.unique(np.geomspace(1, candidates, 16).astype(int)) - 1
    fits = [_fit(values[start:], weights[start:]) for start in starts]
    return min(fits, key=lambda fit: fit.distance)


def plot_distribution(counts: Array, law: PowerLaw, ax: Axes) -> Axes:
    """Plot a density in logarithmic bins, and the fitted law over its range if it does fit.

    Args:
        counts: How often each value occurs.
        law: What `fit_power_law` gave for them.
        ax: Where to draw.

    Returns:
        The matplotlib Axes.

    Example:
        >>> counts = gap_counts(wgbench.load("synthetic:nodes=1000"))
        >>> _, (ax,) = wgbench.study.panels(1)
        >>> plot_distribution(counts, fit_power_law(counts), ax).get_xscale()
        'log'
    """
    total, largest = counts[1:].sum(), len(counts) - 1
    if total == 0:
        return ax
    edges = np.unique(np.geomspace(1, largest + 1, 40).round().astype(int))
    density = np.add.reduceat(counts, edges[:-1]) / np.diff(edges) / total
    centres = np.sqrt(edges[:-1] * (edges[1:] - 1.0))
    ax.plot(centres[density > 0], density[density > 0], "o", markersize=3, label="measured")
    if law.distance > _WORST_FIT:
        ax.plot([], [], " ", label=f"no fit (KS {law.distance:.2f})")
    elif np.isfinite(law.exponent):
        ends = np.array([law.smallest, largest], float)
        scale = counts[law.smallest :].sum() / total / _mass(law.exponent, law.smallest, largest)
        ax.plot(ends, scale * ends**-law.exponent, label=f"exponent {law.exponent:.2f}")
    log_scale(ax, "xy")
    ax.legend(loc="lower left")
    return ax


def _mass(exponent: float, first: Array, last: Array) -> Array:
    """The sum of x^-exponent from `first` to `last`."""
    return special.zeta(exponent, first) - special.zeta(exponent, last + 1)


def _fit(values: Array, weights: Array) -> PowerLaw:
    first, last = values[0], values[-1]
    mean_log = np.average(np.log(values), weights=weights)
    best = optimize.minimize_scalar(
        lambda exponent: exponent * mean_log + np.log(_mass(exponent, first, last)),
        bounds=(1.001, 12),
        method="bounded",
    )
    fitted = _mass(best.x, first, values) / _mass(best.x, first, last)
    distance = np.abs(fitted - np.cumsum(weights) / weights.sum()).max()
    return PowerLaw(float(best.x), int(first), float(distance))


@query_kernel
def _count_gaps(indptr: Array, indices: Array, counts: Array) -> None:
    for node in range(len(indptr) - 1):
        for i in range(indptr[node], indptr[node + 1]):
            if i == indptr[node]:
                counts[to_natural(indices[i] - node) + 1] += 1
            else:
                counts[indices[i] - indices[i - 1]] += 1
