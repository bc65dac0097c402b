"""Walking along a bit stream, and noting what each stretch of it means."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from wgbench.explanation.pieces import Piece
from wgbench.runtime import Array


def bit_text(array: Array, start: int, stop: int, order: Literal["big", "little"]) -> str:
    """Bits as zeros and ones, in the order of reading. "big" reads a byte's highest bit first."""
    data = array.view(np.uint8)[start >> 3 : (stop + 7) >> 3]
    bits = np.unpackbits(data, bitorder=order)[start & 7 :][: stop - start]
    return (bits + ord("0")).tobytes().decode()


class Walk:
    """For the streams of `wgbench.bits.stream`. A piece has the words read since the last one."""

    def __init__(self, stream: Array, position: int) -> None:
        self.stream, self.position = stream, position
        self.pieces: list[Piece] = []
        self._words: list[str] = []

    def read(self, reader: Callable[..., tuple[int, int]], *arguments: Any) -> int:
        """The value of `reader(stream, position, *arguments)`."""
        value, after = reader(self.stream, self.position, *arguments)
        self.skip(after - self.position)
        return value

    def skip(self, bits: int) -> str:
        self._words.append(bit_text(self.stream, self.position, self.position + bits, "big"))
        self.position += bits
        return self._words[-1]

    def note(self, name: str, meaning: str, nodes: Sequence[int] = ()) -> None:
        words, self._words = [word for word in self._words if word], []
        self.pieces.append(Piece(name, meaning, sum(map(len, words)), " ".join(words), nodes))
