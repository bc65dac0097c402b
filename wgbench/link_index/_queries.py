"""What a link index answers about single nodes and edges."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError, UnsupportedError
from wgbench.labels import decode_label, encode_label
from wgbench.link_index._file import Key
from wgbench.link_index._merging import Pending
from wgbench.link_index._numbering import ABSENT
from wgbench.link_index._snapshot import Snapshot, Weight, as_id
from wgbench.link_index._store import Store
from wgbench.link_index._suggestions import number_of
from wgbench.link_index._urls import host_of


class Queries:
    _store: Store

    @property
    def num_nodes(self) -> int:
        """The number of nodes, which `len(index)` gives too."""
        return self._store.read(lambda now: now.counts.num_nodes)

    @property
    def num_edges(self) -> int:
        """The number of edges."""
        return self._store.read(lambda now: now.counts.num_edges)

    @property
    def has_weights(self) -> bool:
        """Whether the index was built from a graph with weights."""
        return self._store.read(lambda now: now.file.links.weights is not None)

    def successors(self, node: Key, *, weights: bool = False) -> Any:
        """Give the nodes that a node points to.

        Args:
            node: Its name or id.
            weights: Whether to give the edges' weights too.

        Returns:
            A list of names or ids, in the order of their numbers; or a dict of those and weights.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0], [1, 2], labels="abc", weights=[4, 1])
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.successors("a"), index.successors("a", weights=True)
            (['b', 'c'], {'b': 4, 'c': 1})
        """
        return self._store.read(partial(_linked, node, False, weights))

    def predecessors(self, node: Key, *, weights: bool = False) -> Any:
        """Give the nodes that point to a node: its *backlinks*.

        Args:
            node: Its name or id.
            weights: Whether to give the edges' weights too. That reads each predecessor's list.

        Returns:
            A list of names or ids, in the order of their numbers; or a dict of those and weights.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [2, 2], labels="abc")
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi").predecessors("c")
            ['a', 'b']
        """
        return self._store.read(partial(_linked, node, True, weights))

    def outdegree(self, node: Key) -> int:
        """Count the edges that leave a node.

        Args:
            node: Its name or id.

        Returns:
            The number of its successors.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.outdegree("a")
            1
        """
        return self._store.read(lambda now: now.degree(number_of(now, node), backward=False))

    def indegree(self, node: Key) -> int:
        """Count the edges that point to a node.

        Args:
            node: Its name or id.

        Returns:
            The number of its predecessors.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.indegree("a")
            0
        """
        return self._store.read(lambda now: now.degree(number_of(now, node), backward=True))

    def has_edge(self, source: Key, target: Key) -> bool:
        """Test for one edge. It is an error if either end is not in the index.

        Args:
            source: The name or id of the node that it starts from.
            target: That of the node that it points to.

        Returns:
            Whether the index has it.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.has_edge("a", "b"), index.has_edge("b", "a")
            (True, False)
        """
        return self._store.read(partial(_weight, source, target)) is not None

    def weight(self, source: Key, target: Key) -> Weight:
        """Give the weight of an edge. It is an error if there is no such edge: see `has_edge`.

        Args:
            source: The name or id of the node that it starts from.
            target: That of the node that it points to.

        Returns:
            An int or a float.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc", weights=[3, 7])
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.weight("b", "c")
            7
        """
        weight = self._store.read(lambda now: _weight(source, target, with_weights(now)))
        if weight is None:
            raise InvalidValueError(f"there is no edge {source!r} -> {target!r}, and so no weight")
        return weight

    def number(self, node: Key) -> int:
        """Give a node's public number, which no update or compaction changes.

        Args:
            node: Its name. An id is its own number.

        Returns:
            Its number in the graph that the index was built from. A node that was added later
            has one that no other node has ever had.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["/b", "/c"])
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> _ = index.update(add=[("/a", "/c")], remove_nodes=["/b"])
            >>> index.compact()
            >>> index.number("/a"), index.number("/c"), index.name(1)
            (2, 1, '/c')
        """
        return self._store.read(lambda now: number_of(now, node))

    def name(self, number: int) -> Key:
        """Give the name of a node. This is the inverse of `number`.

        Args:
            number: Its public number.

        Returns:
            Its name, or its id in an index of ids.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.name(2)
            'c'
        """
        if not isinstance(number, int | np.integer):
            raise InvalidTypeError(f"a node's number is an integer, not {number!r}")

        def look_up(now: Snapshot) -> Key:
            if as_id(number) is None or not now.has_number(int(number)):
                raise NodeError(f"no node has the number {number}")
            return now.key(int(number))

        return self._store.read(look_up)

    def pages(self, prefix: str = "", *, host: str | None = None) -> list[str]:
        """List the names that start with a prefix, or that are on a host.

        Args:
            prefix: The start of a name, such as "https://example.org/docs/".
            host: Such as "example.org". It covers every scheme and port, and no subdomain.

        Returns:
            The names, sorted.

        Example:
            >>> urls = ["http://a.org/", "https://a.org/news", "https://b.org/"]
            >>> index = wgbench.LinkIndex.build(wgbench.Graph([0, 0, 0, 0], [], urls), "tiny.wgi")
            >>> index.pages("https://"), index.pages(host="a.org")
            (['https://a.org/news', 'https://b.org/'], ['http://a.org/', 'https://a.org/news'])
        """
        return [name for _, name in self._store.read(partial(_pages, prefix, host))]

    def backlinks(
        self,
        prefix: str = "",
        *,
        host: str | None = None,
        external: bool = False,
        weights: bool = False,
    ) -> dict[str, Any]:
        """Find who links to each of the pages that `pages` lists.

        Args:
            prefix: As for `pages`.
            host: As for `pages`.
            external: Whether to leave out the links that come from those same pages.
            weights: As for `predecessors`.

        Returns:
            For each page, what `predecessors` gives.

        Example:
            >>> urls = ["http://a.org/", "http://a.org/news", "http://b.org/"]
            >>> graph = wgbench.Graph.from_edges([0, 2], [1, 1], labels=urls)
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi").backlinks(host="a.org", external=True)
            {'http://a.org/': [], 'http://a.org/news': ['http://b.org/']}
        """

        def look_up(now: Snapshot) -> dict[str, Any]:
            pages = _pages(prefix, host, with_weights(now) if weights else now)
            inside = {name for _, name in pages} if external else ()
            found: dict[str, Any] = {}
            for number, name in pages:
                sources = now.neighbours(number, True, weights)
                if weights:
                    pairs = zip(sources.keys, sources.weights, strict=True)
                    found[name] = {key: weight for key, weight in pairs if key not in inside}
                else:
                    found[name] = [key for key in sources.keys if key not in inside]
            return found

        return self._store.read(look_up)

    def __len__(self) -> int:
        return self.num_nodes

    def __contains__(self, node: Any) -> bool:
        try:
            return self._store.read(lambda now: now.find(node)) != ABSENT
        except InvalidTypeError:
            return False

    def __iter__(self) -> Iterator[Key]:
        """The nodes that the index has as this begins, in the order of their numbers."""
        return self._store.read(Pending.of_nodes).keys()


def with_weights(now: Snapshot) -> Snapshot:
    if now.file.links.weights is None:
        raise UnsupportedError(
            "this index has no weights: build it from a graph that has them, such as one from "
            "wgbench.load(path, weights=True)"
        )
    return now


def _linked(node: Key, backward: bool, weights: bool, now: Snapshot) -> Any:
    if not weights:
        return now.neighbours(number_of(now, node), backward).keys
    found = with_weights(now).neighbours(number_of(now, node), backward, weighted=True)
    return dict(zip(found.keys, found.weights, strict=True))


def _weight(source: Key, target: Key, now: Snapshot) -> Weight | None:
    return now.weight(number_of(now, source), number_of(now, target))


def _pages(prefix: str, host: str | None, now: Snapshot) -> list[tuple[int, str]]:
    if not (isinstance(prefix, str) and isinstance(host, str | None)):
        raise InvalidTypeError(f"a prefix and a host are text, not {prefix!r} and {host!r}")
    hosts = set() if host is None else {encode_label(host), encode_label(host).lower()}
    if any(host_of(each) != each for each in hosts):
        hint = decode_label(host_of(max(hosts)))
        raise InvalidValueError(f"a host has no scheme, port or path: give {hint!r}, not {host!r}")
    return now.pages(encode_label(prefix), hosts)
