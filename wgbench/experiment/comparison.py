"""The table of a sweep, for representations that are already built."""

from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from wgbench.errors import InvalidValueError, VerificationError, notify
from wgbench.experiment._building import describe
from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL, ordering
from wgbench.records import _origin as origin
from wgbench.records._fields import new_record, to_frame
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration, compress
from wgbench.representation.undirected import Undirected
from wgbench.timing._estimates import DISTURBED
from wgbench.timing._measure import check_is_compressed, time_representations
from wgbench.timing._rounds import Protocol
from wgbench.timing._samples import Samples
from wgbench.verification._verify import prove, verify, verify_urls


def compare(
    representations: Iterable[Representation], graph: Graph | None = None, **protocol: float
) -> pd.DataFrame:
    """Time representations that are already built, in the same rounds.

    Args:
        representations: They may be of different graphs, such as two orderings of one.
        graph: If it is given, each is first verified against it. If not, each is verified
            against what the first of its graph decodes to.
        **protocol: `budget`, `passes` and `seed`, as for `wgbench.measure`.

    Returns:
        The table of `wgbench.sweep`, with a row for each and without build times.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> both = [wgbench.compress(graph, spec) for spec in ("bv", "k2")]
        >>> wgbench.compare(both, graph, budget=0.01)["spec"].tolist()
        ['bv', 'k2']
    """
    is_one = isinstance(representations, str) or not isinstance(representations, Iterable)
    chosen: list[Representation] = [representations] if is_one else [*representations]  # type: ignore[list-item]
    if not chosen:
        raise InvalidValueError("compare needs at least one representation")
    for compressed in chosen:
        check_is_compressed(compressed)
    settings = Protocol.parse("compare", protocol)

    graphs: list[Graph] = []
    for compressed in chosen:
        if graph is not None:
            prove(compressed, graph, settings.seed)
        graphs.append(_proven_source(compressed, graphs, settings.seed) if graph is None else graph)
    samples = {
        each: Samples(compress(each, "plain"), settings.seed) for each in dict.fromkeys(graphs)
    }
    times = time_representations(chosen, [samples[each] for each in graphs], settings)
    if times[0]["disturbed"] and settings.budget:
        notify(DISTURBED)
    return to_frame(
        new_record(source, ordering(ORIGINAL), _configuration(each), settings)
        | origin.environment()
        | describe(each)
        | own
        | {"reused": False, "build_reused": True}
        for each, source, own in zip(chosen, graphs, times, strict=True)
    )


def _configuration(compressed: Representation) -> Configuration:
    stored = compressed.half if isinstance(compressed, Undirected) else compressed
    return Configuration(type(stored), compressed.params)


def _proven_source(compressed: Representation, known: list[Graph], seed: int) -> Graph:
    """The graph among `known` that it holds, or else a new one from its scan."""
    for graph in dict.fromkeys(known):
        with suppress(VerificationError):
            verify(compressed, graph, seed=seed)
            if graph.labels is not None:
                verify_urls(compressed, graph)
            return graph
    decoded = compressed.to_graph()
    name, synthetic = compressed.source
    graph = Graph(decoded.indptr, decoded.indices, decoded.labels, name=name, synthetic=synthetic)
    verify(compressed, graph, seed=seed)
    if any(other.name == graph.name and other != graph for other in known):
        notify(f"{compressed.spec} holds another {graph.name!r} than those before it")
    return graph
