"""Node labels (usually URLs), packed into one byte array."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from wgbench.display import shortened
from wgbench.errors import InvalidTypeError, InvalidValueError, LabelError, NodeError
from wgbench.runtime import Array, kernel, query_kernel
from wgbench.runtime.arrays import digest_arrays, read_only

# Crawls hold URLs that are not valid UTF-8; this carries their bytes through a `str` unharmed.
_ERRORS = "surrogateescape"
_NEWLINE, _RETURN = 10, 13
_BATCH = 1 << 12
_MOST_SHOWN, _SHOWN_WIDTH = 10, 100


class Labels(Sequence[str]):
    """The names or URLs of a graph's nodes: a sequence of strings, packed into one array.

    Args:
        data: The UTF-8 bytes of all the labels, one after another.
        offsets: Where each label starts in `data`, and then where the last one ends.

    Example:
        >>> labels = wgbench.Labels.from_strings(["/", "/about", "/news"])
        >>> labels[1], list(labels[[2, 0]])
        ('/about', ['/news', '/'])
    """

    def __init__(self, data: Array, offsets: Array) -> None:
        self.data = read_only(np.ascontiguousarray(data, np.uint8))
        self.offsets = read_only(np.ascontiguousarray(offsets, np.int64))
        ends = self.offsets
        if not len(ends) or ends[0] or ends[-1] != len(self.data) or (ends[1:] < ends[:-1]).any():
            raise InvalidValueError("label offsets must rise from 0 to the number of bytes")

    @classmethod
    def from_strings(cls, labels: Iterable[Any]) -> "Labels":
        """Pack a sequence of labels.

        Args:
            labels: One for each node, in order. Bytes are kept, and anything else becomes text.

        Returns:
            The labels.

        Example:
            >>> wgbench.Labels.from_strings(["a", "bc"])
            <Labels: 2 in 3 bytes: 'a', 'bc'>
        """
        if isinstance(labels, Labels):
            return labels
        if isinstance(labels, Mapping | set | frozenset) or not isinstance(labels, Iterable):
            raise InvalidTypeError(
                f"labels are a sequence in the order of the nodes, not {type(labels).__name__}"
            )
        data = bytearray()

        def ends() -> Iterator[int]:
            yield 0
            for label in labels:
                data.extend(encode_label(label))
                yield len(data)

        offsets = np.fromiter(ends(), np.int64)
        return cls(np.frombuffer(data, np.uint8), offsets)

    @classmethod
    def from_lines(cls, text: bytes) -> "Labels":
        """Read one label from each line.

        Args:
            text: Bytes whose lines end with LF or CR LF.

        Returns:
            The labels.

        Example:
            >>> list(wgbench.Labels.from_lines(b"a\\nb\\n"))
            ['a', 'b']
        """
        letters = np.frombuffer(text, np.uint8)
        data, offsets = np.empty_like(letters), np.zeros(_count_line_ends(letters) + 2, np.int64)
        lines = _split_lines(letters, data, offsets)
        return cls(data[: offsets[lines]], offsets[: lines + 1])

    def to_lines(self) -> bytes:
        """Write each label on a line. A label with a line break in it is an error.

        Returns:
            The bytes, with LF after each label.

        Example:
            >>> wgbench.Labels.from_strings(["a", "b"]).to_lines().splitlines()
            [b'a', b'b']
        """
        last_bytes = self.data[self.offsets[1:][np.diff(self.offsets) > 0] - 1]
        if (self.data == _NEWLINE).any() or (last_bytes == _RETURN).any():
            raise InvalidValueError("a label has a line break, so it cannot be written as a line")
        return np.insert(self.data, self.offsets[1:], _NEWLINE).tobytes()

    def take(self, nodes: Array) -> "Labels":
        """Pick the labels of some nodes.

        Args:
            nodes: Their numbers, in any order.

        Returns:
            New `Labels`, in that order.

        Example:
            >>> list(wgbench.Labels.from_strings("abc").take([2, 2, 0]))
            ['c', 'c', 'a']
        """
        nodes = np.asarray(nodes)
        if nodes.ndim != 1 or (len(nodes) and nodes.dtype.kind not in "iu"):
            raise InvalidTypeError(
                "labels are looked up by node numbers; labels.index(label) gives a label's node"
            )
        nodes = np.ascontiguousarray(nodes, np.int64)
        if len(nodes) and not 0 <= nodes.min() <= nodes.max() < len(self):
            raise NodeError(f"a node is out of range: there are {len(self)} labels")
        return self._labels(nodes)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Find the first node that has a label. Plain labels are searched one by one.

        Args:
            value: The label. If no node has it, the error is a KeyError and a ValueError.
            start: The first node to try.
            stop: The node at which to give up.

        Returns:
            The node's number.

        Example:
            >>> wgbench.Labels.from_strings("abc").index("c")
            2
        """
        first, last, _ = slice(start, stop).indices(len(self))
        node = self._search(encode_label(value), first, last)
        if node < 0:
            raise LabelError(f"no node has the label {value!r}")
        return node

    @cached_property
    def digest(self) -> str:
        """A hash of all the labels."""
        return digest_arrays(self.offsets, self.data)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, node: int) -> str: ...
    @overload
    def __getitem__(self, node: slice | list[int]) -> "Labels": ...
    def __getitem__(self, node: int | slice | list[int]) -> "str | Labels":
        if isinstance(node, slice):
            return self.take(np.arange(*node.indices(len(self))))
        if not isinstance(node, int | np.integer):
            return self.take(node)
        if not -len(self) <= node < len(self):
            raise NodeError(f"node {node} is out of range: there are {len(self)} labels")
        return self._label(int(node) % len(self))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Labels):
            return self.digest == other.digest
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Labels: {len(self):,} in {len(self.data):,} bytes{self._preview()}>"

    def _preview(self) -> str:
        """All of a few labels, or the first of many."""
        count = len(self) if len(self) <= _MOST_SHOWN else 3
        names = [repr(shortened(self._label(node), _SHOWN_WIDTH)) for node in range(count)]
        return f": {', '.join(names)}{', ...' if count < len(self) else ''}" if names else ""

    def _label(self, node: int) -> str:
        return decode_label(self.data[self.offsets[node] : self.offsets[node + 1]].tobytes())

    def _labels(self, nodes: Array) -> "Labels":
        starts = np.zeros(len(nodes) + 1, np.int64)
        np.cumsum(self.offsets[nodes + 1] - self.offsets[nodes], out=starts[1:])
        gathered = np.empty(starts[-1], np.uint8)
        _gather(self.data, self.offsets, nodes, gathered, starts)
        return Labels(gathered, starts)

    def _search(self, label: bytes, first: int, last: int) -> int:
        return _find(self.data, self.offsets, np.frombuffer(label, np.uint8), first, last)


