"""The structure's own URL text, as the labels of its nodes."""

from typing import Any

import numpy as np

from wgbench.labels import CompressedLabels, Labels
from wgbench.methods.suel_yuan.layout import CodedUrls, HostTable, PageOrder
from wgbench.methods.suel_yuan.strings import find_urls, read_urls
from wgbench.representation.state import frozen
from wgbench.runtime import Array


class StoredUrls(CompressedLabels):
    def __init__(self, tables: tuple[HostTable, CodedUrls, PageOrder], count: int) -> None:
        self._tables: tuple[HostTable, CodedUrls, PageOrder] = frozen(tables)
        self._count = count

    def find(self, wanted: Labels) -> Array:
        """The first node with each URL, or -1."""
        nodes = np.empty(len(wanted), np.int32)
        find_urls(*self._tables, wanted.data, wanted.offsets, self._new_text(), nodes)
        return nodes

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._tables, self._count)

    def _labels(self, nodes: Array) -> Labels:
        return Labels(*read_urls(*self._tables, nodes.astype(np.int64), self._new_text()))

    def _first_with(self, label: bytes) -> int:
        return int(self.find(Labels.from_strings([label]))[0])

    def _new_text(self) -> Array:
        """Room for any URL."""
        return np.empty(sum(strings.longest for strings in self._tables[1]), np.uint8)
