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


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    declared = _DECLARATION.match(text.head(path, options.encoding))
    if declared and declared[1] and not declared[1].lower().startswith(b"utf"):
        options.encoding = options.encoding or ReadOptions(encoding=declared[1].decode()).encoding
    data = _DECLARATION.sub(b"", whole_text(path, origin, options))
    for what, pattern in _UNREAD.items():
        if re.search(pattern, data):
            raise origin.error(f"it has {what}, which wgbench does not read")
    network = parsed(path, data, "GraphML")
    bare = re.sub(rb"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>", b"", data)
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
