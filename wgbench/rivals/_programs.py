"""An external program at work: it is started on a graph, proved on a sample, and timed."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
import psutil

from wgbench.errors import RunError, VerificationError
from wgbench.formats.writing import save
from wgbench.graph import Graph
from wgbench.rivals._dialogue import Dialogue
from wgbench.rivals._external import External
from wgbench.runtime import Array, query_kernel
from wgbench.runtime._scratch import folder_to_hold
from wgbench.timing._measure import now
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Work
from wgbench.timing._workloads import QUERIES, Answerer, query_work

# Times that of ours, since the text of each request pushes a program's arrays out of the caches.
TURN_LENGTH = 3

_READY = re.compile(r"ready bits=([0-9]+)(?: build_ns=([0-9]+))? queries=(\S+)")
_NUMBERS = re.compile(r"-?[0-9]{1,20}(?: -?[0-9]{1,20})*")
_ZERO, _SPACE = b"0 "
_PROVEN_LISTS = 1000
_BYTES_PER_NODE = 16  # of a line, at most
_CLOCK_SLACK_NS = 2e7  # a coarse clock may run ahead by one tick
# Reading a long request takes less than so many times as long as answering it.
_TELLING_NODES, _MOST_OVERHEAD, _MOST_DOUBTS = 4096, 500, 3


class Program:
    def __init__(self, external: External, dialogue: Dialogue) -> None:
        self.spec, self.dialogue, self._timeout = external.spec, dialogue, external.timeout
        line = dialogue.ask(None, external.start_timeout, "its ready line")
        if not (match := _READY.fullmatch(line)):
            raise self.unexpected(line, "ready bits=N build_ns=N queries=LIST")
        self._bits, self._build_ns = int(match[1]), match[2]
        self.queries = match[3].split(",")
        if "successors" not in self.queries or not set(self.queries) <= set(QUERIES):
            raise self.unexpected(match[3], "successors, and perhaps predecessors and scan")

    def describe(self, graph: Graph) -> dict[str, Any]:
        """The fields of a record that it reports itself."""
        if not bool(graph.num_edges) <= self._bits < 2**63:
            raise self.dialogue.failure(f"reported a size of {self._bits} bits, which cannot be")
        build = {"build_s": int(self._build_ns) / 1e9, "build_runs": 1} if self._build_ns else {}
        return build | {
            "both_ways": "predecessors" in self.queries,
            "bits": self._bits,
            "bits_per_edge": self._bits / graph.num_edges if graph.num_edges else None,
            "space": {"self-reported": self._bits},
            "text_space": {},
            "statistics": {},
            "date": now(),
        }

    def prove(self, graph: Graph, seed: int) -> None:
        """Random lists and the longest, in each direction."""
        nodes = np.random.default_rng(seed).permutation(graph.num_nodes)[:_PROVEN_LISTS].tolist()
        for query in ("successors", "predecessors"):
            if query in self.queries and nodes:
                truth = graph if query == "successors" else graph.transpose()
                for node in [*nodes, int(truth.outdegrees().argmax())]:
                    right = truth.successors(node).tolist()
                    answer = self.numbers(f"list {query} {node}", "a count and then the nodes")
                    if answer != [len(right), *right]:
                        raise VerificationError(
                            f"{self.spec} on {graph.name}: wrong answer to {query} at node {node}"
                        )

    def works(self, samples: Samples) -> dict[str, Work]:
        queries = [query for query in QUERIES if query in self.queries and samples.num_edges]
        return {query: query_work(_Remote(self, query), samples) for query in queries}

    def ask(self, request: str) -> str:
        what = f"an answer to '{' '.join(request.split(maxsplit=2)[:2])}'"
        return self.dialogue.ask(request, self._timeout, what)

    def numbers(self, request: str, form: str, count: int | None = None) -> list[int]:
        line = self.ask(request)
        if not _NUMBERS.fullmatch(line) or count not in (None, line.count(" ") + 1):
            raise self.unexpected(line, form)
        return list(map(int, line.split()))

    def unexpected(self, line: str, form: str) -> RunError:
        return self.dialogue.failure(f"printed {line[:80]!r}, where the protocol has: {form}")


class _Remote(Answerer):
    turn_length = TURN_LENGTH

    def __init__(self, program: Program, query: str) -> None:
        self.spec, self.query, self._program = program.spec, query, program
        self._doubts = 0

    def time(self, nodes: Array, start: int, count: int) -> tuple[int, int, int]:
        if self.query == "scan":
            request = f"time scan {start} {count}"
        else:
            text = np.empty(_BYTES_PER_NODE * count, np.uint8)
            listed = text[_spell(nodes, start, count, text) :].tobytes().decode()
            request = f"time {self.query} {count}{listed}"
        before = time.perf_counter_ns()
        ns, edges, checksum = self._program.numbers(request, "nanoseconds, edges and their sum", 3)
        waited = time.perf_counter_ns() - before
        if self.query != "scan" and count >= _TELLING_NODES:  # one long wait may be a stall
            self._doubts = self._doubts + 1 if ns * _MOST_OVERHEAD < waited else 0
        if not 0 <= ns <= waited + _CLOCK_SLACK_NS or self._doubts == _MOST_DOUBTS:
            raise self._program.dialogue.failure(
                f"reported {ns} ns for an answer that came in {waited} ns "
                "(is its clock fine enough, and in nanoseconds?)"
            )
        return max(ns, 1), edges, checksum


@query_kernel
def _spell(nodes: Array, start: int, count: int, text: Array) -> int:
    """Write the nodes at the end of `text`, each after a space, and return where they begin.

    Python's own numbers and strings would push the program's arrays out of the caches.
    """
    at = len(text)
    for place in range(start + count - 1, start - 1, -1):
        rest, last = np.int64(nodes[place % len(nodes)]), at
        while rest or at == last:
            at -= 1
            text[at], rest = _ZERO + rest % 10, rest // 10
        at -= 1
        text[at] = _SPACE
    return at


@contextmanager
def proven_program(external: External, graph: Graph, seed: int) -> Iterator[Program]:
    with folder_to_hold("the graph") as folder:
        path = folder / external.file_name
        save(graph, path, format=external.format, labels=False)
        longest_line = _BYTES_PER_NODE * graph.num_nodes + 1024
        with closing(Dialogue([*external.command, str(path)], longest_line)) as dialogue:
            program = Program(external, dialogue)
            program.prove(graph, seed)
            yield program


@contextmanager
def on_one_core() -> Iterator[None]:
    """For this thread and what it starts. Two cores need not be equally fast at the same moment."""
    if sys.platform != "linux":
        yield
        return
    allowed = os.sched_getaffinity(0)
    current = {psutil.Process().cpu_num()} & allowed
    os.sched_setaffinity(0, current or {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
