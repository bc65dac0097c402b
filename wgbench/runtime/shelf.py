"""Many small arrays, packed into a few large ones that the memory budget can put in files."""

import threading
from typing import Any

import numpy as np

from wgbench.runtime.kernels import Array

_ALIGNMENT = 64
_GROWTH = 8  # a new slab is an eighth of all before it, so they stay few


class Shelf:
    def __init__(self, large: int) -> None:
        self._large, self._total = large, 0
        self._free = np.empty(0, np.uint8)
        self._lock = threading.Lock()

    def keep(self, value: Any) -> Any:
        """A value that is equal, with its arrays moved here, even from within tuples."""
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(self.keep, value))
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            return value
        if value.nbytes >= self._large or (place := self._place(value.nbytes)) is None:
            return value
        copy = place.view(value.dtype).reshape(value.shape)
        copy[...] = value
        return copy

    def _place(self, size: int) -> Array | None:
        """None while there is too little to fill a slab."""
        with self._lock:
            self._total += size
            if self._total < self._large:
                return None
            if size > len(self._free):
                self._free = np.empty(max(self._large, self._total // _GROWTH), np.uint8)
            place, self._free = self._free[:size], self._free[size + -size % _ALIGNMENT :]
        return place
