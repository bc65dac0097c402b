"""The algorithms of `wgbench.algorithms`, by name."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wgbench import algorithms
from wgbench.algorithms._networkx_view import view_of
from wgbench.errors import InvalidTypeError, InvalidValueError, UnsupportedError
from wgbench.graph import Graph, working_on
from wgbench.link_index import _hosts
from wgbench.link_index._building import packed
from wgbench.link_index._file import IndexFile, Key, Wishes
from wgbench.link_index._ids import with_labels
from wgbench.link_index._merging import Pending
from wgbench.link_index._queries import Queries, with_weights
from wgbench.link_index._snapshot import Snapshot
from wgbench.link_index._suggestions import number_of
from wgbench.link_index._updates import nodes_in
from wgbench.link_index._view import LinksByName
from wgbench.orderings.registry import ORIGINAL
from wgbench.orderings.renumbering import inverse, permute
from wgbench.runtime import Array

_BY_NODE = ("personalization", "nstart", "dangling")


class Analysis(Queries):
    _merged: tuple[Any, IndexFile] | None = None  # which state it is of, and the result

    def to_graph(self) -> Graph:
        """Decode everything.

        Returns:
            A `wgbench.Graph` whose nodes are in the order of their numbers. Names are its labels,
            and so are ids, unless they are all those from 0.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels="ab")
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi").to_graph() == graph
            True
        """
        graph, numbers = self._store.read(Pending.of).merged()
        with working_on(graph.num_nodes, graph.num_edges):
            if (numbers[1:] < numbers[:-1]).any():
                graph = permute(graph, inverse(np.argsort(numbers)), name=graph.name)
        if graph.labels is None and numbers.max(initial=-1) >= len(numbers):
            return with_labels(graph, np.sort(numbers))
        return graph

    def host_graph(self, *, weighted: bool = True) -> Graph:
        """Collapse each host's pages to one node.

        Args:
            weighted: Whether a link counts by its weight, if it has one, or only once.

        Returns:
            A `wgbench.Graph` with the hosts as its labels. An edge's weight is the count of the
            links from one host to the other, and a self-loop has those within a host.

        Example:
            >>> urls = ["http://a.org/", "http://a.org/news", "http://b.org/"]
            >>> graph = wgbench.Graph.from_edges([0, 1], [2, 2], labels=urls)
            >>> hosts = wgbench.LinkIndex.build(graph, "tiny.wgi").host_graph()
            >>> hosts.to_pandas(labels=True).values.tolist()
            [['a.org', 'b.org', 2]]
        """
        pending = self._store.read(Pending.of)
        if pending.file.names is None:
            raise UnsupportedError("this index has ids and no names, and so no hosts")
        graph, _ = pending.merged()
        return _hosts.host_graph(graph, weighted and graph.weights is not None)

    def pagerank(self, alpha: float = 0.85, **settings: Any) -> Any:
        """Run `wgbench.algorithms.pagerank`.

        Args:
            alpha: The chance that the surfer follows a link, and does not jump.
            **settings: Its other arguments. Weights of pages are dicts of names or ids.

        Returns:
            A pandas Series of the ranks, by name or id.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [2, 2], labels="abc")
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi").pagerank().idxmax()
            'c'
        """
        if settings.get("weighted"):
            self._store.read(with_weights)
        whole = self._whole()
        for name in _BY_NODE:
            if (given := settings.get(name)) is not None:
                settings[name] = _by_place(whole, name, given)
        return _series(whole, pagerank=algorithms.pagerank(whole.links, alpha, **settings))[0]

    def hits(self, **settings: Any) -> tuple[Any, Any]:
        """Run `wgbench.algorithms.hits`.

        Args:
            **settings: Its other arguments.

        Returns:
            The hubs and the authorities, each a pandas Series by name or id.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.hits()[0].round(1).to_dict()
            {'a': 0.5, 'b': 0.5, 'c': 0.0}
        """
        whole = self._whole()
        if (given := settings.get("nstart")) is not None:
            settings["nstart"] = _by_place(whole, "nstart", given)
        hubs, authorities = algorithms.hits(whole.links, **settings)
        return _series(whole, hub=hubs, authority=authorities)

    def hyperball(self, **settings: Any) -> algorithms.Distances:
        """Run `wgbench.algorithms.hyperball`.

        Args:
            **settings: Its other arguments.

        Returns:
            A `Distances`, whose figures for each node are pandas Series by name or id.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.hyperball(registers=1024).reachable.round().to_dict()
            {'a': 1.0, 'b': 2.0, 'c': 3.0}
        """
        whole = self._whole()
        found = algorithms.hyperball(whole.links, **settings)
        arrays = {name: getattr(found, name) for name in ("harmonic", "closeness", "reachable")}
        return replace(found, **dict(zip(arrays, _series(whole, **arrays), strict=True)))

    def harmonic_centrality(self, **settings: Any) -> Any:
        """Estimate, for each node, the sum of 1 / distance to it from every other.

        Args:
            **settings: Those of `wgbench.algorithms.hyperball`.

        Returns:
            A pandas Series by name or id.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.harmonic_centrality().idxmax()
            'c'
        """
        return self.hyperball(**settings).harmonic

    def closeness_centrality(self, **settings: Any) -> Any:
        """Estimate, for each node, 1 over the mean distance to it, as NetworkX defines that.

        Args:
            **settings: Those of `wgbench.algorithms.hyperball`.

        Returns:
            A pandas Series by name or id.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.closeness_centrality().idxmin()
            'a'
        """
        return self.hyperball(**settings).closeness

    def distance_distribution(self, **settings: Any) -> Array:
        """Estimate how many ordered pairs of nodes are at each distance.

        Args:
            **settings: Those of `wgbench.algorithms.hyperball`.

        Returns:
            The pairs at distance 0, 1, 2 and so on.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.distance_distribution(registers=1024).round().tolist()
            [3.0, 2.0, 1.0]
        """
        return algorithms.hyperball(self._whole().links, **settings).distribution

    def bfs(self, source: Key | Iterable[Key]) -> Any:
        """Search breadth first, for the fewest links that lead to each node.

        Args:
            source: The name or id to start from. Given a list, a distance is that from the nearest.

        Returns:
            A pandas Series by name or id. It has -1 where there is no path.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.bfs("b").to_dict()
            {'a': -1, 'b': 0, 'c': 1}
        """
        whole = self._whole()
        sources = [source] if isinstance(source, str | bytes | int | np.integer) else source
        return _series(whole, distance=algorithms.bfs(whole.links, _places(whole, sources)))[0]

    def weak_components(self) -> Any:
        """Group the nodes that are connected when links count both ways.

        Returns:
            A pandas Series of each node's component. They are numbered as they first appear.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.weak_components().to_dict()
            {'a': 0, 'b': 0, 'c': 0}
        """
        whole = self._whole()
        return _components(whole, algorithms.weak_components(whole.links))

    def strong_components(self) -> Any:
        """Group the nodes that can all reach one another.

        Returns:
            A pandas Series of each node's component. They are numbered as they first appear.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.strong_components().to_dict()
            {'a': 0, 'b': 1, 'c': 2}
        """
        whole = self._whole()
        return _components(whole, algorithms.strong_components(whole.links))

    def random_walks(self, starts: Iterable[Key], length: int, **settings: Any) -> list[list[Key]]:
        """Run `wgbench.algorithms.random_walks`.

        Args:
            starts: The name or id of each walk's first node.
            length: The number of steps.
            **settings: Its other arguments.

        Returns:
            For each walk, a list of names or ids. It is shorter if the walk stopped at a dead end.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> wgbench.LinkIndex.build(graph, "tiny.wgi").random_walks(["a", "b"], 5)
            [['a', 'b', 'c'], ['b', 'c']]
        """
        whole = self._whole()
        walks = algorithms.random_walks(whole.links, _places(whole, starts), length, **settings)
        is_taken = walks != algorithms.UNREACHED
        keys, ends = whole.keys(walks[is_taken]), is_taken.sum(axis=1).cumsum().tolist()
        return [keys[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def sample_neighbors(
        self, seeds: Iterable[Key], num_neighbors: Iterable[int], **settings: Any
    ) -> algorithms.NeighborSample:
        """Run `wgbench.algorithms.sample_neighbors`.

        Args:
            seeds: The names or ids to start from.
            num_neighbors: For each hop, the most neighbours to draw for a node, or -1 for all.
            **settings: Its other arguments.

        Returns:
            A `NeighborSample` whose `n_id` has public numbers, which can index a table of features.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> [index.name(number) for number in index.sample_neighbors(["c"], [5]).n_id]
            ['c', 'b']
        """
        whole = self._whole()
        places = _distinct_places(whole, seeds)
        sample = algorithms.sample_neighbors(whole.links, places, num_neighbors, **settings)
        return sample._replace(n_id=whole.numbers(sample.n_id))

    def subgraph(self, nodes: Iterable[Key]) -> Graph:
        """Cut out some nodes with all the edges among them.

        Args:
            nodes: Distinct names or ids, such as those that `pages` gives.

        Returns:
            A `wgbench.Graph` that has them as its labels, in that order.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> index.subgraph(["c", "b"]).to_pandas(labels=True).values.tolist()
            [['b', 'c']]
        """
        whole = self._whole()
        places = np.array(_distinct_places(whole, nodes), np.int64)
        return with_labels(algorithms.subgraph(whole.links, places), whole.keys(places))

    def networkx_view(self) -> Any:
        """Give the graph to NetworkX without copying it.

        Returns:
            A frozen `networkx.DiGraph` whose nodes are the names or ids. It sees later updates.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels="abc")
            >>> index = wgbench.LinkIndex.build(graph, "tiny.wgi")
            >>> list(index.networkx_view().edges)
            [('a', 'b'), ('b', 'c')]
        """
        return view_of(LinksByName(self), self._store.path.stem)

    def _whole(self) -> IndexFile:
        """The file; or, while updates wait, what a compaction would make, in the same order."""

        def look(now: Snapshot) -> tuple[Any, IndexFile | Pending]:
            state, merged = (now.file.stamp, now.counts.revision), self._merged
            if not now.counts.revision:
                return state, now.file
            return merged if merged and merged[0] == state else (state, Pending.of(now))

        state, found = self._store.read(look)
        if isinstance(found, Pending):
            wishes = Wishes(found.file.links.spec, ORIGINAL, smallest=False)
            found = packed(*found.merged(), wishes, found.next_number)
        self._merged = state, found
        return found


def _places(whole: IndexFile, nodes: Iterable[Key]) -> list[int]:
    now = Snapshot(whole, None)
    return whole.places(
        [number_of(now, node) for node in nodes_in(nodes, "a set of nodes")]
    ).tolist()


def _distinct_places(whole: IndexFile, nodes: Iterable[Key]) -> list[int]:
    places = _places(whole, nodes)
    values, counts = np.unique(np.array(places, np.int64), return_counts=True)
    if repeated := whole.keys(values[counts > 1][:1]):
        raise InvalidValueError(f"the nodes must be distinct, but {repeated[0]!r} is there twice")
    return places


def _by_place(whole: IndexFile, name: str, given: Mapping[Key, float]) -> dict[int, float]:
    if not hasattr(given, "items"):
        raise InvalidTypeError(f"{name} must be a dict of nodes and their weights")
    weights = dict(given.items())
    return dict(zip(_places(whole, list(weights)), weights.values(), strict=True))


def _series(whole: IndexFile, **by_place: Array) -> tuple[Any, ...]:
    import pandas as pd  # slow to import, and no query needs it

    order = whole.all_numbers().argsort()
    # As objects, since Arrow's strings cannot hold a name that is not valid UTF-8.
    keys = pd.Index(whole.keys(order), dtype=np.int64 if whole.names is None else object)
    return tuple(pd.Series(values[order], keys, name=name) for name, values in by_place.items())


def _components(whole: IndexFile, by_place: Array) -> Any:
    (series,) = _series(whole, component=by_place)
    series[:] = series.factorize()[0].astype(series.dtype)
    return series
