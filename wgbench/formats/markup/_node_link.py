"""Node-link JSON, as NetworkX and D3 have it: a list of nodes, and a list of links between them."""

import json
from typing import Any

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats._weights import offer_attribute
from wgbench.formats.assembly import Declared, EdgeSource
from wgbench.formats.inputs import File
from wgbench.formats.markup.parsing import name_of, named_graph, whole_text
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_ENDS = (("source", "target"), ("from", "to"))


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    try:
        document = json.loads(whole_text(path, origin, options))
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{path} is not one sound JSON document: {error}") from error
    nodes, links = _lists(document, origin)
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    origin.place = lambda row: f"link {row + 1}"
    ends = [_ends(link, row, origin) for row, link in enumerate(links)]
    places = _places(nodes, ends, origin)
    for row, end in ((row, end) for row, pair in enumerate(ends) for end in pair):
        if end not in places:
            raise origin.error(f"the node {end} is not among its nodes", row)
    pairs = np.array([[places[end] for end in pair] for pair in ends], np.int32).reshape(-1, 2)
    keys = {key for pair in _ENDS for key in pair}
    offer_attribute(lambda: ({k: x[k] for k in x if k not in keys} for x in links), origin, options)
    names = [name_of(node) for node in nodes]
    is_undirected = document.get("directed") is False
    is_multigraph = document.get("multigraph") is not False  # as NetworkX takes it
    declared = Declared(
        len(nodes), undirected=is_undirected, lists_once=is_undirected and is_multigraph
    )
    return named_graph(names if any(names) else [], pairs, declared, origin, options)


def _lists(document: Any, origin: EdgeSource) -> tuple[list[Any], list[Any]]:
    found = document if isinstance(document, dict) else {}
    lists = {key: value for key, value in found.items() if isinstance(value, list)}
    links = [key for key in ("links", "edges") if key in lists]
    if "nodes" not in lists or len(links) != 1:
        raise origin.error("it is JSON, but not a list 'nodes' beside one list 'links' or 'edges'")
    if not lists["nodes"] and "directed" not in found:
        raise origin.error("its JSON lists no nodes")
    return lists["nodes"], lists[links[0]]


def _ends(link: Any, row: int, origin: EdgeSource) -> list[str]:
    """Each in JSON's spelling, which tells 7 from "7" and suits the lists that stand for tuples."""
    for keys in _ENDS if isinstance(link, dict) else ():
        if all(key in link for key in keys):
            return [json.dumps(link[key]) for key in keys]
    raise origin.error("it has no 'source' and 'target'", row)


def _places(
    nodes: list[dict[str, Any]], ends: list[list[str]], origin: EdgeSource
) -> dict[str, int]:
    """Links call nodes by their ids. Older files use their places in the list instead."""
    key = next((key for key in ("id", "name") if all(key in node for node in nodes)), None)
    ids = [json.dumps(node[key]) for node in nodes] if key else []
    has_numbers = key == "id" and any(map(str.isdigit, ids))
    if not has_numbers and all(end.isdigit() for pair in ends for end in pair):
        ids = [str(place) for place in range(len(nodes))]
    places = {name: place for place, name in enumerate(ids)}
    if twice := next((name for place, name in enumerate(ids) if places[name] != place), None):
        raise origin.error(f"the node {twice} is listed twice")
    return places
