"""From the edges that a source lists to a `Graph`, with a notice of all that was changed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from wgbench._guess import SHOWN_EDGES, Guess
from wgbench.errors import Error, FormatError, InvalidValueError, notify
from wgbench.formats.options import COUNT, ReadOptions
from wgbench.graph import MAX_NODES, Graph
from wgbench.labels import Labels
from wgbench.runtime import Array

# Ids are absurdly sparse when they call for more nodes than both of these allow.
_MODEST_NODES = 2**24
_NODES_PER_EDGE = 32
# Real crawls have some nodes with no edge. They are worth a word when they pass both of these.
_FEWEST_UNUSED = 100
_UNUSED_SHARE = 0.25


class NodeNames(Protocol):
    labels: Labels

    def number(self, listing: "Listing", options: ReadOptions) -> "Ends": ...


class Offer(NamedTuple):
    """Weights that a source has, and that are read only if they are asked for."""

    read: Callable[[], Array]  # gives one for each row
    key: Any = True  # the value of the option `weights` that asks for them
    what: str | None = "its weights"  # None if they are all 1, so that nothing is lost
    guess: str | None = None  # where they are, unless the source plainly calls them weights


@dataclass
class EdgeSource:
    """Where edges come from. Notices wait for success, so that a failure is one line."""

    title: str  # a path, or "the DataFrame"
    name: str  # of the graph
    place: Callable[[int], str] = lambda row: f"row {row}"
    notices: list[str] = field(default_factory=list)
    is_file: bool = True
    nodes: NodeNames | None = None  # a table that lists the nodes and their labels
    reword: Callable[[str], str] = str  # applied to each notice
    settings: dict[str, Any] = field(default_factory=dict)  # the options that repeat this reading
    weights: Offer | None = None
    counts_rows: bool = False  # it is a table, whose own weights may be how often a row repeats

    def error(self, cause: str, row: int | None = None) -> Error:
        place = "" if row is None else f", {self.place(row)}"
        return (FormatError if self.is_file else InvalidValueError)(f"{self.title}{place}: {cause}")

    def announce(self) -> None:
        for notice in self.notices:
            notify(self.reword(f"{self.title}: {notice}"))


class Ends(NamedTuple):
    """Edges as node numbers. With labels, the numbers are positions among those."""

    sources: Array
    targets: Array
    labels: Labels | None = None

    @classmethod
    def from_halves(cls, nodes: Array, labels: Labels | None = None) -> "Ends":
        """From all the sources followed by all the targets."""
        return cls(nodes[: len(nodes) // 2], nodes[len(nodes) // 2 :], labels)


class Declared(NamedTuple):
    """What a source says about itself."""

    num_nodes: int | None = None
    first_id: int = 0
    undirected: bool = False
    is_exact: bool = False  # the format numbers the nodes itself, and has a list for each
    placeholders: int = 0  # rows at the end that are no edges, and only say that a node exists
    is_skew: bool = False  # the reverse of an edge has the opposite weight
    lists_once: bool = False  # an edge and its reverse are two undirected edges, and never one


class Listing(NamedTuple):
    """One reading of a source, not yet a graph. It can still be dropped for a better one."""

    ends: Ends
    origin: EdgeSource
    declared: Declared = Declared()

    def graph(self, options: ReadOptions) -> Graph:
        return assemble(self.ends, self.origin, options, self.declared)


def assemble(ends: Ends, origin: EdgeSource, options: ReadOptions, declared: Declared) -> Graph:
    num_nodes, has_names = None, ends.labels is not None
    if origin.nodes is not None:
        ends = origin.nodes.number(Listing(ends, origin, declared), options)
    listed = _first_edges(ends, len(ends.sources) - declared.placeholders)
    if ends.labels is None:
        ends, num_nodes = _number(ends, origin, options, declared)
    elif options.num_nodes is not None:
        raise origin.error("num_nodes goes only with integer ids that keep their values")
    if declared.placeholders:
        count = len(ends.sources) - declared.placeholders
        ends = Ends(ends.sources[:count], ends.targets[:count], ends.labels)
    weights = chosen_weights(origin, options, len(ends.sources))
    graph = _graph_of(ends, num_nodes, weights, origin)
    if (repeats := len(ends.sources) - graph.num_edges) and options.weights != COUNT:
        remark = ", and added up their weights" * (weights is not None)
        if options.weights is None and origin.weights is None:
            remark = f"; weights={COUNT!r} counts them"
        origin.notices.append(f"merged {counted(repeats, 'duplicate edge')}{remark}")
    if mirror := declared.undirected if options.mirror is None else options.mirror:
        graph = _mirrored(graph, origin, declared)
    is_unasked = graph.labels is None and options.ids == "auto" and options.num_nodes is None
    if is_unasked and (note := unused_note(graph.num_nodes, graph.num_isolated)):
        origin.notices.append(note)
    if origin.is_file:
        ids = "names" if has_names else "keep" if graph.labels is None else None
        usual = {"ids": ids, "mirror": bool(mirror)}
        settings = origin.settings | {k: v for k, v in usual.items() if k not in origin.settings}
        graph.guess = Guess(settings, first_edges=listed)
        graph.first_id = declared.first_id if graph.labels is None else 0
    origin.announce()
    return graph


def chosen_weights(origin: EdgeSource, options: ReadOptions, count: int) -> Array:
    """A weight for each of the `count` rows, or None if the user has not asked for any."""
    asked, own = options.weights, origin.weights
    if asked is False:
        return None
    if own and (asked is True or (own.key is not True and asked == own.key)):
        origin.settings["weights"] = own.key
        if own.guess:
            origin.notices.append(f"took {own.guess} for the weights; weights= chooses others")
        return own.read()
    if asked in (None, COUNT) and own and own.what:
        flag = "yes" if own.key is True else own.key
        origin.notices.append(
            f"left out {own.what}; weights={own.key!r} (--weights {flag}) reads them"
        )
    if asked is None:
        return None
    if asked is True and origin.counts_rows:
        origin.notices.append("no column has weights, so each edge's is the number of its rows")
    elif own and asked != COUNT:
        raise origin.error(
            f"its weights have no name or position such as {asked!r}: set weights=True"
        )
    elif asked != COUNT and count:
        raise origin.error(f"it has no weights; weights={COUNT!r} counts how often an edge comes")
    return np.ones(count, np.int64)


def first_edges_of(graph: Graph) -> tuple[tuple[Any, Any], ...]:
    targets = graph.indices[:SHOWN_EDGES]
    sources = np.searchsorted(graph.indptr, np.arange(len(targets)), "right") - 1
    return _first_edges(Ends(sources, targets, graph.labels), len(targets))


def unused_note(num_nodes: int, num_isolated: int) -> str:
    """What to say beside a graph's figures, if so many nodes have no edge that they matter."""
    if num_isolated < max(_FEWEST_UNUSED, num_nodes * _UNUSED_SHARE):
        return ""
    return (
        f"{num_isolated:,} of the {num_nodes:,} nodes have no edge, and each still costs space and "
        "time, which inflates the figures per edge; if they are only gaps between a file's ids, "
        "ids='renumber' (--ids renumber) leaves them out"
    )


