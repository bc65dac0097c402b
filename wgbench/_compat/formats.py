"""Released steps of reading a text table, from before the guess was apart from the readers."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.delimited.edge_list import Edges, read_rows
from wgbench.formats.guessing._edges import Sniffed, edges_layout
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions

T = TypeVar("T")


class Rival(NamedTuple):
    what: str
    format: str


class Decision:
    def __init__(self, path: File, origin: EdgeSource, options: ReadOptions) -> None:
        self.path, self.options, self._origin = path, options, origin
        self.opening = Opening(path, options)
        self.rivals: list[Rival] = []
        self.tried: set[str] = set()

    def origin(self) -> EdgeSource:
        return replace(self._origin, notices=[*self._origin.notices])

    def attempt(self, parse: Callable[[EdgeSource], T], is_certain: bool = False) -> T | None:
        try:
            return parse(self.origin())
        except FormatError as error:
            if is_certain or isinstance(error, text.UnreadableTextError):
                raise
            return None


def sniff(
    block: text.Block, comment: str | None, origin: EdgeSource, options: ReadOptions
) -> Sniffed:
    options = replace(options, comments=comment is not None)
    opening = Opening(Path(origin.title), options, lambda: [block])
    found = edges_layout(opening, origin)
    return found._replace(
        dialect=found.dialect._replace(comment=comment),
        last_skipped=found.last_skipped or opening.above,
    )


def parse(
    path: File, blocks: Iterable[text.Block], origin: EdgeSource, options: ReadOptions
) -> Edges:
    held = list(blocks)
    return read_rows(Opening(path, options, lambda: held), origin)
