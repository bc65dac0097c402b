"""Two things that the paper asks for: a relation in a k2-tree, and the curve "WebGraph (RAM)"."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.methods.k2._matrix import K2Matrix
from wgbench.papers._webgraph_time import JAVA
from wgbench.rivals._java_memory import java_memory

_WORD = re.compile(r"[^\W\d_]{2,}")
_FEWEST_EDGES = 2_000_000


def pages_by_words(graph: Graph) -> tuple[Any, list[str]]:
    """Relate each page to the words of its URL, which are its runs of two or more letters.

    Args:
        graph: A graph with labels.

    Returns:
        A SciPy matrix with a row for each node and a column for each word, and the words. They are
        in lower case and in the order of their first use, so that nearby pages have nearby words.

    Example:
        >>> graph = wgbench.Graph.from_edges([0], [1], labels=["http://cs/", "http://cs/news"])
        >>> matrix, words = wgbench.papers.pages_by_words(graph)
        >>> matrix.toarray().astype(int).tolist(), words
        ([[1, 1, 0], [1, 1, 1]], ['http', 'cs', 'news'])
    """
    if graph.labels is None:
        raise InvalidValueError(f"{graph.name} has no URLs to take words from")
    numbers: dict[str, int] = {}
    cells = [
        (node, numbers.setdefault(word, len(numbers)))
        for node, url in enumerate(graph.labels)
        for word in _WORD.findall(url.lower())
    ]
    places, shape = np.array(cells, np.int32).reshape(-1, 2).T, (graph.num_nodes, len(numbers))
    return sparse.csr_array((np.ones(len(cells), bool), tuple(places)), shape), list(numbers)


def relation_sizes(graphs: Sequence[Graph]) -> pd.DataFrame:
    """Measure the relation of `pages_by_words` in k2-trees and in SciPy's arrays.

    Args:
        graphs: Graphs with labels.

    Returns:
        A row for each graph, with the bits for each pair of a page and a word. SciPy needs two
        copies to answer both ways, and their values are not counted.

    Example:
        >>> wgbench.papers.relation_sizes([wgbench.load("synthetic:nodes=1000")])["pages"].tolist()
        [1000]
    """
    rows = []
    for graph in graphs:
        matrix, words = pages_by_words(graph)
        copies = matrix, matrix.tocsc()
        bits = {
            "SciPy, by rows and by columns": sum(
                8 * (m.indices.nbytes + m.indptr.nbytes) for m in copies
            ),
            "k2-tree": K2Matrix(matrix).bits,
            "with compressed leaves": K2Matrix(matrix, leaves="dac").bits,
        }
        counts = {"pages": graph.num_nodes, "words": len(words), "pairs": matrix.nnz}
        sizes = {name: size / max(matrix.nnz, 1) for name, size in bits.items()}
        rows.append({"graph": graph.name} | counts | sizes)
    return pd.DataFrame(rows)


def with_webgraph_ram(points: pd.DataFrame, graphs: Sequence[Graph]) -> pd.DataFrame:
    """Repeat the points of Java WebGraph, with its measured heap for their space.

    Args:
        points: A table from `sweep_curves`.
        graphs: Its graphs. Those of under two million edges get no such points, which would show
            little but the few megabytes that Java takes for itself.

    Returns:
        The table and those further rows, whose curves' names end in "(RAM)". They keep their
        times, as in the paper. `process bits per edge` has the size of the whole Java program.

    Example:
        >>> study = wgbench.study.Study("synthetic:nodes=1000", "results")
        >>> points = wgbench.study.sweep_curves(study, {"2x2": ["k2"]})
        >>> len(wgbench.papers.with_webgraph_ram(points, study.graphs))
        1
    """
    java = points[(points["method"] == JAVA) & (points["edges"] >= _FEWEST_EDGES)]
    by_name = {graph.name: graph for graph in graphs}
    if java.empty:
        return points
    found = [java_memory(by_name[row["graph"]], row["spec"]) for _, row in java.iterrows()]
    bits = 8 * pd.DataFrame(found, java.index).div(java["edges"], axis=0)
    sizes = {"bits_per_edge": bits["heap"], "process bits per edge": bits["process"]}
    return pd.concat([points, java.assign(row=java["row"] + " (RAM)", **sizes)], ignore_index=True)
