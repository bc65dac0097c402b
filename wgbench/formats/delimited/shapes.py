"""Reading a text whose kind of table nobody has named.

The guess proposes shapes from the first rows. Each shape's reader then holds the whole file to its
evidence: counts that the file declares, symmetry, a first column that never repeats. A text is an
edge list only if nothing else fits better. Where two readings fit equally, it is refused.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wgbench.errors import FormatError
from wgbench.formats import ascii_graph, metis, text
from wgbench.formats.assembly import EdgeSource, Listing
from wgbench.formats.delimited import adjacency, dense, edge_list, sections
from wgbench.formats.delimited.oddities import DroppedFields
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import is_even
from wgbench.formats.guessing._shapes import Fit, Proposal, Shape, proposals
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_AS_EDGES = "if it is an edge list, set format='edges'"
_BRACKETS = ("()", "[]", "{}")


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return _Trial(Opening(path, options), origin).listing().graph(options)


class _Trial:
    def __init__(self, opening: Opening, origin: EdgeSource) -> None:
        self.opening, self.origin = opening, origin
        self.fits: dict[Shape, Fit] = {}  # of the shapes that were tried
        self.is_ragged = False

    def listing(self) -> Listing:
        if found := self._best(is_uneven=False):
            return found
        try:
            edges = edge_list.read_rows(self.opening, self._own_origin())
        except text.UnreadableTextError:
            raise
        except FormatError as error:
            if found := self._best(is_uneven=True):
                return found
            raise FormatError("; ".join([str(error), *self._offers(), *self._title()])) from error
        # Its first rows may have looked more regular than it is.
        if not edges.is_even and (found := self._best(is_uneven=True)):
            return found
        if Fit.EQUAL in self.fits.values():
            raise self.origin.error("; ".join(["it has two readings", _AS_EDGES, *self._offers()]))
        self._refuse_odd_names(edges.listing)
        if offers := self._offers():
            notices = edges.listing.origin.notices
            loss = next((each for each in notices if isinstance(each, DroppedFields)), None)
            start = loss or "every row was read as one edge"
            notices[:] = [each for each in notices if each != loss]
            notices.append("; ".join([start, _AS_EDGES, *offers]))
        return edges.listing

    def _best(self, is_uneven: bool) -> Listing | None:
        """The first reading that fits better than edges do."""
        if is_uneven and self.opening.options.columns is not None:
            return None
        for proposal in proposals(self.opening, is_uneven):
            if is_uneven and proposal.shape in self.fits:
                continue
            fit, listing = self._tried(proposal)
            if fit in (Fit.LIKELY, Fit.CLEAR):
                return listing
            if proposal.needs_reading or fit is not Fit.NONE:
                self.fits[proposal.shape] = fit
        if self.is_ragged:
            cause = (
                "its rows have too many lengths for an edge list. They are not adjacency lists, "
                "as a node starts two of them, nor lists under a line that counts them"
            )
            raise self.origin.error("; ".join([cause, *self._offers()]))
        return None

    def _tried(self, proposal: Proposal) -> tuple[Fit, Listing | None]:
        fit, origin = proposal.fit, self._own_origin()
        if not proposal.needs_reading:
            return fit or Fit.NONE, None
        try:
            found = _READERS[proposal.shape](self.opening, proposal.layout, origin)
        except FormatError as error:
            if proposal.is_certain or isinstance(error, text.UnreadableTextError):
                raise
            return Fit.NONE, None
        if isinstance(found, adjacency.Lists):
            fit = fit or adjacency.fit_of(found, proposal.layout)
            self.is_ragged = fit is Fit.NONE and proposal.layout.is_ragged
            if fit is Fit.LIKELY:
                origin.notices.append(
                    "no node starts two rows, so it was read as adjacency lists, as "
                    f"format='adjacency' would; {_AS_EDGES}"
                )
            if fit in (Fit.LIKELY, Fit.CLEAR):
                adjacency.doubt_first_rows(found, self.opening)
            return fit, found.listing
        return (fit if found and fit else Fit.NONE), found

    def _own_origin(self) -> EdgeSource:
        """For one reading, whose notices and settings go with it if it is dropped."""
        return replace(self.origin, notices=[*self.origin.notices], settings={})

    def _offers(self) -> list[str]:
        return [shape.offer for shape, fit in self.fits.items() if fit is not Fit.NONE]

    def _title(self) -> list[str]:
        rows, options = self.opening.rows, self.opening.options
        if options.header is not None or self.opening.top.has_header or len(rows) < 3:
            return []
        forms = [(len(row.fields), row.fields[0].isdigit()) for row in rows]
        is_odd = forms[0] not in forms[1:] and is_even(rows[1:])
        return [f"if line {rows[0].line} is a title, set header={rows[0].line}"] * is_odd

    def _refuse_odd_names(self, listing: Listing) -> None:
        """Halves of brackets, or several URLs in one name, are the sign of a wrong cut."""
        ends, options = listing.ends, self.opening.options
        if ends.labels is None or options.delimiter or options.columns:
            return
        is_bare = not self.opening.top.has_header
        for column in ends[:2]:
            names = ends.labels.take(column[:200])
            odd = [name for name in names if _is_odd(name) or (is_bare and not name.strip(",;|"))]
            if 2 * len(odd) > len(names):
                raise self.origin.error(
                    f"cut at {self.opening.delimiter!r}, its names look like pieces or lists, such "
                    f"as {text.shown(odd[0].encode(errors='replace'))}; if they are right, set "
                    "format='edges'; otherwise set delimiter=, columns= or format='adjacency'"
                )


def _is_odd(name: str) -> bool:
    is_cut = any(name.count(start) != name.count(end) for start, end in _BRACKETS)
    return is_cut or bool(re.search(r"^\[.*,.*\]$|://\S*[\s,;|]+\w+://", name))


def _counted_edges(
    opening: Opening, counts: tuple[int, int, int], origin: EdgeSource
) -> Listing | None:
    line, num_nodes, num_edges = counts
    below = Opening(opening.path, replace(opening.options, header=line))
    listing = edge_list.read_rows(below, origin).listing
    ends = listing.ends
    if ends.labels is not None or len(ends.sources) not in (num_edges, 2 * num_edges):
        return None
    largest = max(int(column.max()) for column in ends[:2])
    if largest > num_nodes:
        return None
    origin.notices.append(f"took the two lines down to line {line} for the size of the graph")
    if opening.options.ids in ("auto", "keep") and origin.nodes is None:
        origin.settings["num_nodes"] = opening.options.num_nodes or max(num_nodes, largest + 1)
    return listing._replace(declared=listing.declared._replace(num_nodes=num_nodes))


def _metis(opening: Opening, line: int, origin: EdgeSource) -> Listing:
    return metis.parse(opening.path, _noting_titles(opening, origin), _from(opening, line))


def _counted_lines(opening: Opening, layout: tuple[int, int], origin: EdgeSource) -> Listing:
    line, skip = layout
    origin = _noting_titles(opening, origin)
    return ascii_graph.parse(opening.path, origin, _from(opening, line), skip)


def _lines(opening: Opening, _: None, origin: EdgeSource) -> Listing | None:
    listing = ascii_graph.parse(opening.path, origin, replace(opening.options, header=False))
    # An edge list has many more rows than nodes, or else ids beyond its number of rows.
    return (
        listing if listing.ends.targets.max() >= 0.8 * (listing.declared.num_nodes or 0) else None
    )


def _from(opening: Opening, line: int) -> ReadOptions:
    return replace(opening.options, header=line if opening.top.notice else None)


def _noting_titles(opening: Opening, origin: EdgeSource) -> EdgeSource:
    origin.notices += filter(None, [opening.top.notice])
    return origin


_READERS: dict[Shape, Callable[[Opening, Any, EdgeSource], Listing | adjacency.Lists | None]] = {
    **sections.READERS,
    Shape.MATRIX: lambda opening, _, origin: dense.parse(opening, origin),
    Shape.METIS: _metis,
    Shape.COUNTED_EDGES: _counted_edges,
    Shape.COUNTED_LINES: _counted_lines,
    Shape.LINES: _lines,
    Shape.LISTS: adjacency.parse,
}
