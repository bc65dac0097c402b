"""A graph of which only the size is known, which is all that a plan needs."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from wgbench.datasets import is_still_to_fetch, is_synthetic, load_each
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.datasets.synthetic import CrawlParameters
from wgbench.experiment.records import RecordStore
from wgbench.graph import Graph
from wgbench.parameters import split_spec

_URL_BYTES = 80  # a guess at a crawl's mean, with the pointer to it


class Outline(Graph):
    """It has a name, counts and one URL, so that a notebook plans for it as for the real crawl."""

    def __init__(self, name: str, num_nodes: int, num_edges: int, synthetic: bool = False) -> None:
        super().__init__([0, 0], [], ["http://example.org/"], name=name, synthetic=synthetic)
        self.num_nodes, self.num_edges = num_nodes, num_edges


def outline_or_load(
    datasets: Sequence[str], options: Mapping[str, Any], store: RecordStore, download: bool
) -> list[Graph]:
    """Nothing is downloaded. A synthetic crawl is made only if the store may have some of it."""
    outlines = {name: _outline(name, store, download) for name in datasets}
    loaded = load_each([name for name in datasets if outlines[name] is None], options)
    return [outlines[name] or next(loaded) for name in datasets]


def bytes_held(graph: Graph) -> int:
    """What a loaded graph takes."""
    plain = 4 * graph.num_edges + 8 * graph.num_nodes
    if isinstance(graph, Outline):
        return plain + _URL_BYTES * graph.num_nodes
    return plain + (0 if graph.labels is None else graph.labels.data.nbytes + 8 * graph.num_nodes)


def _outline(name: str, store: RecordStore, download: bool) -> Outline | None:
    if is_synthetic(name):
        params = CrawlParameters.parse("synthetic", split_spec(name)[1])
        if any(each["dataset"] == params.spec for each in chain(store.builds(), store)):
            return None
        return Outline(params.spec, params.nodes, params.edges, synthetic=True)
    if is_still_to_fetch(name, urls=download):
        return Outline(name, CATALOGUE[name].num_nodes, CATALOGUE[name].num_edges)
    return None
