"""URLs for the synthetic crawl, in sorted order: http://www.bagemo.example/kilu/pote.html"""

import numpy as np

from wgbench.bits.random import random_below
from wgbench.labels import Labels
from wgbench.runtime import Array, inline_kernel, kernel

_CONSONANTS = np.frombuffer(b"bcdfghklmnprstvz", np.uint8)
_VOWELS = np.frombuffer(b"aeiou", np.uint8)
_SYLLABLES = len(_CONSONANTS) * len(_VOWELS)
_SCHEME = np.frombuffer(b"http://www.", np.uint8)
_DOMAIN = np.frombuffer(b".example/", np.uint8)
_SLASH = np.frombuffer(b"/", np.uint8)
_EXTENSION = np.frombuffer(b".html", np.uint8)
_LONGEST_URL = 80


def make_urls(state: Array, hosts: Array, directories: Array) -> Labels:
    offsets = np.zeros(directories[-1] + 1, np.int64)
    data = np.empty(_LONGEST_URL * directories[-1], np.uint8)  # pages never touched cost nothing
    _spell(state, hosts, directories, data, offsets)
    return Labels(data[: offsets[-1]], offsets)


@kernel
def _spell(state: Array, hosts: Array, directories: Array, data: Array, offsets: Array) -> None:
    prefix = np.empty(_LONGEST_URL, np.uint8)
    size = 0
    for host in range(len(hosts) - 1):
        first, count = hosts[host], hosts[host + 1] - hosts[host]
        host_end = _word(state, prefix, _append(prefix, 0, _SCHEME), host, len(hosts) - 1, 3)
        host_end = _append(prefix, host_end, _DOMAIN)
        for i in range(count):
            prefix_end = host_end
            if i:
                prefix_end = _append(prefix, _word(state, prefix, host_end, i, count, 3), _SLASH)
            start, end = directories[first + i], directories[first + i + 1]
            for page in range(start, end):
                size = _append(data, size, prefix[:prefix_end])
                if page > start:
                    size = _word(state, data, size, page - start, end - start, 2)
                    size = _append(data, size, _EXTENSION)
                offsets[page + 1] = size


@inline_kernel
def _append(text: Array, size: int, more: Array) -> int:
    for i in range(len(more)):
        text[size + i] = more[i]
    return size + len(more)


@inline_kernel
def _word(state: Array, text: Array, size: int, rank: int, count: int, syllables: int) -> int:
    """A random word from the rank-th of `count` equal slices of the sorted dictionary."""
    while _SYLLABLES**syllables < count:
        syllables += 1
    slice_size = _SYLLABLES**syllables // count
    number = rank * slice_size + random_below(state, slice_size)
    for at in range(size + 2 * syllables - 2, size - 2, -2):
        text[at] = _CONSONANTS[number % _SYLLABLES // len(_VOWELS)]
        text[at + 1] = _VOWELS[number % len(_VOWELS)]
        number //= _SYLLABLES
    return size + 2 * syllables
