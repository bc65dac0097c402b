"""What a check is doing, kept in a mapped file so that it can be read after a crash."""

from pathlib import Path
from typing import Any

import numpy as np

from wgbench.runtime import Array

# `STEP` counts what has begun. No time limit runs while `WAITS` is above 0.
SPEC, GRAPH, STEP, WAITS, FILE, LINE, NODE, _COUNT, _TEXT = range(9)
_TEXT_BYTES = 32


class Trail:
    """`numbers` has the places above. Without a file, only this process sees them."""

    def __init__(self, file: Path | None = None) -> None:
        self.numbers: Array = np.zeros(_TEXT + _TEXT_BYTES // 8, np.int64)
        if file is not None:
            mode: Any = "r+" if file.exists() else "w+"
            self.numbers = np.asarray(np.memmap(file, np.int64, mode, 0, self.numbers.shape))
        self.last_query = self.numbers[NODE:_TEXT]
        self._text = self.numbers[_TEXT:].view(f"S{_TEXT_BYTES}")

    def begin(self, activity: str, node: int = -1) -> None:
        self._text[0], self.numbers[NODE], self.numbers[LINE] = activity, node, 0
        self.numbers[STEP] += 1

    @property
    def activity(self) -> str:
        return self._text[0].decode()
