"""A link index as the `Links` that a NetworkX view asks for."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from wgbench.link_index._file import Key
from wgbench.link_index._queries import Queries


class LinksByName:
    def __init__(self, index: Queries) -> None:
        self._index = index
        self._is_named = index._store.read(lambda now: now.file.names is not None)

    def __iter__(self) -> Iterator[Key]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)

    def __contains__(self, node: Hashable) -> bool:
        return isinstance(node, str if self._is_named else int | np.integer) and node in self._index

    def num_edges(self) -> int:
        return self._index.num_edges

    def attributes(self, node: Key) -> dict[str, Any]:
        return {}

    def neighbors(self, node: Key, backward: bool, weights: bool = False) -> Any:
        query = self._index.predecessors if backward else self._index.successors
        return query(node, weights=weights)

    def weights(self, node: Key, backward: bool) -> list[Any] | None:
        has_weights = self._index.has_weights
        return list(self.neighbors(node, backward, True).values()) if has_weights else None

    def has_edge(self, source: Key, target: Key) -> bool:
        return self._index.has_edge(source, target)

    def weight(self, source: Key, target: Key) -> Any:
        return self._index.weight(source, target) if self._index.has_weights else None
