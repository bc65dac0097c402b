"""The few lines that a failed check gives."""

import linecache
import sys
from typing import Self

import numpy as np

from wgbench.errors import VerificationError
from wgbench.graph import Graph
from wgbench.runtime import Array

_SHOWN = 10  # nodes of a list


class CheckError(VerificationError):
    """A method has failed a check."""

    @classmethod
    def on(cls, spec: str, graph: Graph, what: str, *details: str) -> Self:
        return cls("\n  ".join([f"{spec} on the graph {graph.name!r}: {what}", *details]))

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of our frames, which say nothing of the mistake."""
        return f"{type(self).__name__}: {self}".splitlines()


def compared(wanted: Array, out: Array, count: int) -> list[str]:
    """The right list and a kernel's answer, around the first place where they differ."""
    if not 0 <= count <= len(out):
        return [expected(wanted), f"returned: a count of {count}, where out holds {len(out)}"]
    shared = min(len(wanted), count)
    place = int(np.append(wanted[:shared] != out[:shared], True).argmax())
    start = 0 if place < _SHOWN else place - _SHOWN // 2
    return [expected(wanted, start), f"returned: {_excerpt(out[:count], start)}"]


def expected(wanted: Array, start: int = 0) -> str:
    return f"expected: {_excerpt(wanted, start)}"


def _excerpt(nodes: Array, start: int) -> str:
    is_cut = len(nodes) > start + _SHOWN
    items = ["..."] * (start > 0) + nodes[start : start + _SHOWN].tolist() + ["..."] * is_cut
    text = f"[{', '.join(map(str, items))}]"
    if start:
        return f"{text} ({len(nodes):,} nodes, shown from place {start:,})"
    return f"{text} ({len(nodes):,} nodes)" if is_cut else text


def quoted(file: str, line: int) -> str:
    """A line of the user's code, and where it is."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    cell = shell and shell.compile.format_code_name(file)
    source = linecache.getline(file, line).strip()
    return f"at {' '.join(cell) if cell else file}, line {line}: {source}".removesuffix(": ")