class CompressedLabels(Labels):
    """Labels that some structure answers for. They are all decoded only for `data` or `offsets`."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _labels(self, nodes: Array) -> Labels: ...

    @abstractmethod
    def _first_with(self, label: bytes) -> int:
        """The first node that has a label, or -1."""

    @cached_property
    def _plain(self) -> Labels:
        return self._labels(np.arange(len(self)))

    @cached_property
    def data(self) -> Array:
        return self._plain.data

    @cached_property
    def offsets(self) -> Array:
        return self._plain.offsets

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            yield from self[first : first + _BATCH]

    def __contains__(self, label: object) -> bool:
        try:
            return isinstance(label, str) and self[self.index(label)] == label
        except (LabelError, InvalidValueError):
            return False

    def __repr__(self) -> str:
        return f"<Labels: {len(self):,}, compressed{self._preview()}>"

    def _label(self, node: int) -> str:
        return self._labels(np.array([node]))[0]

    def _search(self, label: bytes, first: int, last: int) -> int:
        node = self._first_with(label)
        if 0 <= node < first:  # a later node may have it too
            return super()._search(label, first, last)
        return node if node < last else -1


def encode_label(label: Any) -> bytes:
    try:
        return label if isinstance(label, bytes) else str(label).encode("utf-8", _ERRORS)
    except UnicodeEncodeError as error:
        raise InvalidValueError(f"the label {label!r} is not valid Unicode") from error


def decode_label(text: bytes) -> str:
    return text.decode("utf-8", _ERRORS)


@query_kernel
def _count_line_ends(text: Array) -> int:
    count = 0
    for byte in text:
        count += byte == _NEWLINE
    return count


@query_kernel
def _split_lines(text: Array, data: Array, offsets: Array) -> int:
    size = line = 0
    for byte in text:
        if byte == _NEWLINE:
            if size > offsets[line] and data[size - 1] == _RETURN:
                size -= 1
            line += 1
            offsets[line] = size
        else:
            data[size] = byte
            size += 1
    if size > offsets[line]:
        line += 1
        offsets[line] = size
    return line


@query_kernel
def _gather(data: Array, offsets: Array, nodes: Array, gathered: Array, starts: Array) -> None:
    for i, node in enumerate(nodes):
        for j in range(starts[i + 1] - starts[i]):
            gathered[starts[i] + j] = data[offsets[node] + j]


@kernel
def _find(data: Array, offsets: Array, wanted: Array, first: int, last: int) -> int:
    for node in range(first, last):
        if offsets[node + 1] - offsets[node] == len(wanted):
            same = 0
            while same < len(wanted) and data[offsets[node] + same] == wanted[same]:
                same += 1
            if same == len(wanted):
                return node
    return -1
