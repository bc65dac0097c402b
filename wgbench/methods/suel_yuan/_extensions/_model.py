"""What an extension is given, and what it must give."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wgbench.methods.suel_yuan.encode_links import frequent_targets
from wgbench.methods.suel_yuan.layout import SuelYuanParameters, SuelYuanState
from wgbench.methods.suel_yuan.pages import Pages
from wgbench.runtime import Array


class Links:
    """The links that no extension has taken yet. `sources` and the masks go with `targets`."""

    def __init__(
        self, indptr: Array, targets: Array, pages: Pages, params: SuelYuanParameters
    ) -> None:
        self.indptr, self.targets, self.pages, self.params = indptr, targets, pages, params
        self.num_pages, sizes = len(indptr) - 1, np.diff(pages.host_starts)
        self.host_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self.sources = np.repeat(np.arange(self.num_pages, dtype=np.int32), np.diff(indptr))
        self.is_local = self.host_of[self.sources] == self.host_of[targets]

    @cached_property
    def urls(self) -> list[bytes]:
        """Of each page. They are all empty if the pages are not in the order of their URLs."""
        if self.pages.urls is None or not self.pages.has_hosts:
            return [b""] * self.num_pages
        text, offsets = self.pages.urls.data.tobytes(), self.pages.urls.offsets.tolist()
        return [text[offsets[page] : offsets[page + 1]] for page in range(self.num_pages)]

    @cached_property
    def words(self) -> Array:
        """The Huffman word that each link would be, or NO_WORD if its target is not frequent."""
        lists = self.indptr, self.targets, self.pages.host_starts
        (_, global_words), (_, local_words) = frequent_targets(*lists, self.host_of, self.params)
        return np.where(self.is_local, local_words[self.targets], global_words[self.targets])

    def lists(self, is_wanted: Array) -> tuple[Array, Array]:
        """The adjacency arrays of some of the links."""
        degrees = np.bincount(self.sources[is_wanted], minlength=self.num_pages)
        return np.append(0, np.cumsum(degrees)), self.targets[is_wanted]


class Taken(NamedTuple):
    is_taken: Array  # for each link
    pages: Array  # to which each of the numbers belongs
    numbers: Array  # in any order; no page has the same one twice
    table: Any = ()


def _no_work(state: SuelYuanState, kinds: int, max_degree: int) -> Any:
    return 0


class Extension(NamedTuple):
    """`expand((state, table), (numbers, work), page, out)` writes a page's targets, in any order.

    It returns how many they are. `numbers` has the length of the page's list, and then the list.
    """

    parameter: str
    name: str  # of its class of links
    text: str
    take: Callable[[Links], Taken]
    expand: Any
    in_words: Callable[[list[int], int, Any], str]  # given a list, its page and the table
    new_work: Callable[[SuelYuanState, int, int], Any] = _no_work
