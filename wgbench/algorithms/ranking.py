"""PageRank (Page, Brin, Motwani and Winograd) and HITS (Kleinberg), by scans or by products."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgbench.errors import Error, InvalidValueError
from wgbench.parameters import Parameters, parameter
from wgbench.representation._weights import WeightScan, scan_weights
from wgbench.representation.batch import checked_nodes
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.products import Products, WeightedProducts
from wgbench.representation.scans import WHOLE, Sums, add_to, node_count, send
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

Weights = Mapping[int, float] | Array

_TOTAL_CHANGE = 1e-9  # where PageRank stops by default
_FEWEST_SCANS, _MOST_SCANS = 1000, 100_000  # that PageRank is allowed by default
_ROUNDING = 1e-13  # a smaller residual is noise, and following it would break a tie at random


class ConvergenceError(Error, RuntimeError):
    """An iteration did not reach its tolerance.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0], [1]), "bv")
        >>> wgbench.algorithms.pagerank(compressed, max_iter=1)
        Traceback (most recent call last):
        wgbench.algorithms.ranking.ConvergenceError: ...
    """


class _Limits(Parameters):
    alpha: float = parameter(0.0, low=0, high=1)
    max_iter: int = parameter(1, low=1)
    tol: float = parameter(0.0, low=0)


def pagerank(
    compressed: Representation,
    alpha: float = 0.85,
    *,
    personalization: Weights | None = None,
    max_iter: int | None = None,
    tol: float | None = None,
    nstart: Weights | None = None,
    dangling: Weights | None = None,
    weighted: bool = False,
    must_converge: bool = True,
) -> NDArray[np.float64]:
    """Find the share of its time that a random surfer spends on each page.

    The arguments are NetworkX's, but for `weighted`. The weights of pages are an array, or a dict
    of nodes and their weights.

    Args:
        compressed: Any representation.
        alpha: The chance that the surfer follows a link, and does not jump.
        personalization: The weights of the pages that it jumps to. By default all are alike.
        max_iter: The most scans of the graph. By default, as many as any graph can need for this
            `alpha` and `tol`, though at least 1,000 and at most 100,000.
        tol: It stops when the ranks change by less than this per node: by default 1e-9 in all.
        nstart: The ranks to start from.
        dangling: Where it goes from a page without links. By default it jumps.
        weighted: Whether it chooses among a page's links in proportion to their weights.
        must_converge: Whether to raise `ConvergenceError` when `max_iter` is reached.

    Returns:
        Each node's rank, as float64 values that sum to 1.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "bv")
        >>> wgbench.algorithms.pagerank(compressed).round(2).tolist()
        [0.21, 0.21, 0.57]
    """
    size = node_count(compressed)
    tol = _TOTAL_CHANGE / max(size, 1) if tol is None else tol
    limits = _Limits.parse("pagerank", {"alpha": alpha, "tol": tol})
    max_iter = _scans_needed(limits.alpha, size * limits.tol) if max_iter is None else max_iter
    limits = _Limits.parse("pagerank", limits.as_dict() | {"max_iter": max_iter})
    if size == 0:
        return np.empty(0)
    jump = _distribution(personalization, size, "personalization")
    stranded = jump if dangling is None else _distribution(dangling, size, "dangling")
    ranks = _distribution(nstart, size, "nstart").copy()
    follow = _by_weight(compressed) if weighted else partial(_follow_links, Products(compressed))
    for _ in range(limits.max_iter):
        following = follow(ranks)
        # What did not arrive anywhere was held by nodes without successors.
        lost = max(1.0 - following.sum(), 0.0)
        change = _damp(following, ranks, limits.alpha, lost, stranded, jump)
        ranks = following
        if change < size * limits.tol:
            return ranks
    if must_converge:
        raise _not_converged("pagerank", limits)
    return ranks


def hits(
    compressed: Representation,
    *,
    max_iter: int = 1000,
    tol: float = 1e-10,
    nstart: Weights | None = None,
    normalized: bool = True,
    must_converge: bool = True,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Score each page as a hub, which points to good authorities, and as an authority.

    For the adjacency matrix A, the authorities are the leading eigenvector of A'A, and the hubs are
    A times that. The arguments are NetworkX's.

    Args:
        compressed: Any representation.
        max_iter: The most scans of the graph.
        tol: It stops when the eigenvector's relative residual is below this.
        nstart: The authorities to start from, as an array or a dict of nodes and weights.
        normalized: Whether each result sums to 1. If not, the authorities have length 1.
        must_converge: Whether to raise `ConvergenceError` when `max_iter` is reached.

    Returns:
        The hubs and the authorities, as two float64 arrays.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "bv")
        >>> [scores.round(2).tolist() for scores in wgbench.algorithms.hits(compressed)]
        [[0.5, 0.5, 0.0], [0.0, 0.0, 1.0]]
    """
    size = node_count(compressed)
    limits = _Limits.parse("hits", {"max_iter": max_iter, "tol": tol})
    if compressed.num_edges == 0:
        return np.zeros(size), np.zeros(size)
    products = Products(compressed)
    start = _distribution(nstart, size, "nstart")
    authorities, has_converged = _leading_eigenvector(products, start, limits)
    if must_converge and not has_converged:
        raise _not_converged("hits", limits)
    # The true vector has no negative entry, so whatever is below zero is error.
    authorities = np.maximum(authorities * math.copysign(1, authorities.sum()), 0)
    hubs = _hub_scores(products, authorities)
    if not hubs.any():
        raise InvalidValueError("nstart must give weight to a node that has a predecessor")
    if normalized:
        hubs /= hubs.sum()
        authorities /= authorities.sum()
    return hubs, authorities


