"""Samples of a graph's nodes that stand for all of them.

A few *hubs* hold a large share of the edges, so a plain random sample is usually too light and now
and then far too heavy. The nodes are therefore split into *strata* that are sampled apart: the
ordinary nodes, and the hubs by length of list. The ordinary nodes stay mixed, because a processor
would learn the branches of lists that are all alike.

Hubs that follow one another are quicker than hubs among other nodes. So there is also a *mixed*
order of all the nodes, for any method that is fast enough to do without strata.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wgbench.errors import VerificationError
from wgbench.labels import Labels
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.runtime import Array, query_kernel

DECK = 32  # ordinary nodes are dealt in decks, each a small copy of their population
_HAND = 8  # the fewest that are timed at once
SCAN_UNIT = 8  # a scan starts and stops at multiples of this
GOLDEN = (5**0.5 - 1) / 2  # steps of this share of a circle leave no region out for long

_SHORTEST_HUB = 32
_HUB_QUANTILE = 1 - 1 / 64
_HUB_STEP = 4  # the lists of a stratum of hubs are within this factor of one another
_SHORTEST_STREAM = 1 << 16  # a processor would learn a shorter order by heart
_MOST_LABELS = 1 << 18


class Stream(NamedTuple):
    """The nodes of a stratum, in units. Unit i is `nodes[starts[i]:starts[i + 1]]`."""

    nodes: Array
    starts: Array
    edges: Array  # those of all the units before each one
    checksums: Array  # likewise the sum of their targets, modulo 2**64
    laps: int = 1  # how often it goes through the stratum, each time in a new order

    @property
    def units(self) -> int:
        return len(self.starts) - 1


class Samples:
    """What is asked of every representation of one graph, and what each must answer.

    One scan of `reference` gives the answers.
    """

    def __init__(self, reference: Representation, seed: int) -> None:
        self.num_nodes, self.num_edges = reference.num_nodes, reference.num_edges
        degrees, sums = np.zeros((2, 2, self.num_nodes), np.int64)
        _add_up_lists(reference.scanner(), np.empty(self.num_nodes, np.int32), degrees, sums)
        random = np.random.default_rng(seed)
        self.strata: dict[str, list[Stream]] = {}
        self.mixed: dict[str, Stream] = {}
        self.longest: dict[str, Array] = {}  # the node with the longest list, alone
        for row, query in enumerate(("successors", "predecessors") if self.num_nodes else ()):
            self.strata[query] = _strata(degrees[row], sums[row], random)
            self.mixed[query] = _mixed(self.strata[query], degrees[row], sums[row])
            self.longest[query] = degrees[row].argmax(keepdims=True).astype(np.int32)
        self.scan = _stream(
            np.arange(self.num_nodes, dtype=np.int32), SCAN_UNIT, degrees[0], sums[0]
        )
        self.labelled: tuple[Array, Labels] | None = None  # random nodes, and their labels
        if reference.labels is not None:
            nodes = random.choice(self.num_nodes, min(self.num_nodes, _MOST_LABELS), replace=False)
            self.labelled = nodes, reference.labels.take(nodes)

    @cached_property
    def scan_effort(self) -> Array:
        """A guess at how far a scan has come at each unit, from 0 to 1: half nodes, half edges."""
        return (self.scan.starts / self.num_nodes + self.scan.edges / self.num_edges) / 2


def _strata(degrees: Array, sums: Array, random: np.random.Generator) -> list[Stream]:
    """The ordinary nodes, and then the hubs from the shortest lists up."""
    longest = max(np.quantile(degrees, _HUB_QUANTILE), _SHORTEST_HUB)
    is_hub = degrees > longest
    ordinary, hubs = (np.flatnonzero(some).astype(np.int32) for some in (~is_hub, is_hub))
    # By length of list and then by place, since both bear on what a query costs.
    magnitudes = np.frexp(degrees[ordinary])[1].astype(np.int8)
    ordinary = ordinary[np.argsort(magnitudes, kind="stable")]
    laps = math.ceil(_SHORTEST_STREAM / max(len(ordinary), DECK))
    dealt = np.concatenate([_deal(ordinary, random) for _ in range(laps)])
    strata = [_stream(dealt, _HAND, degrees, sums)._replace(laps=laps)]
    levels = (np.log(degrees[hubs] / longest) / np.log(_HUB_STEP)).astype(int)
    for level in np.unique(levels):
        strata.append(_stream(random.permutation(hubs[levels == level]), 1, degrees, sums))
    return strata


def _mixed(strata: list[Stream], degrees: Array, sums: Array) -> Stream:
    """Any stretch of it has its share of the hubs of each length."""
    ordinary, *others = strata
    if not others:
        return ordinary
    hubs = np.concatenate([each.nodes for each in others])
    hubs = np.tile(hubs[np.argsort(degrees[hubs], kind="stable")], ordinary.laps)
    laps = np.arange(len(hubs)) * ordinary.laps // len(hubs)
    places = (laps + np.arange(len(hubs)) * GOLDEN % 1) * len(ordinary.nodes) / ordinary.laps
    nodes = np.insert(ordinary.nodes, places.astype(np.int64), hubs)
    return _stream(nodes, _HAND, degrees, sums)._replace(laps=ordinary.laps)


def _deal(nodes: Array, random: np.random.Generator) -> Array:
    """Cut `nodes` into DECK piles. Each deck takes a random node of each pile, in random order."""
    spare = random.choice(len(nodes), len(nodes) % DECK, replace=False)
    piles = random.permuted(np.delete(nodes, spare).reshape(DECK, -1), axis=1)
    return np.append(random.permuted(piles.T, axis=1), nodes[spare])


def _stream(nodes: Array, unit: int, degrees: Array, sums: Array) -> Stream:
    starts = np.append(np.arange(0, len(nodes), unit), len(nodes))
    edges, checksums = (np.append(0, each[nodes].cumsum())[starts] for each in (degrees, sums))
    return Stream(nodes, starts, edges, checksums)


@query_kernel
def _add_up_lists(scanner: Cursor, out: Array, degrees: Array, sums: Array) -> None:
    """Row 0 of each table is for successors, and row 1 for predecessors."""
    for source in range(scanner.num_nodes):
        degrees[0, source] = successors(scanner, source, out)
        for target in out[: degrees[0, source]]:
            if not 0 <= target < scanner.num_nodes:
                raise VerificationError("a scan gave a target that is not a node")
            sums[0, source] += target
            degrees[1, target] += 1
            sums[1, target] += source
