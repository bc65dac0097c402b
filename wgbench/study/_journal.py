"""The file in which the studies of a batch run note what they do, for each other and the run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from wgbench.datasets.authenticity import Nature, nature
from wgbench.display import printable
from wgbench.files import PathLike
from wgbench.formats.assembly import unused_note
from wgbench.graph import Graph


class Journal:
    """A line of JSON for each event. Without a path, nothing is noted."""

    def __init__(self, path: PathLike | None) -> None:
        self.path = Path(path) if path else None

    def note(self, **event: Any) -> None:
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps(event))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for line in self.path.read_bytes().splitlines() if self.path and self.path.exists() else ():
            with suppress(ValueError):  # a kill may cut a line short
                yield json.loads(line)


def describe_graph(graph: Graph) -> dict[str, Any]:
    return {
        "name": printable(graph.name),
        "nature": str(nature(graph)),
        "warning": nature(graph) in (Nature.SYNTHETIC, Nature.STAND_IN, Nature.CORNER),
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "unused": unused_note(graph.num_nodes, graph.num_isolated),
        "digest": graph.digest,
        "labels_digest": None if graph.labels is None else graph.labels.digest,
    }