def _scans_needed(alpha: float, change: float) -> int:
    """The first scan changes the ranks by at most 2, and each other by `alpha` times the last."""
    if not (0 < alpha < 1 and 0 < change < 2):
        return _FEWEST_SCANS
    needed = math.ceil((math.log(change) - math.log(2)) / math.log(alpha)) + 2
    return min(max(needed, _FEWEST_SCANS), _MOST_SCANS)


def _by_weight(compressed: Representation) -> Callable[[Array], Array]:
    products = WeightedProducts(compressed)
    if products.weights.state.has_negative:
        raise InvalidValueError("pagerank cannot follow links whose weights are negative")
    share = products.with_weights(_share_ranks_by_weight)
    return lambda ranks: products.scans.sum_at_targets(share, ranks, 1.0)


# A method's own products and a scan, which does both steps at once, round in the same places.


def _follow_links(products: Products, ranks: Array) -> Array:
    if products.kernels is None:
        return products.scans.sum_at_targets(_share_ranks, ranks, 1.0)
    shares = np.empty(len(ranks), np.int64)
    _round_shares(ranks, products.outdegrees, shares)
    return products.transposed_times(shares) / WHOLE


def _hub_scores(products: Products, unit: Array) -> Array:
    scale = _unit_scale(len(unit))
    return products.times(_rounded(unit, scale)) / scale


def _image(products: Products, unit: Array) -> Array:
    """A'A times a unit vector. The number of edges, which is its trace, bounds every entry."""
    bound = products.scans.compressed.num_edges
    if products.kernels is None:
        whole = _rounded(unit, _unit_scale(len(unit)))
        return products.scans.sum_at_targets(_share_hub_scores, whole, bound)
    scale = WHOLE / bound
    return products.transposed_times(_rounded(_hub_scores(products, unit), scale)) / scale


@inline_kernel
def _unit_scale(size: int) -> float:
    """For a unit vector, whose items add up to at most the root of their number."""
    return WHOLE / math.sqrt(size)


def _rounded(values: Array, scale: float) -> Array:
    return np.rint(values * scale).astype(np.int64)


def _leading_eigenvector(products: Products, start: Array, limits: _Limits) -> tuple[Array, bool]:
    """Of A'A, by Knyazev's LOBPCG with one vector, and whether it converged.

    Each step takes the best vector in the span of the current one, the last step and the
    residual. The power method, at the same scan per step, stalls where two communities are nearly
    equally strong.
    """
    basis, images = np.zeros((2, 3, len(start)))  # orthonormal rows, and A'A times each
    basis[0] = start / math.sqrt(_dot(start, start))
    images[0] = _image(products, basis[0])
    rows = 1
    for scans_done in range(1, limits.max_iter + 1):
        residual = images[0].copy()
        for row in [*basis[:rows]] * 2:  # twice, because nearly all of it cancels
            residual -= _dot(row, residual) * row
        length = math.sqrt(_dot(residual, residual))
        if length <= max(limits.tol, _ROUNDING) * _dot(basis[0], images[0]):
            return basis[0], True
        if scans_done == limits.max_iter:
            break
        basis[rows] = residual / length
        images[rows] = _image(products, basis[rows])
        projected = np.einsum("in,jn->ij", basis[: rows + 1], images[: rows + 1])
        best = np.zeros(3)
        best[: rows + 1] = np.linalg.eigh(projected + projected.T)[1][:, -1]
        moved = math.hypot(*best[1:])
        if moved == 0:
            return basis[0], True
        step = np.append(-moved, best[0] * best[1:] / moved)
        _recombine(basis, best, step)
        _recombine(images, best, step)
        rows = 2
    return basis[0], False


