"""The names of an index. An *entry* is a name's position among them.

A dictionary of names that are not sorted needs a permutation of them all. A few new pages after
a sorted crawl should not cost that, so they get a dictionary of their own.
"""

from typing import NamedTuple, Self

import numpy as np

from wgbench.errors import InvalidValueError
from wgbench.labels import Labels
from wgbench.link_index._numbering import ABSENT
from wgbench.runtime import Array, query_kernel
from wgbench.succinct import StringDictionary
from wgbench.succinct._string_order import compare, sorted_numbers

MOSTLY = 0.75  # of the names must be sorted, or a second dictionary loses more than it saves


class Names(NamedTuple):
    first: StringDictionary
    later: StringDictionary

    @classmethod
    def of(cls, labels: Labels) -> Self:
        cut = sorted_count(labels)
        cut = cut if cut >= MOSTLY * len(labels) else len(labels)
        first = Labels(labels.data[: labels.offsets[cut]], labels.offsets[: cut + 1])
        return cls(StringDictionary.build(first), StringDictionary.build(labels[cut:]))

    @property
    def size(self) -> int:
        return len(self.first) + len(self.later)

    def find(self, name: bytes) -> int:
        if (entry := self.first.find(name)) >= 0:
            return entry
        return len(self.first) + entry if (entry := self.later.find(name)) >= 0 else ABSENT

    def with_prefix(self, prefix: bytes) -> Array:
        later = self.later.with_prefix(prefix) + len(self.first)
        return np.append(self.first.with_prefix(prefix), later)

    def around(self, name: str, count: int) -> list[str]:
        return self.first.around(name, count) + self.later.around(name, count)

    def strings(self, entries: Array) -> list[str]:
        cut = len(self.first)
        if not len(self.later) or not (is_later := entries >= cut).any():
            return self.first.names(entries)
        sides = self.first.names(entries[~is_later]), self.later.names(entries[is_later] - cut)
        first, later = map(iter, sides)
        return [next(later if flag else first) for flag in is_later.tolist()]

    def labels(self, entries: Array) -> Labels:
        is_later = entries >= len(self.first)
        later = self.later.take(entries[is_later] - len(self.first))
        both = joined(self.first.take(entries[~is_later]), later)
        if (is_later[1:] >= is_later[:-1]).all():
            return both
        return both.take(np.argsort(np.argsort(is_later, kind="stable")))


def joined(first: Labels, second: Labels) -> Labels:
    if not len(second):
        return first
    offsets = np.append(first.offsets, second.offsets[1:] + len(first.data))
    return Labels(np.append(first.data, second.data), offsets)


def sorted_count(labels: Labels) -> int:
    """How many, from the first on, rise strictly."""
    return _rising(labels.data, labels.offsets, np.arange(len(labels), dtype=np.int32))


def check_distinct(labels: Labels) -> None:
    order = sorted_numbers(labels)
    if (count := _rising(labels.data, labels.offsets, order)) < len(labels):
        raise InvalidValueError(
            f"an index finds nodes by name, but nodes {order[count - 1]} and {order[count]} are "
            f"both called {labels[order[count]]!r}"
        )


@query_kernel
def _rising(data: Array, offsets: Array, order: Array) -> int:
    for i in range(1, len(order)):
        before = data[offsets[order[i - 1]] : offsets[order[i - 1] + 1]]
        if compare(before, data[offsets[order[i]] : offsets[order[i] + 1]]) >= 0:
            return i
    return len(order)
