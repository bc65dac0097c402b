"""Reading a graph for the explorer: the options as they are typed, and what the reader says."""

import ast
import re
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

from wgbench.datasets import load
from wgbench.errors import InvalidValueError, Notice
from wgbench.experiment._cases import Source
from wgbench.graph import Graph

_OPTION = re.compile(r"""(\w+)\s*=\s*("[^"]*"|'[^']*'|\[.*?\]|\(.*?\)|[^\s,=]+|,)(?:[\s,]+|$)""")
_WORDS = {"true": True, "false": False, "none": None}


class Reading(NamedTuple):
    graph: Graph
    notices: list[str]


def read(source: Source, options: Mapping[str, Any]) -> Reading:
    """The notices are kept, since Jupyter would send a button's warnings to its closed log."""
    with warnings.catch_warnings(record=True, action="always", category=Notice) as caught:
        graph = load(source, **options)
    notices = []
    for each in caught:
        if issubclass(each.category, Notice):
            notices.append(str(each.message))
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return Reading(graph, notices)


def summary(graph: Graph) -> str:
    """How a file was read, so that a wrong guess shows."""
    if graph.guess is None:
        return ""
    edges = "; ".join(graph.guess.shown_edges()[:3])
    return f"Read with {graph.guess.keywords()}." + (f" First edges: {edges}." if edges else "")


def parse_options(text: str) -> dict[str, Any]:
    """Keywords as in a call, such as `header=True, ids="names"`. A word needs no quotes."""
    options, rest = {}, text.strip()
    while rest:
        if not (found := _OPTION.match(rest)):
            raise InvalidValueError(f"write each option as in header=True, and not as {rest!r}")
        if found[1] in options:
            raise InvalidValueError(f"the option {found[1]} is given twice")
        options[found[1]], rest = _value(found[2]), rest[found.end() :]
    return options


def _value(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        if text.startswith(("[", "(")):
            return [_value(item.strip()) for item in text[1:-1].split(",")]
        return _WORDS.get(text.lower(), text)
