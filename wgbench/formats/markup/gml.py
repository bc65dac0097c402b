"""GML: nested lists of keys and values."""

import html
import re
from typing import Any

from wgbench.formats.assembly import EdgeSource
from wgbench.formats.inputs import File
from wgbench.formats.markup.parsing import (
    NAME_ATTRIBUTES,
    check_edge_count,
    graph_of,
    offer_weights,
    pairs_of,
    parsed,
    whole_text,
)
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_STRING_OR_COMMENT = rb'"[^"]*"|(?m:^[ \t]*#.*)'
_NOT_FINITE = re.compile(
    rb"(?i)(%b)|(\b[a-z_]\w*\s+)([+-]?(?:inf|infinity|nan))\b" % _STRING_OR_COMMENT
)


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    # igraph refuses values that are not finite, and no label is one.
    data = _NOT_FINITE.sub(
        lambda x: x[1] or x[2] + _quoted(x[2], x[3]), whole_text(path, origin, options)
    )
    # GML spells other letters as HTML does, but igraph knows only a few, so it is to leave them be.
    network = parsed(path, data.replace(b"&", b"&amp;"), "GML")
    bare = re.sub(_STRING_OR_COMMENT, b"", data)
    check_edge_count(len(re.findall(rb"(?i)\bedge\s*\[[^\[\]]*?\bsource\b", bare)), network, origin)
    for title in network.vs.attributes():
        network.vs[title] = [_unescaped(value) for value in network.vs[title]]
    offer_weights(network, True, origin, options)
    return graph_of(network, pairs_of(network), not network.is_directed(), origin, options)


def _quoted(key: bytes, value: bytes) -> bytes:
    """As text, so that it can be refused as a weight."""
    return b'""' if key.strip().lower().decode() in NAME_ATTRIBUTES else b'"%b"' % value


def _unescaped(value: Any) -> Any:
    """Only whole entities, or a URL's &copy=1 would get a copyright sign."""
    if not isinstance(value, str):
        return value
    return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), value)
