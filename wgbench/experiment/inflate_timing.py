"""How much of a query on a deflated graph is the inflating of its blocks."""

from functools import partial
from typing import Any

import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.records._intervals import Time
from wgbench.representation.registry import compress
from wgbench.runtime.closures import bind
from wgbench.timing._measure import entrant, goes_through_python, shared_fields
from wgbench.timing._rounds import Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Work
from wgbench.timing._workloads import Compiled, Lists, state_bytes
from wgbench.verification._verify import verify

_LEAST_BUDGET = 0.2  # a difference of two times needs more than the fewest rounds


def inflate_split(graph: Graph, spec: str, *, nodes: int = 2000, passes: int = 9) -> pd.DataFrame:
    """Time whole queries, and the decompressing of their blocks alone, in the same rounds.

    Args:
        graph: The graph.
        spec: A configuration of one of the Deflate methods.
        nodes: At least about so many are asked for in each pass.
        passes: The groups of rounds whose differences give the intervals.

    Returns:
        A row for each direction, with both times and their `ratio`.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> inflate_split(graph, "deflate_lists", nodes=10)["query"].tolist()
        ['successors']
    """
    compressed: Any = compress(graph, spec)
    if not hasattr(compressed, "inflate_kernel"):
        raise InvalidValueError(f"{spec} has no compressed blocks")
    if graph.num_edges == 0:
        raise InvalidValueError(f"{graph.name} has no edges, so there is nothing to time")
    verify(compressed, graph, sample=min(nodes, 200))
    samples, degree = Samples(compress(graph, "plain"), 0), graph.num_edges / graph.num_nodes
    entrants = [
        entrant(lambda: compressed, state_bytes(compressed), partial(_works, samples, is_whole))
        for is_whole in (True, False)
    ]
    [rough] = time_together(entrants[:1], Protocol(budget=0))
    budget = nodes * passes * degree * rough["successors"].value / 1e9
    wholes, parts = time_together(
        entrants, Protocol(passes=passes, budget=max(budget, _LEAST_BUDGET))
    )
    rows, common = [], shared_fields([wholes, parts])
    for query in wholes:
        whole, alone = (Time.estimated(each[query]) * (degree / 1000) for each in (wholes, parts))
        rows.append(
            {"graph": graph.name, "spec": compressed.spec, "query": query}
            | whole.columns("µs per query")
            | alone.columns("inflating")
            | (whole - alone).columns("decoding")
            | (whole / alone).columns("ratio")
            | {"spread": wholes[query].spread}
            | {"through_python": goes_through_python(compressed.statistics())}
            | common
        )
    return pd.DataFrame(rows)


def _works(samples: Samples, is_whole: bool, compressed: Any) -> dict[str, Work]:
    method = type(compressed)
    kernels = {"successors": method.successors_kernel if is_whole else method.inflate_kernel}
    if method.predecessors_kernel is not None:
        backward = method.predecessors_kernel if is_whole else method.inflate_backward_kernel
        kernels["predecessors"] = backward
    closures = {
        query: bind(kernel, compressed.state, compressed.new_scratch())
        for query, kernel in kernels.items()
    }
    return {
        query: Lists(Compiled(compressed, query, closure), samples, is_checked=is_whole)
        for query, closure in closures.items()
    }
