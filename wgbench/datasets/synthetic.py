"""A seeded synthetic crawl with the regularities that web-graph compression relies on.

Hosts are cut into directories, and those into pages; both sizes follow power laws. Pages are
numbered in URL order. Outdegrees follow a power law, and are alike within a directory. A page
takes its links from its host's template, copies those of a recent page of its directory, and
adds its own: runs of siblings, pages nearby on its host, and popular hosts.
"""

from typing import Any

import numpy as np

from wgbench.bits.random import random_below, random_fraction, random_state
from wgbench.bits.sorting import insertion_sort
from wgbench.datasets.synthetic_urls import make_urls
from wgbench.errors import InvalidValueError
from wgbench.graph import MAX_NODES, Graph, working_on
from wgbench.parameters import Parameters, join_spec, parameter
from wgbench.runtime import Array, inline_kernel, kernel, query_kernel

# Tail indexes of the Pareto laws: the density's exponent is one more.
_HOST_TAIL, _DIRECTORY_TAIL, _DEGREE_TAIL, _DISTANCE_TAIL = 0.8, 1.1, 1.7, 0.25
_SMALLEST_HOST, _SMALLEST_DIRECTORY = 12, 5
_LARGEST_HOST, _LARGEST_DIRECTORY, _LARGEST_WEIGHT = 30_000, 3_000, 150

_DEAD_END = 0.24  # pages with no links
_OWN_DEGREE = 0.2  # pages whose degree owes nothing to their directory
_TEMPLATE_SIZE = 8
_TEMPLATE_SHARE = 0.4  # of a list, at most
_FAITHFUL = 0.93  # the chance that each link of the model page is copied
_RUN, _OTHER_HOST = 0.2, 0.06  # the kinds of a page's own links; the rest are nearby


class CrawlParameters(Parameters):
    nodes: int = parameter(300_000, "number of pages", low=0, high=MAX_NODES)
    degree: float = parameter(10.0, "mean outdegree", low=0)
    seed: int = parameter(0, "the same seed gives the same crawl", low=0)

    @property
    def spec(self) -> str:
        return join_spec("synthetic", self.changed())

    @property
    def edges(self) -> int:
        if self.degree > self.nodes > 0:
            raise InvalidValueError(
                f"{self.nodes} nodes cannot have a mean degree of {self.degree}"
            )
        return round(self.nodes * self.degree)


def synthetic_crawl(**options: Any) -> Graph:
    """A crawl of `nodes` pages with round(nodes * degree) links."""
    params = CrawlParameters.parse("synthetic", options)
    with working_on(params.nodes, params.edges):
        return _crawl(params)


def _crawl(params: CrawlParameters) -> Graph:
    state, weights = random_state(params.seed), np.zeros(params.nodes)
    hosts, directories = _lay_out(state, params.nodes)
    _weigh_degrees(state, directories, weights)
    degrees = _scale(weights, params.edges)
    indptr = np.concatenate([[0], np.cumsum(degrees)])
    indices = np.empty(indptr[-1], np.int32)
    linked_from = np.full(params.nodes, -1, np.int32)
    _link(state, hosts, directories, indptr, indices, linked_from)
    return Graph(
        indptr,
        indices,
        make_urls(state, hosts, directories),
        name=params.spec,
        synthetic=True,
    )


@inline_kernel
def _pareto(state: Array, least: float, most: float, tail: float) -> float:
    """A Pareto variate, truncated to [least, most)."""
    reach = 1 - (least / most) ** tail
    return least * (1 - reach * random_fraction(state)) ** (-1 / tail)


