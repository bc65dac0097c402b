"""Reading the host names and the paths, which have the same format.

A string starts with the change in the length of the prefix that it shares with the one before: a
Huffman word for an interval, and extra bits. A string at a pointer shares nothing and omits this.
The rest is cut into words before each slash and dot. A frequent word w is the symbol 2 w of the
word code, or 2 w + 1 if it ends the string. Word 0 is empty, and its symbol ESCAPE starts pairs of
characters in the pair code, up to the character BACK_TO_WORDS or END.
"""

import numpy as np

from wgbench.bits.huffman import read_extra_bits
from wgbench.bits.packed import packed_get
from wgbench.bits.stream import to_signed
from wgbench.methods.suel_yuan._codes import read_symbol
from wgbench.methods.suel_yuan.layout import CodedStrings, CodedUrls, HostTable, PageOrder, host_of
from wgbench.methods.suel_yuan.pages import compare
from wgbench.runtime import Array, inline_kernel, kernel, query_kernel, unsigned
from wgbench.runtime.arrays import with_room
from wgbench.succinct.elias_fano import elias_fano_get

PREFIX_PRECISION = 5
ESCAPE = 0
BACK_TO_WORDS, END = 256, 257
CHARACTERS = 258  # a pair is `first * CHARACTERS + second`


@kernel
def read_urls(
    hosts: HostTable, urls: CodedUrls, order: PageOrder, nodes: Array, text: Array
) -> tuple[Array, Array]:
    """The URLs of `nodes`, as the arrays of `Labels`. `text` has room for the longest."""
    data, offsets = np.zeros(len(text), np.uint8), np.zeros(len(nodes) + 1, np.int64)
    for i, node in enumerate(nodes):
        page = packed_get(order.page_of_node, node) if order.page_of_node.length else node
        length = read_url(hosts, urls, page, text)
        offsets[i + 1] = offsets[i] + length
        data = with_room(data, offsets[i + 1])
        for j in range(length):
            data[unsigned(offsets[i] + j)] = text[unsigned(j)]
    return data[: offsets[-1]], offsets


@query_kernel
def find_urls(
    hosts: HostTable,
    urls: CodedUrls,
    order: PageOrder,
    data: Array,
    offsets: Array,
    text: Array,
    nodes: Array,
) -> None:
    """Write the first node with each of these URLs to `nodes`, or -1."""
    for i in range(len(nodes)):
        page = find_page(hosts, urls, data[offsets[i] : offsets[i + 1]], text)
        is_renumbered = page >= 0 and order.node_of_page.length > 0
        nodes[i] = packed_get(order.node_of_page, page) if is_renumbered else page


@inline_kernel
def find_page(hosts: HostTable, urls: CodedUrls, wanted: Array, text: Array) -> int:
    """A binary search among the pages at pointers, and then one pass over the pages that follow."""
    k, num_pages = hosts.k, packed_get(hosts.starts, hosts.starts.length - 1)
    low, high = 0, -(-num_pages // k)
    while high - low > 1:  # `low` stays below the wanted URL, since that may occur twice
        middle = (low + high) >> 1
        if compare(text[: read_url(hosts, urls, middle * k, text)], wanted) < 0:
            low = middle
        else:
            high = middle
    # The longest host name and the longest path each have their part of `text`.
    path, host = text[urls.hosts.longest :], -1
    at = prefix = name_length = 0
    for page in range(low * k, min(low * k + k + 1, num_pages)):
        if page >= packed_get(hosts.starts, host + 1):
            host = host_of(hosts, page)
            name_length = _read_string(urls.hosts, host, text)
        length, at, prefix = _read_next(urls.paths, page, at, prefix, path)
        difference = compare(text[:name_length], wanted[:name_length])
        difference = difference or compare(path[:length], wanted[name_length:])
        if difference >= 0:
            return page if difference == 0 else -1
    return -1


@inline_kernel
def read_url(hosts: HostTable, urls: CodedUrls, page: int, text: Array) -> int:
    length = _read_string(urls.hosts, host_of(hosts, page), text)
    return length + _read_string(urls.paths, page, text[length:])


@query_kernel
def _read_string(strings: CodedStrings, index: int, text: Array) -> int:
    """Decode strings from the last pointer up to this one, each over the last."""
    length = at = prefix = 0
    for each in range(index - index % strings.k, index + 1):
        length, at, prefix = _read_next(strings, each, at, prefix, text)
    return length


@inline_kernel
def _read_next(
    strings: CodedStrings, index: int, at: int, prefix: int, text: Array
) -> tuple[int, int, int]:
    """Decode a string over the one before. Returns its length, and the next `at` and `prefix`."""
    stream = strings.stream
    if index % strings.k == 0:
        at, prefix = elias_fano_get(strings.pointers, index // strings.k), 0
    else:
        interval, at = read_symbol(strings.prefixes, 0, stream, at)
        change, at = read_extra_bits(stream, at, interval, PREFIX_PRECISION)
        prefix += to_signed(change)
    length, has_ended = prefix, False
    while not has_ended:
        symbol, at = read_symbol(strings.words, 0, stream, at)
        if symbol == ESCAPE:
            length, at, has_ended = _read_pairs(strings, at, text, length)
        else:
            start = packed_get(strings.word_starts, symbol >> 1)
            for j in range(start, packed_get(strings.word_starts, (symbol >> 1) + 1)):
                text[unsigned(length)] = strings.word_text[unsigned(j)]
                length += 1
            has_ended = symbol & 1 == 1
    return length, at, prefix


@inline_kernel
def _read_pairs(strings: CodedStrings, at: int, text: Array, length: int) -> tuple[int, int, bool]:
    while True:
        pair, at = read_symbol(strings.pairs, 0, strings.stream, at)
        for character in divmod(pair, CHARACTERS):
            if character >= BACK_TO_WORDS:
                return length, at, character == END
            text[unsigned(length)] = character
            length += 1
