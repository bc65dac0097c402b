"""How small a graph can be made without random access, and what makes it so."""

from contextlib import suppress

import numpy as np
import pandas as pd

from wgbench.errors import InvalidValueError, VerificationError
from wgbench.files import cache_folder, replacing
from wgbench.formats import _archive
from wgbench.formats._archive._facts import KINDS_OF_FACT
from wgbench.formats._archive._levels import LEVELS, STRONGEST_LEVEL, checked_level
from wgbench.formats._archive._links import coded_links
from wgbench.graph import Graph, checked_graph
from wgbench.runtime.sources import digest_of, source_digest
from wgbench.runtime.threads import parallel_map


def smallest_known_size(graph: Graph) -> float:
    """Measure the graph's archive at its strongest level, without labels.

    No method that we know of makes a smaller file, with or without random access. It is not a lower
    bound: a better model would beat it. The archive is decoded and compared with the graph, which
    takes some microseconds per edge, and the answer is kept in the cache folder.

    Args:
        graph: The graph.

    Returns:
        The bits per edge of the whole file. In a table's column `smallest_known_size`, it becomes
        an upright line in `wgbench.plot.pareto`.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> wgbench.smallest_known_size(graph) < wgbench.compress(graph, "stripes").bits_per_edge
        True
    """
    links = _links_of(graph)
    path = cache_folder() / "archive-sizes" / digest_of([graph.digest, source_digest([__name__])])
    with suppress(OSError, ValueError):
        return 8 * int(path.read_text()) / graph.num_edges
    data = _archive.packed(links, STRONGEST_LEVEL)
    if _archive.unpacked(data, graph.name, []) != links:
        raise VerificationError(f"the archive of {graph.name} does not decode to it")
    with suppress(OSError), replacing(path) as temporary:
        temporary.write_text(str(len(data)))
    return 8 * len(data) / graph.num_edges


def what_contexts_are_worth(graph: Graph, level: int = STRONGEST_LEVEL) -> pd.DataFrame:
    """Make the archive's model blind to one kind of fact at a time, and measure what that costs.

    Args:
        graph: The graph.
        level: That of the archive.

    Returns:
        A row for the whole model and one for each kind, with the bits per edge of the coded links.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> wgbench.study.what_contexts_are_worth(graph)["without"].tolist()[:2]
        ['Nothing', 'The rows just above']
    """
    links, whole = _links_of(graph), LEVELS[checked_level(level)]
    kinds = {"Nothing": dict[str, str]()} | KINDS_OF_FACT
    sizes = parallel_map(
        lambda facts: len(coded_links(links, whole.without(facts))), kinds.values()
    )
    bits = 8 * np.array(sizes) / graph.num_edges
    columns = {
        "without": list(kinds),
        "bits_per_edge": bits,
        "more (%)": 100 * (bits / bits[0] - 1),
    }
    return pd.DataFrame({"graph": graph.name} | columns)


def _links_of(graph: Graph) -> Graph:
    checked_graph(graph)
    if graph.num_edges == 0:
        raise InvalidValueError(f"{graph.name} has no edges, and so no size per edge")
    return Graph(graph.indptr, graph.indices)