@kernel
def _lay_out(state: Array, nodes: int) -> tuple[Array, Array]:
    """The first directory of each host and the first page of each directory, each with an end."""
    hosts = np.zeros(nodes // _SMALLEST_HOST + 2, np.int64)
    directories = np.zeros(nodes // _SMALLEST_DIRECTORY + 2 * len(hosts), np.int64)
    host = directory = page = 0
    while page < nodes:
        end = min(page + int(_pareto(state, _SMALLEST_HOST, _LARGEST_HOST, _HOST_TAIL)), nodes)
        size = 1  # the home page is a directory of its own
        while page < end:
            page = min(page + size, end)
            directory += 1
            directories[directory] = page
            size = int(_pareto(state, _SMALLEST_DIRECTORY, _LARGEST_DIRECTORY, _DIRECTORY_TAIL))
        host += 1
        hosts[host] = directory
    return hosts[: host + 1], directories[: directory + 1]


@query_kernel
def _weigh_degrees(state: Array, directories: Array, weights: Array) -> None:
    for directory in range(len(directories) - 1):
        usual = _pareto(state, 1, _LARGEST_WEIGHT / 10, _DEGREE_TAIL)
        for page in range(directories[directory], directories[directory + 1]):
            is_index = page == directories[directory]
            if is_index or random_fraction(state) < _OWN_DEGREE:
                weights[page] = _pareto(state, 0.7, _LARGEST_WEIGHT, _DEGREE_TAIL)
            else:
                weights[page] = usual
            if not is_index and random_fraction(state) < _DEAD_END:
                weights[page] = 0


def _scale(weights: Array, edges: int) -> Array:
    """Whole degrees in proportion to the weights, none above n, that add up to `edges`."""
    nodes = len(weights)
    degrees = np.zeros(nodes, np.int64)
    while missing := edges - int(degrees.sum()):
        has_room = degrees < nodes
        share = weights * has_room if (weights * has_room).any() else has_room
        wanted = share * (missing / share.sum())
        whole = wanted.astype(np.int64)
        whole[np.argsort(whole - wanted, kind="stable")[: missing - whole.sum()]] += 1
        degrees = np.minimum(degrees + whole, nodes)
    return degrees


@kernel
def _link(
    state: Array,
    hosts: Array,
    directories: Array,
    indptr: Array,
    indices: Array,
    linked_from: Array,
) -> None:
    template = np.empty(_TEMPLATE_SIZE, np.int64)
    lists = (indptr, indices, linked_from)
    for host in range(len(hosts) - 1):
        first, last = hosts[host], hosts[host + 1]
        template[0] = directories[first]
        for i in range(1, _TEMPLATE_SIZE):
            template[i] = directories[first + random_below(state, last - first)]
        for directory in range(first, last):
            start, end = directories[directory], directories[directory + 1]
            template[1] = start
            model = -1
            for page in range(start, end):
                if indptr[page] == indptr[page + 1]:
                    continue
                free = _inherit(state, lists, page, template, model)
                _invent(state, lists, page, free, hosts, directories, host, directory)
                _sort(indices[indptr[page] : indptr[page + 1]])
                degree = indptr[page + 1] - indptr[page]
                # A page much shorter than the model would make a poor one for the next.
                if model < 0 or 5 * degree >= 4 * (indptr[model + 1] - indptr[model]):
                    model = page


Lists = tuple[Array, Array, Array]  # indptr, indices, and the last page that linked to each node


@inline_kernel
def _add(lists: Lists, page: int, free: int, target: int) -> int:
    """Add a link if it is new and the list has room; return the next free index."""
    indptr, indices, linked_from = lists
    if free == indptr[page + 1] or linked_from[target] == page:
        return free
    linked_from[target] = page
    indices[free] = target
    return free + 1


@query_kernel
def _inherit(state: Array, lists: Lists, page: int, template: Array, model: int) -> int:
    indptr, indices, _ = lists
    free = indptr[page]
    for target in template[: int(_TEMPLATE_SHARE * (indptr[page + 1] - free))]:
        free = _add(lists, page, free, target)
    if model >= 0:
        for target in indices[indptr[model] : indptr[model + 1]]:
            if random_fraction(state) < _FAITHFUL:
                free = _add(lists, page, free, target)
    return free


@query_kernel
def _invent(
    state: Array,
    lists: Lists,
    page: int,
    free: int,
    hosts: Array,
    directories: Array,
    host: int,
    directory: int,
) -> None:
    full, nodes = lists[0][page + 1], directories[-1]
    home, host_end = directories[hosts[host]], directories[hosts[host + 1]]
    start, end = directories[directory], directories[directory + 1]
    misses = 0
    while free < full:
        kind, run = random_fraction(state), 1
        if misses > 8:  # the neighbourhood is used up: spill over to the pages that follow
            target, run = host_end, nodes
        elif kind < _RUN:
            target = start + random_below(state, end - start)
            run = min(int(_pareto(state, 2, _LARGEST_DIRECTORY, 1.0)), host_end - target)
        elif kind < _RUN + _OTHER_HOST:
            popularity = int(_pareto(state, 1, len(hosts), _DISTANCE_TAIL))
            target = directories[hosts[popularity * 2_654_435_761 % (len(hosts) - 1)]]
        else:
            distance = int(_pareto(state, 1, host_end - home + 1, _DISTANCE_TAIL))
            offset = page - home + (distance if random_fraction(state) < 0.5 else -distance)
            target = home + offset % (host_end - home)
        before = free
        for step in range(run):
            free = _add(lists, page, free, (target + step) % nodes)
            if free == full:
                break
        misses = misses + 1 if free == before else 0


@query_kernel
def _sort(items: Array) -> None:
    """Shell sort: the lists are short and nearly sorted, and Numba's own is slow to compile."""
    gap = max(len(items) // 8, 1)
    while gap:
        insertion_sort(items, len(items), gap)
        gap = max(gap * 3 // 7, 1) if gap > 1 else 0
