"""Links that follow from the page's URL (Section 5, item 3), as "../index.html" does.

A number says how many directories to go up, and which of the most common file names to add there.
A query spells that URL, and searches for it.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from wgbench.labels import Labels
from wgbench.methods.suel_yuan._extensions._model import Extension, Links, Taken
from wgbench.methods.suel_yuan.layout import SuelYuanState
from wgbench.methods.suel_yuan.pages import common_prefix
from wgbench.methods.suel_yuan.strings import find_page, read_url
from wgbench.runtime import Array, inline_kernel, query_kernel

_NAMES = 4
_SLASH = ord("/")


class FileNames(NamedTuple):
    text: Array
    starts: Array


def _take(links: Links) -> Taken:
    urls, depths = links.urls, np.array([url.count(b"/") for url in links.urls], np.int64)
    files = [url[url.rfind(b"/") + 1 :] for url in urls]
    names = [name for name, _ in Counter(files).most_common(_NAMES)]
    # A search finds only the first of the pages that have one URL.
    is_first = [page == 0 or url != urls[page - 1] for page, url in enumerate(urls)]
    ranks = np.array([names.index(file) if file in names else -1 for file in files], np.int64)
    is_named = np.array(is_first, bool) & (ranks >= 0) & (depths > 0)

    is_taken = links.is_local & is_named[links.targets]
    if (text := links.pages.urls) is not None:
        directories = np.diff(text.offsets) - np.array(list(map(len, files)), np.int64)
        ends = links.sources, links.targets
        _keep_upward(text.data, text.offsets, directories, *ends, is_taken)
    pages, targets = links.sources[is_taken], links.targets[is_taken]
    numbers = (depths[pages] - depths[targets]) * _NAMES + ranks[targets]
    table = Labels.from_strings(names)
    return Taken(is_taken, pages, numbers, FileNames(table.data, table.offsets))


@query_kernel
def _keep_upward(
    data: Array, offsets: Array, directories: Array, sources: Array, targets: Array, is_kept: Array
) -> None:
    """Keep the links whose source lies in or below the directory of their target."""
    for link in range(len(sources)):
        if is_kept[link]:
            source, target = sources[link], targets[link]
            directory = data[offsets[target] : offsets[target] + directories[target]]
            own = data[offsets[source] : offsets[source + 1]]
            is_kept[link] = common_prefix(directory, own) == len(directory)


def _new_texts(state: SuelYuanState, kinds: int, max_degree: int) -> Array:
    """Room for the page's URL, for a target's, and for those that a search passes."""
    return np.empty((3, sum(each.longest for each in state.urls)), np.uint8)


@inline_kernel
def _expand(bound: Any, scratch: Any, page: int, out: Array) -> int:
    (state, names), (numbers, texts) = bound, scratch
    own, wanted = texts[0], texts[1]
    length = read_url(state.hosts, state.urls, page, own)
    for i in range(numbers[0]):
        (ups, name), end = divmod(numbers[i + 1], _NAMES), length
        while own[end - 1] != _SLASH or ups:
            ups, end = ups - (own[end - 1] == _SLASH), end - 1
        for j in range(end):
            wanted[j] = own[j]
        for j in range(names.starts[name], names.starts[name + 1]):
            wanted[end], end = names.text[j], end + 1
        out[i] = find_page(state.hosts, state.urls, wanted[:end], texts[2])
    return numbers[0]


def _in_words(numbers: list[int], page: int, names: FileNames) -> str:
    files = Labels(*names)
    return ", ".join(("../" * (n // _NAMES) or "./") + files[n % _NAMES] for n in numbers)


RELATIVE = Extension(
    "relative",
    "relative",
    "These follow from the page's URL: go up some directories, and add a common file name.",
    _take,
    _expand,
    _in_words,
    _new_texts,
)
