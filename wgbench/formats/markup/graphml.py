"""GraphML: XML with an element for each node and edge."""

import re

from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.inputs import File
from wgbench.formats.markup.parsing import (
    check_edge_count,
    graph_of,
    offer_weights,
    pairs_of,
    parsed,
    whole_text,
)
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

# What igraph would pass over in silence.
_UNREAD = {
    "several graphs, or one inside another": rb"(?s)<graph[\s>].*?<graph[\s>]",
    "hyperedges": rb"<hyperedge[\s>]",
}
_DECLARATION = re.compile(rb"""\A\s*<\?xml[^>]*?(?:encoding=["']([\w.-]+)[^>]*)?>""")
_REMARK = rb"<!--.*?-->|<!\[CDATA\[.*?]]>"
_KEY = re.compile(rb"""(?s)%b|<key\s((?:"[^"]*"|'[^']*'|[^"'>])*?)(?:/>|>.*?</key>)""" % _REMARK)
_NUMERIC = {b"int", b"long", b"float", b"double"}


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    declared = _DECLARATION.match(text.head(path, options.encoding))
    if declared and declared[1] and not declared[1].lower().startswith(b"utf"):
        options.encoding = options.encoding or ReadOptions(encoding=declared[1].decode()).encoding
    data = _DECLARATION.sub(b"", whole_text(path, origin, options))
    for what, pattern in _UNREAD.items():
        if re.search(pattern, data):
            raise origin.error(f"it has {what}, which wgbench does not read")
    network = parsed(path, _with_one_key_each(data), "GraphML")
    bare = re.sub(rb"(?s)%b" % _REMARK, b"", data)
    check_edge_count(len(re.findall(rb"<(?:\w+:)?edge\s", bare)), network, origin)
    if "id" in network.vs.attributes():  # its XML parser leaves this one entity in attributes
        network.vs["id"] = [name.replace("&#38;", "&") for name in network.vs["id"]]
    is_directed = network.is_directed()
    # An edge may say for itself whether it is directed.
    count = len(
        re.findall(
            rb"""<edge\s[^>]*\bdirected=["']%b""" % (b"false" if is_directed else b"true"), data
        )
    )
    if count not in (0, network.ecount()):
        raise origin.error("it mixes directed and undirected edges, which wgbench does not read")
    offer_weights(network, not re.search(rb"(?i)>\s*nan\s*<", bare), origin, options)
    return graph_of(network, pairs_of(network), is_directed == bool(count), origin, options)


def _with_one_key_each(data: bytes) -> bytes:
    """NetworkX gives an attribute a key for each type among its values, and igraph allows one."""
    groups: dict[tuple[bytes | None, bytes], list[tuple[bytes, dict[bytes, bytes]]]] = {}
    for key in _KEY.finditer(data):
        found = re.findall(rb"""([\w.]+)\s*=\s*(["'])(.*?)\2""", key[1] or b"")
        fields = {name: value for name, _, value in found}
        if b"id" in fields and b"attr.name" in fields:
            groups.setdefault((fields.get(b"for"), fields[b"attr.name"]), []).append(
                (key[0], fields)
            )
    for (first, kept), *others in (keys for keys in groups.values() if len(keys) > 1):
        kinds = {kept.get(b"attr.type"), *(fields.get(b"attr.type") for _, fields in others)}
        for element, fields in others:
            data = data.replace(element, b"", 1)
            for quote in (b'"', b"'"):
                old, new = (b"key=" + quote + each[b"id"] + quote for each in (fields, kept))
                data = data.replace(old, new)
        kind = b"double" if kinds <= _NUMERIC else b"string"
        data = data.replace(first, re.sub(rb"""(attr\.type\s*=\s*["'])\w+""", rb"\1" + kind, first))
    return data
