"""A compressed dictionary of strings, which answers by number, by name and by prefix.

It keeps the names sorted and front-coded. If they came in another order, a permutation gives each
number's rank among them.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.labels import CompressedLabels, Labels, decode_label, encode_label
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.budget import within_budget
from wgbench.succinct._front_coder import front_coded
from wgbench.succinct._front_coding import (
    SLACK,
    FrontCodedStrings,
    copy_words,
    first_not_below,
    seek,
)
from wgbench.succinct._string_order import is_sorted, sorted_numbers
from wgbench.succinct.checks import INT32_LIMIT, check_index, check_setting, sealed
from wgbench.succinct.permutation import SampledPermutation, invert, sampled_permutation

_SAMPLE = 32  # steps to find a rank's number. The shortcuts add 1/32 to the permutation
_BUILD_BYTES_PER_NAME = 48
_SPARE_BYTES = 1 << 12
_NEWLINE = 10


class StringDictionaryState(NamedTuple):
    strings: FrontCodedStrings
    ranks: SampledPermutation  # of each number; empty if the names came sorted


class StringDictionary:
    """Strings in a fraction of their size, which can be looked up by number, name or prefix.

    Names may come in any order, and may repeat. They sort by their UTF-8 bytes. Any number of
    threads may share a dictionary.

    Args:
        state: The `state` of a dictionary that `build` made. Its arrays are not copied or read.

    Example:
        >>> names = wgbench.succinct.StringDictionary.build(["/news", "/", "/news/today"])
        >>> len(names), names[2], names.find("/"), names.with_prefix("/news").tolist()
        (3, '/news/today', 1, [0, 2])
    """

    def __init__(self, state: StringDictionaryState) -> None:
        self.state = sealed(state)
        self._strings, self._ranks = self.state.strings, self.state.ranks.images

    @classmethod
    def build(cls, labels: Iterable[Any]) -> "StringDictionary":
        """Compress some names, within the memory budget.

        Args:
            labels: `Labels`, or any sequence of names. A name's number is its place there.

        Returns:
            The dictionary.

        Example:
            >>> wgbench.succinct.StringDictionary.build(["b", "a"])[0]
            'b'
        """
        if isinstance(labels, DictionaryLabels):
            return labels.dictionary
        labels = Labels.from_strings(labels)
        count = check_setting(len(labels), "the number of names", low=0)
        with within_budget(2 * len(labels.data) + _BUILD_BYTES_PER_NAME * count):
            if is_sorted(labels.data, labels.offsets):
                order, ranks = np.arange(count, dtype=np.int32), np.empty(0, np.int32)
            else:
                order, ranks = sorted_numbers(labels), np.empty(count, np.int32)
                ranks[order] = np.arange(count, dtype=np.int32)
            permutation = sampled_permutation(pack(ranks), INT32_LIMIT, _SAMPLE)
            return cls(StringDictionaryState(front_coded(labels, order), permutation))

    @property
    def is_sorted(self) -> bool:
        """Whether the names came in sorted order, and so need no permutation."""
        return self._ranks.length == 0

    @property
    def nbytes(self) -> int:
        """The size of the state: its arrays, and a word for each number."""
        return _size(self.state)

    @property
    def labels(self) -> Labels:
        """All the names, as `Labels` that decode only what is asked of them."""
        return DictionaryLabels(self)

    def names(self, numbers: Array) -> list[str]:
        """Give the names of many numbers, decoded in one compiled loop.

        Args:
            numbers: In any order. They may repeat.

        Returns:
            A name for each.

        Example:
            >>> wgbench.succinct.StringDictionary.build(["b", "a"]).names([1, 1, 0])
            ['a', 'a', 'b']
        """
        data, offsets = self._read(numbers, 1)
        text = data.tobytes()
        names = decode_label(text).split("\n")
        if len(names) == len(offsets):
            return names[:-1]
        # Some name has a newline of its own.
        return [decode_label(text[start : end - 1]) for start, end in pairwise(offsets.tolist())]

    def take(self, numbers: Array) -> Labels:
        """Do what `names` does, but make no Python strings.

        Args:
            numbers: In any order. They may repeat.

        Returns:
            Their names, as plain `Labels`.

        Example:
            >>> wgbench.succinct.StringDictionary.build(["b", "a"]).take([1, 1, 0])
            <Labels: 3 in 3 bytes: 'a', 'a', 'b'>
        """
        with within_budget(np.size(numbers) * (self._mean_bytes() + 16)):
            return Labels(*self._read(numbers, 0))

    def find(self, name: str | bytes) -> int:
        """Find the first number that has a name.

        Args:
            name: Text or bytes.

        Returns:
            The number, or -1 if there is none.

        Example:
            >>> names = wgbench.succinct.StringDictionary.build(["b", "a", "a"])
            >>> names.find("a"), names.find("c")
            (1, -1)
        """
        try:
            rank, is_there = self._search(_encoded(name))
        except InvalidValueError:  # text that has no bytes, so nothing has it for a name
            return -1
        if not is_there:
            return -1
        return rank if self.is_sorted else invert(self.state.ranks, 0, rank)

    def with_prefix(self, prefix: str | bytes) -> Array:
        """Find all the names that start with a prefix.

        Args:
            prefix: Text or bytes.

        Returns:
            An int32 array of their numbers, in the order of the names.

        Example:
            >>> wgbench.succinct.StringDictionary.build(["ab", "b", "a"]).with_prefix("a").tolist()
            [2, 0]
        """
        first = _encoded(prefix)
        end = len(self)
        if stem := first.rstrip(b"\xff"):
            end = self._search(stem[:-1] + bytes([stem[-1] + 1]))[0]
        return self._numbers(self._search(first)[0], end)

    def around(self, name: str | bytes, count: int) -> list[str]:
        """List the names that are next to the place where a name sorts, or would.

        Args:
            name: Text or bytes.
            count: How many to give, if there are so many. About half of them sort before it.

        Returns:
            The names, sorted.

        Example:
            >>> wgbench.succinct.StringDictionary.build(["a", "g", "e", "c"]).around("d", 2)
            ['c', 'e']
        """
        count = min(check_setting(count, "count", low=0), len(self))
        first = min(max(self._search(_encoded(name))[0] - count // 2, 0), len(self) - count)
        return self.names(self._numbers(first, first + count))

    def __len__(self) -> int:
        return self._strings.length

    def __getitem__(self, number: int) -> str:
        number, text = check_index(number, len(self), "name"), self._new_text()
        return decode_label(text[: _read_one(self._strings, self._ranks, number, text)].tobytes())

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str | bytes) and self.find(name) >= 0

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.state,)  # which makes the arrays read-only again

    def __repr__(self) -> str:
        return f"<StringDictionary: {len(self):,} names in {self.nbytes:,} bytes>"

    def _new_text(self) -> Array:
        return np.empty(self._strings.longest + SLACK, np.uint8)

    def _mean_bytes(self) -> int:
        return self._strings.total_bytes // max(self._strings.length, 1) + 1

    def _search(self, name: bytes) -> tuple[int, bool]:
        return first_not_below(self._strings, np.frombuffer(name, np.uint8), self._new_text())

    def _numbers(self, first: int, end: int) -> Array:
        """Those of a range of ranks."""
        numbers = np.arange(first, end, dtype=np.int32)
        if not self.is_sorted:
            _invert_range(self.state.ranks, first, numbers)
        return numbers

    def _read(self, numbers: Array, gap: int) -> tuple[Array, Array]:
        """The names' bytes, with `gap` newlines after each, and their offsets."""
        given = np.asarray(numbers)
        if given.ndim != 1 or (len(given) and given.dtype.kind not in "iu"):
            raise InvalidTypeError("numbers must be a flat sequence of integers")
        numbers, text, done = given.astype(np.int64), self._new_text(), 0
        offsets = np.zeros(len(numbers) + 1, np.int64)
        data = np.empty(len(numbers) * (self._mean_bytes() + gap) + _SPARE_BYTES, np.uint8)
        while True:
            done = _read_many(self._strings, self._ranks, numbers, done, gap, text, data, offsets)
            if done == len(numbers):
                return data[: offsets[done]], offsets
            check_index(given[done], len(self), "name")
            data = np.pad(data, (0, len(data) // 2 + len(text)))


class DictionaryLabels(CompressedLabels):
    def __init__(self, dictionary: StringDictionary) -> None:
        self.dictionary = dictionary

    def __len__(self) -> int:
        return len(self.dictionary)

    def _label(self, node: int) -> str:
        return self.dictionary[node]

    def _labels(self, nodes: Array) -> Labels:
        return self.dictionary.take(nodes)

    def _first_with(self, label: bytes) -> int:
        return self.dictionary.find(label)


def _encoded(name: str | bytes) -> bytes:
    if not isinstance(name, str | bytes):
        raise InvalidTypeError(f"a name is text or bytes, not {name!r}")
    return encode_label(name)


def _size(member: Any) -> int:
    return sum(map(_size, member)) if isinstance(member, tuple) else getattr(member, "nbytes", 8)


@query_kernel
def _read_one(strings: FrontCodedStrings, ranks: PackedArray, number: int, text: Array) -> int:
    return seek(strings, packed_get(ranks, number) if ranks.length else number, text, -1, 0, 0)[0]


@query_kernel
def _read_many(
    strings: FrontCodedStrings,
    ranks: PackedArray,
    numbers: Array,
    first: int,
    gap: int,
    text: Array,
    data: Array,
    offsets: Array,
) -> int:
    """Go on from `numbers[first]`. Stop at one that is out of range or has no room: its place."""
    last, size, at = -1, 0, 0
    for i in range(first, len(numbers)):
        if not 0 <= numbers[i] < strings.length:
            return i
        rank = packed_get(ranks, numbers[i]) if ranks.length else numbers[i]
        size, at = seek(strings, rank, text, last, size, at)
        if offsets[i] + size + SLACK > len(data):
            return i
        copy_words(text, 0, size, data, offsets[i])
        data[offsets[i] + size] = _NEWLINE
        offsets[i + 1], last = offsets[i] + size + gap, rank
    return len(numbers)


@query_kernel
def _invert_range(ranks: SampledPermutation, first: int, numbers: Array) -> None:
    if len(numbers) * _SAMPLE < ranks.images.length:
        for i in range(len(numbers)):
            numbers[i] = invert(ranks, 0, first + i)
        return
    for number in range(ranks.images.length):  # one pass costs less than so many walks
        place = packed_get(ranks.images, number) - first
        if 0 <= place < len(numbers):
            numbers[place] = number
