"""The memory that Java WebGraph needs to answer queries, which is more than its files take."""

import subprocess
from contextlib import closing

from wgbench.errors import InvalidValueError, RunError
from wgbench.formats.writing import save
from wgbench.graph import Graph
from wgbench.rivals._dialogue import Dialogue
from wgbench.rivals._shipped import require
from wgbench.runtime._scratch import folder_to_hold


def java_memory(graph: Graph, spec: str = "webgraph-java") -> dict[str, int]:
    """Measure what a Java program takes that has only loaded a graph and asked for every list.

    Args:
        graph: The graph.
        spec: "webgraph-java", perhaps with settings. With `both_ways=true` it holds two graphs.

    Returns:
        Bytes. `heap` is all that is still in use after a garbage collection, so no smaller heap
        could hold it. `process` is the resident size of the whole program, with Java's own code.

    Example:
        >>> wgbench.rivals.java_memory(wgbench.load("cnr-2000-nat"))  # doctest: +SKIP
        >>> wgbench.rivals.java_memory(wgbench.load("synthetic:nodes=10"), "bv")
        Traceback (most recent call last):
        wgbench.errors.InvalidValueError: java_memory measures webgraph-java, not 'bv'
    """
    if str(spec).partition(":")[0].strip().replace("-", "_") != "webgraph_java":
        raise InvalidValueError(f"java_memory measures webgraph-java, not {spec!r}")
    rival = require(spec)
    copies = [graph, graph.transpose()] if rival.both_ways else [graph]
    with folder_to_hold("the graph") as folder:
        for number, copy in enumerate(copies):
            save(copy, folder / "given.graph", labels=False)
            arguments = [f"write={folder / str(number)}", str(folder / "given.graph")]
            done = subprocess.run([*rival.command, *arguments], capture_output=True, check=False)
            if done.returncode:
                raise RunError(
                    f"{rival.spec} failed: {done.stderr.decode(errors='replace')[-300:]}"
                )
        command = [*rival.command, f"hold={len(copies)}", str(folder)]
        with closing(Dialogue(command, longest_line=100)) as dialogue:
            heap, edges = map(int, dialogue.ask(None, rival.start_timeout, "its memory").split())
            if edges != len(copies) * graph.num_edges:
                raise dialogue.failure(f"found {edges:,} edges in {graph.name}")
            return {"heap": heap, "process": dialogue.resident_bytes()}
