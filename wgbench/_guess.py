"""How a graph was read from its files."""

import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from wgbench.display import printable, shortened

SHOWN_EDGES = 3
_DELIMITER_NAMES = {" ": "space", "\t": "tab"}


class Guess(NamedTuple):
    """How `wgbench.load` read a file. A graph that came from one has this as its `guess`.

    Args:
        options: Keywords of `wgbench.load` that read the same source in the same way.
        files: The files that gave the edges, and then those that gave the labels.
        first_edges: The first few edges as the file has them, each a pair of labels or of ids.

    Example:
        >>> import io
        >>> guess = wgbench.load(io.StringIO("to;from\\n1;0\\n2;1\\n")).guess
        >>> guess.flags()
        "--format edges --delimiter ';' --header 1 --columns 1,0 --ids keep --no-mirror"
        >>> guess.first_edges
        ((0, 1), (1, 2))
    """

    options: Mapping[str, Any]
    files: tuple[str, ...] = ()
    first_edges: tuple[tuple[Any, Any], ...] = ()

    def flags(self) -> str:
        """The options, as the command line takes them."""
        return shlex.join(word for item in self.options.items() for word in _flag(*item))

    def keywords(self) -> str:
        """The options, as `wgbench.load` takes them."""
        return ", ".join(f"{name}={value!r}" for name, value in self.options.items())

    def shown_edges(self) -> list[str]:
        """The first edges, each as a line of text."""
        return [
            " -> ".join(printable(shortened(repr(end), 70)) for end in edge)
            for edge in self.first_edges
        ]

    def shown_files(self) -> str:
        """The files, with only a count of those in the middle if there are many."""
        files = self.files
        if len(files) > 4:
            files = (*files[:2], f"{len(files) - 3:,} more", files[-1])
        return ", ".join(files)


def _flag(name: str, value: Any) -> list[str]:
    name = name.replace("_", "-")
    if isinstance(value, bool):
        yes_or_no = [f"--{name}", "yes" if value else "no"]
        switch = [f"--{name}" if value else f"--no-{name}"]
        return yes_or_no if name in ("header", "weights") else switch
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return [f"--{name}", _DELIMITER_NAMES.get(value, str(value))]
