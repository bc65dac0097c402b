"""The link index that users hold: making it, opening it and changing it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

from wgbench.display import card, plural
from wgbench.errors import FormatError, InvalidValueError, notify, unknown_name
from wgbench.files import PathLike, as_path
from wgbench.graph import Graph, checked_graph, working_on
from wgbench.link_index._analysis import Analysis
from wgbench.link_index._building import method_for, packed
from wgbench.link_index._file import Key, Wishes, new_edition
from wgbench.link_index._ids import numbered
from wgbench.link_index._merging import Pending
from wgbench.link_index._names import check_distinct
from wgbench.link_index._snapshot import Snapshot
from wgbench.link_index._store import Store
from wgbench.link_index._updates import Changes, Update, edges_in, nodes_in
from wgbench.orderings import registry

TIMEOUT = 60.0  # seconds


class LinkIndex(Analysis):
    """One small file that says who links to whom, by name, and that takes updates.

    `LinkIndex.build` makes one, and `LinkIndex.open` opens it. It always speaks in the graph's own
    names, or in its ids if it has no names. Any number of threads and processes may share it, and
    it pickles as its path. `len`, `in` and iteration are about its nodes.

    Args:
        path: The file, as for `open`.

    Example:
        >>> graph = wgbench.Graph.from_edges([0, 1], [2, 2], labels=["/a", "/b", "/c"])
        >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
        >>> _ = index.update(add=[("/new", "/c")], remove=[("/a", "/c")])
        >>> wgbench.LinkIndex.open("tiny.wgi").predecessors("/c")
        ['/b', '/new']
    """

    def __init__(self, path: PathLike) -> None:
        self._store = Store(_real(path))

    @classmethod
    def open(cls, path: PathLike) -> Self:
        """Open an index. Its file is mapped into memory, and not copied.

        Args:
            path: The file that `build` wrote.

        Returns:
            The index, with all the updates that it has taken.

        Example:
            >>> _ = wgbench.LinkIndex.build(wgbench.Graph.from_edges([0], [1]), "tiny.wgi")
            >>> wgbench.LinkIndex.open("tiny.wgi").successors(0)
            [1]
        """
        return cls(path)

    @classmethod
    def build(
        cls,
        graph: Graph,
        path: PathLike,
        *,
        spec: str | None = None,
        ordering: str | None = None,
        smallest: bool = False,
        ids: Literal["auto", "names"] = "auto",
        timeout: float | None = TIMEOUT,
    ) -> Self:
        """Compress a graph with its names and weights, check the result, and write it.

        Args:
            graph: Its labels, if it has any, must be distinct.
            path: The file, whose usual suffix is .wgi. An index that is there is replaced.
            spec: The method, such as "k2". It is made to answer both ways. By default a setting
                of `stripes` is chosen.
            ordering: The order of the nodes within the file, such as "llp". By default a few are
                tried, and the smallest file is kept. No answer depends on it.
            smallest: Whether to choose for size alone, though queries take longer.
            ids: With "auto", labels that are all integers from 0 are taken for ids, unless they
                were just read as names. With "names" they stay text.
            timeout: As for `update`.

        Returns:
            The index, open.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels=["10", "200", "3000"])
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi", spec="k2").successors(200)
            [3000]
        """
        path, graph = _real(path), checked_graph(graph)
        if spec is not None and smallest:
            raise InvalidValueError("smallest chooses the method, so it does not go with a spec")
        if ids not in ("auto", "names"):
            raise unknown_name("value of ids", str(ids), ("auto", "names"))
        wishes = Wishes(
            None if spec is None else method_for(spec).spec,
            None if ordering is None else registry.ordering(ordering).spec,
            bool(smallest),
        )
        _replaceable(path)  # a mistake should not wait for a long build
        with working_on(graph.num_nodes, graph.num_edges):
            if graph.labels is not None:
                check_distinct(graph.labels)
            graph, numbers = numbered(graph, ids == "names")
        file = packed(graph, numbers, wishes, int(numbers.max(initial=-1)) + 1)
        if (old := _replaceable(path)) is None:
            file.write(path)
        else:
            had_updates = not old.is_alone()
            with old.writing(timeout) as replaced:
                old.replace(replaced, file)
            if had_updates:
                notify(f"{path} was built anew, and no longer has any updates of the old index")
        return cls(path)

    @property
    def path(self) -> Path:
        """The file, as an absolute path."""
        return self._store.path

    def info(self) -> dict[str, Any]:
        """Describe the index.

        Returns:
            Its counts; the method and the ordering; the `bytes` of the file and of its `parts`;
            and how many changes to edges and nodes are `pending`, which is to say in the buffer.

        Example:
            >>> index = wgbench.LinkIndex.build(wgbench.Graph.from_edges([0], [1]), "tiny.wgi")
            >>> _ = index.update(add=[(1, 0)])
            >>> index.info()["edges"], index.info()["pending"], index.info()["ordering"]
            (2, 1, 'original')
        """

        def describe(now: Snapshot) -> dict[str, Any]:
            file, parts = now.file, now.file.sizes()
            counts = now.rows("SELECT count(*) FROM edges UNION ALL SELECT count(*) FROM nodes")
            return {
                "nodes": now.counts.num_nodes,
                "edges": now.counts.num_edges,
                "names": file.names is not None,
                "weights": file.links.weights is not None,
                "spec": file.links.spec,
                "ordering": file.facts.ordering,
                "bytes": file.stamp.size,
                "parts": parts | {"header": file.stamp.size - sum(parts.values())},
                "pending": sum(count for (count,) in counts),
            }

        return self._store.read(describe)

    def update(
        self,
        add: Iterable[Any] | Graph = (),
        remove: Iterable[Any] | Graph = (),
        *,
        add_nodes: Iterable[Key] = (),
        remove_nodes: Iterable[Key] = (),
        missing_ok: bool = False,
        timeout: float | None = TIMEOUT,
    ) -> Changes:
        """Change the graph, in time that depends on the change and not on the graph.

        All of it happens or none does, and every reader sees it at once. When this returns, the
        change is on the disk. Removals come before additions.

        Args:
            add: Edges, each (source, target) or (source, target, weight); or a table of such rows,
                or a `Graph`. Unknown ends become new nodes. An edge that exists is given the
                weight, or keeps its own if none is given. A new one has the weight 1 by default.
            remove: Edges, in the same forms. One that is not there is passed over.
            add_nodes: Names or ids, for nodes that have no edges yet.
            remove_nodes: Names or ids. Their edges go with them.
            missing_ok: Whether a removal may name a node that the index does not have.
            timeout: How many seconds to wait for another writer, or None for no limit. After
                that, the error is a TimeoutError.

        Returns:
            The counts of what has changed, as `Changes`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels="ab", weights=[2])
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.update(add=[("a", "b", 5), ("a", "c")]).nodes_added
            1
            >>> index.successors("a", weights=True)
            {'b': 5, 'c': 1}
        """
        added, removed = edges_in(add, "add"), edges_in(remove, "remove")
        born, dead = nodes_in(add_nodes, "add_nodes"), nodes_in(remove_nodes, "remove_nodes")
        if isinstance(add, Graph) and add.labels is not None:
            born += add.labels  # some may have no edges
        with self._store.updating(timeout) as now:
            if now.file.names is not None and any(map(_lacks_names, (add, remove))):
                raise InvalidValueError("this index has names, so a graph of edges needs labels")
            update = Update(now, missing_ok)
            for edge in removed:
                update.remove_edge(*edge)
            update.remove_nodes(dead)
            for node in born:
                update.add_node(node)
            for edge in added:
                update.add_edge(*edge)
            return update.finish()

    def compact(self, *, timeout: float | None = TIMEOUT) -> None:
        """Merge the updates into the file, so that the index is one file again.

        This takes about as long as a build. Readers go on meanwhile, and other writers wait.

        Args:
            timeout: As for `update`.

        Example:
            >>> index = wgbench.LinkIndex.build(wgbench.Graph.from_edges([0], [1]), "tiny.wgi")
            >>> _ = index.update(add=[(1, 0)])
            >>> index.compact()
            >>> index.successors(1), index.info()["pending"]
            ([0], 0)
        """
        if self._store.is_alone():
            return
        with self._store.writing(timeout) as old:
            pending = self._store.read(Pending.of)
            facts = replace(old.facts, next_number=pending.next_number, edition=new_edition())
            new = replace(old, facts=facts)
            if pending.nodes or pending.edges:
                new = packed(*pending.merged(), old.wishes, pending.next_number)
            if new.facts.ordering == registry.ORIGINAL:  # which is the order that it had
                new = replace(new, facts=replace(new.facts, ordering=old.facts.ordering))
            self._store.replace(old, new)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self.path),)

    def __repr__(self) -> str:
        counts = f"{plural(self.num_nodes, 'node')}, {plural(self.num_edges, 'edge')}"
        return f"<LinkIndex {self.path.name}: {counts}>"

    def _repr_html_(self) -> str:
        info = self.info()
        facts = [
            f"{plural(info['nodes'], 'node')} and {plural(info['edges'], 'edge')}, "
            f"in a file of {info['bytes']:,} bytes.",
            f"The method is {info['spec']}, and the ordering is {info['ordering']}.",
        ]
        if info["pending"]:
            facts.append(f"The buffer beside it has {plural(info['pending'], 'change')}.")
        bits = {part: 8 * size for part, size in info["parts"].items()}
        return card(f"LinkIndex: {self.path.name}", facts, bits, info["edges"])


def _lacks_names(edges: Any) -> bool:
    return isinstance(edges, Graph) and edges.labels is None and edges.num_edges > 0


def _real(path: PathLike) -> Path:
    """The buffer lies beside the file itself, whichever link or folder it was reached from."""
    return Path(os.path.realpath(as_path(path)))


def _replaceable(path: Path) -> Store | None:
    """The index that is there. Swapped arguments must not cost anyone a graph."""
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return None
    try:
        return Store(path)
    except FormatError as error:
        raise InvalidValueError(f"{error}; remove it first, to build an index there") from error