def check_declared_nodes(num_nodes: int, origin: EdgeSource) -> None:
    if num_nodes > MAX_NODES:
        raise origin.error(f"it declares {num_nodes:,} nodes, but wgbench holds fewer than 2^31")


def check_range(ends: Ends, origin: EdgeSource, lowest: int, highest: int, why: str) -> None:
    if not len(ends.sources):
        return
    columns = ends.sources, ends.targets
    if all(lowest <= column.min() and column.max() <= highest for column in columns):
        return
    outside = [(column < lowest) | (column > highest) for column in columns]
    row = int(np.argmax(outside[0] | outside[1]))
    value = ends.sources[row] if outside[0][row] else ends.targets[row]
    raise origin.error(f"the id {value} is out of range: {why}", row)


def is_absurd(num_nodes: int, num_edges: int) -> bool:
    return num_nodes > min(max(_MODEST_NODES, _NODES_PER_EDGE * num_edges), MAX_NODES)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def note_renumbering(origin: EdgeSource, labels: Labels) -> None:
    origin.settings["ids"] = "renumber"
    span = f" ({labels[0]} to {labels[-1]})" if len(labels) else ""
    origin.notices.append(
        f"renumbered {counted(len(labels), 'id')}{span} in order, and kept them as labels"
    )


def _first_edges(ends: Ends, count: int) -> tuple[tuple[Any, Any], ...]:
    columns = [column[: min(count, SHOWN_EDGES)].tolist() for column in ends[:2]]
    if (labels := ends.labels) is not None:
        columns = [[labels[node] for node in column] for column in columns]
    return tuple(zip(*columns, strict=True))


