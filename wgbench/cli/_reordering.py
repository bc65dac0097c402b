"""The option `--ordering` of the commands that write a graph, which keep its original ids."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import numpy as np

from wgbench.errors import notify
from wgbench.files import replacing, with_ending
from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL, Ordering
from wgbench.orderings.renumbering import inverse, permute
from wgbench.runtime import Array

_LINES_PER_WRITE = 1 << 16

ordering_option = click.option(
    "--ordering",
    default=ORIGINAL,
    metavar="SPEC",
    help="Renumber the nodes first, as with llp. Their original ids go to OUTPUT.ids.",
)


@contextmanager
def reordered(graph: Graph, order: Ordering, output: Path) -> Iterator[tuple[Graph, Array | None]]:
    """The graph to write, and its nodes' original ids. Those are saved if the block succeeds."""
    path = with_ending(output, ".ids")
    if order.name == ORIGINAL:
        yield graph, None
        if path.exists():
            notify(f"{path} is from an earlier file, and does not describe this {output.name}")
        return
    numbers = order.permutation(graph)
    ids = inverse(numbers) + graph.first_id
    if graph.labels is not None and graph.guess and graph.guess.options.get("ids") == "renumber":
        ids = np.array(list(graph.labels.take(ids)))  # the reader has kept them as labels
    with replacing(path) as temporary:
        with temporary.open("w", encoding="utf-8") as file:
            for start in range(0, len(ids), _LINES_PER_WRITE):
                file.writelines(map("{}\n".format, ids[start : start + _LINES_PER_WRITE].tolist()))
        yield permute(graph, numbers, name=order.graph_name(graph)), ids
    notify(f"the nodes are renumbered in {order.spec} order; {path} lists their original ids")
