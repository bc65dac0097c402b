"""Two more levels of locality (Section 5, item 1): the directory, and the domain."""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.huffman import NO_WORD
from wgbench.bits.packed import PackedArray, last_at_most, pack, packed_get
from wgbench.bits.stream import to_signed
from wgbench.methods.suel_yuan._extensions._model import Extension, Links, Taken
from wgbench.methods.suel_yuan.layout import host_of
from wgbench.runtime import Array, inline_kernel


class DomainTable(NamedTuple):
    """The hosts of the domains that gain. A page's *place* is its number in the order of these."""

    hosts: PackedArray  # by domain
    places: PackedArray  # of the first page of each
    rising_hosts: PackedArray
    domain_places: PackedArray  # for each of those, the first place of its domain


def _numbered(keys: list[bytes]) -> Array:
    """Equal keys get equal numbers."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def _take_directories(links: Links) -> Taken:
    """The first number is the first target's distance. The others add the way on from there."""
    directories = _numbered([url[: url.rfind(b"/") + 1] for url in links.urls])
    is_taken = directories[links.sources] == directories[links.targets]
    is_taken &= links.is_local & (links.words == NO_WORD) & links.pages.has_hosts
    pages, targets = links.sources[is_taken], links.targets[is_taken].astype(np.int64)
    firsts = targets[np.searchsorted(pages, pages)]
    distances = np.where(firsts < pages, 2 * (pages - firsts) - 1, 2 * (firsts - pages))
    return Taken(is_taken, pages, distances + targets - firsts)


@inline_kernel
def _expand_directory(bound: Any, scratch: Any, page: int, out: Array) -> int:
    numbers, _ = scratch
    for i in range(numbers[0]):
        out[i] = page + to_signed(numbers[1]) + numbers[i + 1] - numbers[1]
    return numbers[0]


def _domain(host: bytes) -> bytes:
    """The last two labels of a host's name, or three if it ends as bbc.co.uk does."""
    labels = host.rpartition(b"/")[2].partition(b":")[0].lower().split(b".")
    is_category = len(labels) > 2 and len(labels[-1]) == 2 and len(labels[-2]) <= 3
    return b".".join(labels[-2 - is_category :])


def _take_domains(links: Links) -> Taken:
    """A number is a target's place, counted from the first place of its domain."""
    starts, lengths = links.pages.host_starts, links.pages.host_lengths
    names = [links.urls[page][: lengths[page] if len(lengths) else 0] for page in starts[:-1]]
    domains = _numbered(list(map(_domain, names)))
    sizes, targeted = np.diff(starts), domains[links.host_of[links.targets]]
    is_taken = domains[links.host_of[links.sources]] == targeted
    is_taken &= ~links.is_local & (links.words == NO_WORD)
    # A domain takes part if its shorter numbers save more than its hosts cost in the table.
    uses = np.bincount(targeted[is_taken], minlength=domains.max(initial=-1) + 1)
    saving = uses * np.log2(links.num_pages / np.bincount(domains, sizes))
    gains = saving > np.bincount(domains) * len(DomainTable._fields) * links.num_pages.bit_length()
    is_taken &= gains[targeted]

    rising = np.flatnonzero(gains[domains])
    hosts = rising[np.argsort(domains[rising], kind="stable")]
    places, shifts = np.cumsum(sizes[hosts]) - sizes[hosts], np.zeros_like(sizes)
    firsts = places[np.searchsorted(domains[hosts], domains[hosts])]
    shifts[hosts] = places - firsts - starts[hosts]
    table = DomainTable(*map(pack, (hosts, places, rising, firsts[np.argsort(hosts)])))
    targets = links.targets[is_taken]
    return Taken(is_taken, links.sources[is_taken], targets + shifts[links.host_of[targets]], table)


@inline_kernel
def _expand_domain(bound: Any, scratch: Any, page: int, out: Array) -> int:
    (state, table), (numbers, _) = bound, scratch
    own = last_at_most(table.rising_hosts, host_of(state.hosts, page))
    first = packed_get(table.domain_places, own)
    for i in range(numbers[0]):
        place = first + numbers[i + 1]
        at = last_at_most(table.places, place)
        host_start = packed_get(state.hosts.starts, packed_get(table.hosts, at))
        out[i] = host_start + place - packed_get(table.places, at)
    return numbers[0]


def _distances(numbers: list[int], page: int, table: Any) -> str:
    gaps = (f"{gap:+}" for gap in np.diff(numbers))
    return ", then ".join([f"{to_signed(numbers[0]):+} from this page", *gaps])


def _places(numbers: list[int], page: int, table: Any) -> str:
    return ", ".join(f"the domain's page {number}" for number in numbers)


DIRECTORIES = Extension(
    "directories",
    "same directory",
    "These stay in the page's directory. They give distances, in codes of their own.",
    _take_directories,
    _expand_directory,
    _distances,
)
DOMAINS = Extension(
    "domains",
    "same domain",
    "These go to other hosts of the page's domain, and count only among that domain's pages.",
    _take_domains,
    _expand_domain,
    _places,
)