def _dot(first: Array, second: Array) -> float:
    """Not by BLAS, whose rounding depends on its number of threads."""
    return float(np.einsum("i,i", first, second))


def _distribution(weights: Any, size: int, name: str) -> Array:
    """Read-only weights that sum to 1, from an array, from {node: weight}, or uniform for None."""
    if weights is None:
        return np.broadcast_to(1 / size, size)
    nodes = checked_nodes(weights.keys(), size) if isinstance(weights, Mapping) else None
    try:
        values = np.array(weights if nodes is None else list(weights.values()), float)
        if nodes is not None:
            values = np.bincount(nodes, values, size)
    except (TypeError, ValueError):
        raise InvalidValueError(f"{name} must hold numbers") from None
    if values.shape != (size,):
        raise InvalidValueError(f"{name} needs a weight for each of the {size} nodes")
    if not (values.min() >= 0 and 0 < values.sum() < math.inf):
        raise InvalidValueError(f"{name} must be finite, not negative and not all zero")
    return np.broadcast_to(values / values.sum(), size)


def _not_converged(name: str, limits: _Limits) -> ConvergenceError:
    return ConvergenceError(
        f"{name} did not converge in {limits.max_iter} iterations: "
        "raise max_iter or tol, or pass must_converge=False"
    )


@query_kernel
def _share_ranks(
    scanner: Cursor,
    out: Array,
    start: int,
    stop: int,
    ranks: Array,
    scale: float,
    near: Array,
    far: Array,
) -> None:
    for node in range(start, stop):
        count = successors(scanner, node, out)
        if count:
            send(scale * ranks[node] / count, out, count, start, stop, near, far)


@query_kernel
def _share_ranks_by_weight(
    scan: WeightScan,
    scanner: Cursor,
    out: Array,
    start: int,
    stop: int,
    ranks: Array,
    scale: float,
    near: Array,
    far: Array,
) -> None:
    sums, weights = Sums(near, far, start, stop), scan.weights
    for node in range(start, stop):
        count, largest, total = successors(scanner, node, out), 0.0, 0.0
        scan_weights(scan, node, count)
        for i in range(count):
            largest = max(largest, weights[i])
        if largest == 0:
            continue  # as if it had no links
        for i in range(count):
            weights[i] /= largest  # or their sum might overflow
            total += weights[i]
        share = scale * ranks[node] / total
        for i in range(count):
            add_to(sums, out[i], signed(np.rint(share * weights[i])))


@query_kernel
def _round_shares(ranks: Array, outdegrees: Array, shares: Array) -> None:
    for node in range(len(ranks)):
        shares[node] = np.rint(WHOLE * ranks[node] / max(outdegrees[node], 1))


@query_kernel
def _damp(
    arrived: Array, ranks: Array, alpha: float, lost: float, stranded: Array, jump: Array
) -> float:
    """Turn what arrived by links into the next ranks. Returns their distance from `ranks`."""
    change = 0.0
    for node in range(len(ranks)):
        arrived[node] = alpha * (arrived[node] + lost * stranded[node]) + (1 - alpha) * jump[node]
        change += abs(arrived[node] - ranks[node])
    return change


@query_kernel
def _share_hub_scores(
    scanner: Cursor,
    out: Array,
    start: int,
    stop: int,
    authorities: Array,
    scale: float,
    near: Array,
    far: Array,
) -> None:
    for node in range(start, stop):
        count, score = successors(scanner, node, out), 0
        for i in range(count):
            score += authorities[unsigned(out[unsigned(i)])]
        send(score / _unit_scale(len(authorities)) * scale, out, count, start, stop, near, far)


@query_kernel
def _recombine(rows: Array, first: Array, second: Array) -> None:
    """Replace the first two of three rows by these combinations of all three."""
    for i in range(rows.shape[1]):
        x, y, z = rows[0, i], rows[1, i], rows[2, i]
        rows[0, i] = first[0] * x + first[1] * y + first[2] * z
        rows[1, i] = second[0] * x + second[1] * y + second[2] * z
