"""The further classes of link that Section 5 proposes. The paper only sketches them.

Each extension takes some links away from the four usual classes, and describes a page's share of
them by a rising list of naturals. `links` tells how those lists are stored. The extension's kernel
turns one back into targets, with the help of a table of its own.
"""

from typing import Any

import numpy as np

from wgbench.methods.suel_yuan._extensions import _locality, _menus, _references, _relative
from wgbench.methods.suel_yuan._extensions._model import Extension, Links
from wgbench.methods.suel_yuan.encode_links import FurtherLists
from wgbench.methods.suel_yuan.layout import TUPLES, SuelYuanParameters, SuelYuanState
from wgbench.methods.suel_yuan.links import LinkScratch, new_scratch
from wgbench.methods.suel_yuan.pages import Pages
from wgbench.runtime import Array
from wgbench.runtime.arrays import read_only
from wgbench.runtime.closures import bind

# The order is part of the format. References copy only what the others have left, so they are last.
EXTENSIONS = (
    _relative.RELATIVE,
    _menus.MENUS,
    _locality.DIRECTORIES,
    _locality.DOMAINS,
    _references.REFERENCES,
)


def chosen(params: SuelYuanParameters) -> list[Extension]:
    return [extension for extension in EXTENSIONS if getattr(params, extension.parameter)]


def take_links(
    indptr: Array, indices: Array, pages: Pages, params: SuelYuanParameters
) -> tuple[Array, Array, list[FurtherLists], tuple[Any, ...]]:
    """The lists that are left, those of the chosen extensions, and the tables of these."""
    further, tables = [], []
    for extension in chosen(params):
        links = Links(indptr, indices, pages, params)
        is_taken, owners, numbers, table = extension.take(links)
        order = np.lexsort((numbers, owners))
        further.append(FurtherLists(owners[order], numbers[order], int(is_taken.sum())))
        tables.append(table)
        indptr, indices = map(read_only, links.lists(~is_taken))
    return indptr, indices, further, tuple(tables)


def scratch_for(state: SuelYuanState, params: SuelYuanParameters, max_degree: int) -> LinkScratch:
    """With the kernels of the chosen extensions, each bound to its row of `numbers`."""
    extensions, usual = chosen(params), state._replace(tables=())
    scratch = new_scratch(max_degree, len(extensions))
    closures = list(scratch.closures)
    for kind, (extension, table) in enumerate(zip(extensions, state.tables, strict=True)):
        if state.links.census[0, TUPLES + 1 + kind]:  # else it may not have what its kernel reads
            work = extension.new_work(usual, len(extensions), max_degree)
            closures[kind] = bind(extension.expand, (usual, table), (scratch.numbers[kind], work))
    return scratch._replace(closures=tuple(closures))
