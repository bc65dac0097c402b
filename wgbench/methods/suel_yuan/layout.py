"""The parameters and the arrays of `suel_yuan`."""

from typing import Any, NamedTuple

from wgbench.bits.packed import PackedArray, packed_get
from wgbench.errors import InvalidValueError
from wgbench.methods.suel_yuan._codes import Codes
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters
from wgbench.runtime import Array, inline_kernel
from wgbench.succinct.elias_fano import EliasFano

LINK_CLASSES = ("global frequent", "global absolute", "local frequent", "local distance")
GLOBAL_FREQUENT, GLOBAL_ABSOLUTE, LOCAL_FREQUENT, LOCAL_DISTANCE, TUPLES = range(5)
MOST_FREQUENT = 1 << 20  # words or targets in one Huffman code


class SuelYuanParameters(MethodParameters):
    k: int = parameter(20, "pages between two pointers of the index table", low=1, high=1 << 20)
    urls: bool = parameter(True, "keep the text of the URLs")
    words: int = parameter(16384, "most frequent words of URLs", low=0, high=MOST_FREQUENT)
    global_frequent: int = parameter(
        16384, "most frequent targets of links between hosts", low=0, high=MOST_FREQUENT
    )
    golomb_from: int = parameter(
        2, "global absolute links of a page that get Golomb gaps", low=1, high=1 << 31
    )
    local_divisor: int = parameter(
        100, "a host has one frequent target per this many pages; 0 for none", low=0, high=1 << 31
    )
    host_classes: int = parameter(4, "classes of host size for the distances", low=1, high=32)
    gaps: bool = parameter(True, "code gaps between local targets, and not each one's distance")
    distance_precision: int = parameter(
        2, "distances have 2^this intervals between powers of two", low=0, high=8
    )
    count_precision: int = parameter(1, "the same for the four counts of a page", low=0, high=3)
    directories: bool = parameter(False, "links within a directory have codes of their own")
    domains: bool = parameter(False, "links within a domain count only its pages")
    compact_tables: bool = parameter(False, "smaller and slower tables for the Huffman codes")
    relative: bool = parameter(False, "find links such as ../index.html from the page's URL")
    references: bool = parameter(False, "global links may be copied from an earlier page")
    menus: bool = parameter(False, "a set of local links that many pages have gets a number")
    short_once: bool = parameter(False, "the transpose leaves out links between two pointers")

    def check(self) -> None:
        if self.relative and not self.urls:
            raise InvalidValueError("suel_yuan parameter relative needs urls=true")
        if self.short_once and not self.both_ways:
            raise InvalidValueError("suel_yuan parameter short_once needs both_ways=true")


class HostTable(NamedTuple):
    starts: PackedArray  # each host's first page, and then the number of pages
    classes: PackedArray
    of_pointer: PackedArray  # the host of every k-th page
    k: int


class LinkFormat(NamedTuple):
    num_pages: int
    golomb_from: int
    gaps: bool
    distance_precision: int
    count_precision: int
    count_width: int  # bits of each of the four intervals in a tuple's symbol


class CodedLinks(NamedTuple):
    stream: Array
    pointers: EliasFano
    tuples: Codes
    global_targets: Codes
    local_targets: Codes  # a code per host, of places within the host
    distances: Codes  # two per host class, for distances and gaps; then three per further class
    format: LinkFormat
    census: Array  # rows of links and bits; columns of link classes, TUPLES and further classes


class CodedStrings(NamedTuple):
    stream: Array
    pointers: EliasFano
    prefixes: Codes
    words: Codes
    pairs: Codes
    word_text: Array
    word_starts: PackedArray
    k: int
    longest: int


class CodedUrls(NamedTuple):
    hosts: CodedStrings
    paths: CodedStrings


class PageOrder(NamedTuple):
    """Both are empty where the nodes are in the order of their URLs already."""

    page_of_node: PackedArray
    node_of_page: PackedArray


class SuelYuanState(NamedTuple):
    hosts: HostTable
    links: CodedLinks
    urls: CodedUrls | Array  # an empty array if there is no text
    order: PageOrder
    has_hosts: bool  # if not, links keep the numbers of the nodes, and only the text is sorted
    tables: tuple[Any, ...] = ()  # of the extensions that are on


@inline_kernel
def is_renumbered(state: SuelYuanState) -> bool:
    """Whether the links speak of pages whose numbers differ from those of their nodes."""
    return state.has_hosts and state.order.page_of_node.length > 0


@inline_kernel
def host_of(hosts: HostTable, page: int) -> int:
    host = packed_get(hosts.of_pointer, page // hosts.k)
    while packed_get(hosts.starts, host + 1) <= page:
        host += 1
    return host
