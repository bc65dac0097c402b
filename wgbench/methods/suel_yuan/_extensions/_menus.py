"""Menus (Section 5, item 5): sets of local links that many pages of a host share.

Re-Pair finds the sets. A rule that pays for being written out in full becomes a menu, and any
other leaves its pages to the two symbols that it is made of. A number is a menu of the host.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.grammar.construction import Grammar, expanded, re_pair, reordered
from wgbench.methods.suel_yuan._extensions._model import Extension, Links, Taken
from wgbench.methods.suel_yuan.layout import host_of
from wgbench.runtime import Array, inline_kernel, query_kernel

# Rough prices in bits: of a link that a menu spares, of naming a menu, and of an item of the table.
_LINK, _NAMING, _ITEM = 3, 8, 16


class Menus(NamedTuple):
    first_menus: PackedArray  # of each host, which has its most used menu first
    starts: PackedArray  # of each menu's places, and then their number
    places: PackedArray  # of the targets within their host


def _take(links: Links) -> Taken:
    starts, local = links.lists(links.is_local)
    grammar = reordered(re_pair(local, starts, links.num_pages))
    uses = np.bincount(grammar.sequence, minlength=grammar.alphabet)
    is_menu = np.zeros(grammar.alphabet, bool)
    _choose(grammar.rules, np.ones(grammar.alphabet, np.int64), uses, is_menu)
    symbols, starts = expanded(grammar, is_menu)
    pages = np.repeat(np.arange(links.num_pages), np.diff(starts))

    is_named = is_menu[symbols]
    menus, firsts, named = np.unique(symbols[is_named], return_index=True, return_inverse=True)
    hosts = links.host_of[pages[is_named][firsts]]
    order = np.lexsort((-uses[menus], hosts))
    first_menus = np.searchsorted(hosts[order], np.arange(len(links.pages.host_starts) - 1))
    numbers = (np.argsort(order) - first_menus[hosts])[named]

    lists = Grammar(links.num_pages, grammar.rules, menus[order], np.arange(len(menus) + 1))
    targets, starts = expanded(lists, np.zeros_like(is_menu))
    places = targets - links.pages.host_starts[links.host_of[targets]]
    left = pages[~is_named] << 32 | symbols[~is_named]
    is_taken = links.is_local & ~np.isin(links.sources.astype(np.int64) << 32 | links.targets, left)
    table = Menus(pack(first_menus), pack(starts), pack(places))
    return Taken(is_taken, pages[is_named], numbers, table)


@query_kernel
def _choose(rules: Array, lengths: Array, uses: Array, is_menu: Array) -> None:
    terminals = len(uses) - len(rules)
    for rule in range(len(rules)):
        lengths[terminals + rule] = lengths[rules[rule, 0]] + lengths[rules[rule, 1]]
    for symbol in range(len(uses) - 1, terminals - 1, -1):
        length = lengths[symbol]
        is_menu[symbol] = uses[symbol] * (length * _LINK - _NAMING) > (length + 1) * _ITEM
        if not is_menu[symbol]:
            for part in rules[symbol - terminals]:
                uses[part] += uses[symbol]


@inline_kernel
def _expand(bound: Any, scratch: Any, page: int, out: Array) -> int:
    (state, menus), (numbers, _) = bound, scratch
    host, count = host_of(state.hosts, page), 0
    for number in numbers[1 : numbers[0] + 1]:
        menu = packed_get(menus.first_menus, host) + number
        for at in range(packed_get(menus.starts, menu), packed_get(menus.starts, menu + 1)):
            out[count] = packed_get(state.hosts.starts, host) + packed_get(menus.places, at)
            count += 1
    return count


MENUS = Extension(
    "menus",
    "menu",
    "A menu is a set of links that many pages of this host have. The page gives only its number.",
    _take,
    _expand,
    lambda numbers, *_: ", ".join(f"the host's menu {number}" for number in numbers),
)