def _number(
    ends: Ends, origin: EdgeSource, options: ReadOptions, declared: Declared
) -> tuple[Ends, int | None]:
    if options.ids in ("renumber", "names"):
        if options.num_nodes is not None:
            raise origin.error("num_nodes goes only with integer ids that keep their values")
        return _renumbered(ends, origin), None
    first = declared.first_id
    why = f"ids start at {first} here, unless you set ids='renumber'"
    check_range(ends, origin, first, 2**64, why)
    if options.num_nodes is not None:
        last = options.num_nodes - 1 + first
        check_range(ends, origin, first, last, f"num_nodes is {options.num_nodes}")
    check_declared_nodes(declared.num_nodes or 0, origin)
    largest = max(int(column.max()) if len(column) else first - 1 for column in ends[:2])
    num_nodes = max(largest + 1 - first, declared.num_nodes or 0)
    if options.num_nodes is not None:
        num_nodes = options.num_nodes
    elif options.ids == "auto" and not declared.is_exact and is_absurd(num_nodes, len(ends[0])):
        ends = _renumbered(ends, origin)
        if declared.num_nodes:
            origin.notices[-1] += (
                f"; the rest of the {declared.num_nodes:,} nodes that it declares have no edge, "
                "and were left out"
            )
        return ends, None
    check_range(ends, origin, first, MAX_NODES - 1 + first, "wgbench holds fewer than 2^31 nodes")
    return (Ends(ends.sources - first, ends.targets - first) if first else ends), num_nodes


def _renumbered(ends: Ends, origin: EdgeSource) -> Ends:
    import pyarrow as pa

    from wgbench.formats.names import as_labels, ranked

    kind = np.result_type(ends.sources, ends.targets)
    values, ranks = ranked([pa.array(column.astype(kind, copy=False)) for column in ends[:2]])
    labels = as_labels(values.cast(pa.large_string()))
    note_renumbering(origin, labels)
    return Ends.from_halves(ranks, labels)


def _graph_of(ends: Ends, num_nodes: int | None, weights: Array, origin: EdgeSource) -> Graph:
    try:
        return Graph.from_edges(
            *ends[:2], num_nodes, ends.labels, weights=weights, name=origin.name
        )
    except Error as error:
        if weights is None:
            raise
        raise origin.error(str(error)) from None


def _mirrored(graph: Graph, origin: EdgeSource, declared: Declared) -> Graph:
    """Both directions of an edge get the sum of their weights, unless it lists all both ways."""
    (sources, targets), weights = graph.edges(), graph.weights
    if weights is not None:
        back, is_skew = graph.transpose(), declared.is_skew
        if not declared.lists_once and back == graph and np.array_equal(back.weights, weights):
            return graph
        if is_skew and weights.min() == np.iinfo(np.int64).min:
            raise origin.error(f"the opposite of the weight {weights.min()} is too large")
        reverses = np.where(sources == targets, 0, -weights if is_skew else weights)
        weights = np.concatenate([weights, reverses])
    both = Ends(
        np.concatenate([sources, targets]), np.concatenate([targets, sources]), graph.labels
    )
    mirrored = _graph_of(both, graph.num_nodes, weights, origin)
    if weights is not None:
        loops = int(np.count_nonzero(sources == targets))
        if twice := (2 * graph.num_edges - loops - mirrored.num_edges) // 2:
            origin.notices.append(f"added up both directions' weights for {counted(twice, 'edge')}")
    if added := mirrored.num_edges - graph.num_edges:
        origin.notices.append(f"mirrored {counted(added, 'edge')}, as the graph is undirected")
    return mirrored
