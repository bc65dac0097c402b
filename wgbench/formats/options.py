"""What a user can say about a file, where wgbench would otherwise work it out."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from wgbench.errors import InapplicableOptionError, InvalidValueError, unknown_name
from wgbench.graph import check_node_count

IDS = ("auto", "keep", "renumber", "names")
COUNT = "count"  # as weights, how often each edge is listed, unless a column has this title
WHITESPACE = " "  # as a delimiter, any run of spaces and tabs
_DELIMITERS = {"space": WHITESPACE, "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


@dataclass
class ReadOptions:
    """docs/graph-files.md explains each."""

    ids: str = "auto"
    num_nodes: int | None = None
    mirror: bool | None = None
    columns: Sequence[str | int] | None = None
    header: bool | int | None = None
    delimiter: str | None = None
    comments: bool | None = None
    encoding: str | None = None
    quotes: bool | None = None
    node_file: Any = None
    variable: str | None = None
    weights: bool | str | int | None = None

    @classmethod
    def parse(cls, what: str, given: Mapping[str, Any], allowed: Collection[str]) -> "ReadOptions":
        """`allowed` are the options that mean something for `what`."""
        known = [field.name for field in fields(cls)]
        for name, value in given.items():
            if name not in known:
                raise unknown_name("option", name, known)
            if name not in allowed and value is not None:
                raise InapplicableOptionError(f"the option {name} does not apply to {what}")
        return cls(**{name: value for name, value in given.items() if value is not None})

    @property
    def above_header(self) -> int:
        """The number of lines that `header` says to pass over."""
        return max(int(self.header or 0) - 1, 0)

    @property
    def wants_values(self) -> bool:
        """Whether the weights are to be the source's own numbers."""
        return not (self.weights is None or self.weights is False or self.weights == COUNT)

    def __post_init__(self) -> None:
        if self.ids not in IDS:
            raise unknown_name("value of ids", str(self.ids), IDS)
        if self.num_nodes is not None:
            self.num_nodes = check_node_count(self.num_nodes)
        for name in ("mirror", "comments", "quotes"):
            if getattr(self, name) not in (None, True, False):
                raise InvalidValueError(f"{name} is True or False, not {getattr(self, name)!r}")
        if not (self.header is None or (isinstance(self.header, int) and self.header >= 0)):
            raise InvalidValueError(f"header is True, False or a line number, not {self.header!r}")
        if self.columns is not None and not (
            isinstance(self.columns, list | tuple)
            and len(self.columns) == 2
            and self.columns[0] != self.columns[1]
        ):
            raise InvalidValueError(f"columns are two names or positions, not {self.columns!r}")
        if not isinstance(self.weights, str | int | None):
            raise InvalidValueError(
                "weights is True, False, 'count', or the name or position of a column, not a "
                f"{type(self.weights).__name__}; Graph.from_edges takes an array of weights"
            )
        if self.delimiter is not None:
            self.delimiter = _DELIMITERS.get(str(self.delimiter), str(self.delimiter))
            if len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n\0':
                raise InvalidValueError(f"a delimiter is one character, not {self.delimiter!r}")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, TypeError):
                raise InvalidValueError(f"unknown encoding {self.encoding!r}") from None
            self.encoding = codecs.lookup(self.encoding).name
