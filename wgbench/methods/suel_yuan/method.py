"""Suel and Yuan's structure as a method of the workbench."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np

from wgbench.bits.packed import pack
from wgbench.errors import InvalidTypeError, LabelError, UnsupportedError
from wgbench.explanation import Section
from wgbench.graph import Graph, check_node
from wgbench.labels import Labels
from wgbench.methods.suel_yuan import _extensions, _short_links, links
from wgbench.methods.suel_yuan._urls import StoredUrls
from wgbench.methods.suel_yuan.encode_links import encode_links
from wgbench.methods.suel_yuan.encode_strings import encode_urls
from wgbench.methods.suel_yuan.explain import explain
from wgbench.methods.suel_yuan.layout import (
    LINK_CLASSES,
    TUPLES,
    CodedUrls,
    PageOrder,
    SuelYuanParameters,
    SuelYuanState,
)
from wgbench.methods.suel_yuan.pages import Pages, find_pages, lists_by_page
from wgbench.representation.contract import Representation
from wgbench.representation.registry import register
from wgbench.representation.shared_work import shared, shared_transpose
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind


def _pages(graph: Graph) -> Pages:
    return shared(graph, "pages by URL", lambda: find_pages(graph))


def _build(graph: Graph, pages: Pages, params: SuelYuanParameters) -> SuelYuanState:
    has_text = params.urls and pages.urls is not None
    if not (has_text or pages.has_hosts):
        pages = pages._replace(nodes=pages.nodes[:0])
    *lists, further, tables = _extensions.take_links(*lists_by_page(graph, pages), pages, params)
    hosts, coded = encode_links(lists[0], lists[1], pages.host_starts, params, further)
    urls = encode_urls(pages, params) if has_text else np.empty(0, np.uint8)
    order = PageOrder(pack(pages.page_of_node()), pack(pages.nodes))
    return SuelYuanState(hosts, coded, urls, order, pages.has_hosts, tables)


def _without_extensions(state: dict[str, Any], parameters: Any) -> tuple[Any, Any]:
    state["fields"]["tables"] = []
    return state, parameters


@register
class SuelYuan(Representation):
    """Suel and Yuan's Huffman-coded links and URLs, by host.

    Links within a host and links between hosts have their own codes, and popular targets have short
    words. See Suel and Yuan (2001), "Compressing the graph structure of the Web", Section 3.
    """

    name = "suel_yuan"
    build_memory = 10
    Params = SuelYuanParameters
    grid = ("", "local_divisor=0", "k=4,local_divisor=0")
    full_grid = (
        "k=1",
        "k=4",
        "k=40",
        "gaps=false",
        "urls=false",
        "menus=true,references=true",
        "menus=true,references=true,compact_tables=true,both_ways=true,short_once=true",
    )
    migrations = (_without_extensions,)

    successors_kernel = links.successors
    scan_kernel = links.scan

    def __init__(self, state: Any, params: Any, **others: Any) -> None:
        super().__init__(state, params, **others)
        self._urls = None
        if self.has_text:
            tables = self.state.hosts, self.state.urls, self.state.order
            self._urls = StoredUrls(tables, self.num_nodes)
        if self.labels is None:
            self.labels = self._urls
        self.labels_in_state = self.labels if self.has_text else None  # a file needs no other copy

    @staticmethod
    def build(graph: Graph, params: SuelYuanParameters) -> SuelYuanState:
        return _build(graph, _pages(graph), params)

    @classmethod
    def memory_needed(cls, graph: Graph, params: SuelYuanParameters) -> float:
        is_extended = params.short_once or _extensions.chosen(params)
        return super().memory_needed(graph, params) * (8 if is_extended else 1)

    @classmethod
    def from_graph(cls, graph: Graph, params: Any) -> Self:
        if not params.both_ways:
            return super().from_graph(graph, params)
        # The transposed copy needs the same pages and hosts, but not their text.
        links_only = replace(params, both_ways=False, urls=False, relative=False, short_once=False)
        pages, reverse = _pages(graph), shared_transpose(graph)
        if params.short_once:
            reverse = _short_links.without_short_links(reverse, pages, params.k)

        def wrapped(own: Graph, params: Any, degrees: Array, transposed: Any = None) -> Any:
            return cls(
                _build(own, pages, params),
                params,
                num_nodes=own.num_nodes,
                num_edges=own.num_edges,
                max_degree=int(degrees.max(initial=0)),
                transposed=transposed,
                labels=graph.labels,
            )

        degrees = np.maximum(graph.outdegrees(), graph.indegrees())
        return wrapped(graph, params, degrees, wrapped(reverse, links_only, reverse.outdegrees()))

    def states_read(self, query: str) -> tuple[Any, ...]:
        return super().states_read(query) + (self.state,) * self.params.short_once

    def _closure(self, query: str) -> Array:
        usual = self.state._replace(tables=())  # so that one compiled kernel serves all settings
        if query in ("successors", "scan"):
            return bind(getattr(type(self), f"{query}_kernel"), usual, self.new_scratch())
        if not self.params.short_once:
            return super()._closure(query)
        scratch = (
            self._closure("scan"),
            super()._closure(query),
            np.empty(self.max_degree, np.int32),
        )
        return bind(_short_links.predecessors, usual, scratch)

    def new_scratch(self) -> links.LinkScratch:
        return _extensions.scratch_for(self.state, self.params, self.max_degree)

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state, node, self.max_degree, self.params)

    def parts(self) -> dict[str, int]:
        hosts, coded = self.state.hosts, self.state.links
        codes = coded.tuples, coded.global_targets, coded.local_targets, coded.distances
        parts = dict(zip(self._census_names(), coded.census[1].tolist(), strict=True)) | {
            "code tables": size_in_bits(*codes),
            "index table": size_in_bits(coded.pointers, hosts.of_pointer),
            "host table": size_in_bits(hosts.starts, hosts.classes),
        }
        if self.state.tables:
            parts["tables of extensions"] = size_in_bits(self.state.tables)
        if self._links_read_text:
            parts["URL text"] = sum(self._text_parts().values())
        return parts | (self._order_space() if self.state.has_hosts else {})

    def text_space(self) -> dict[str, int]:
        return {} if self._links_read_text else self._text_parts()

    @property
    def _links_read_text(self) -> bool:
        return self.params.relative and self.state.has_hosts

    def _census_names(self) -> list[str]:
        return [*LINK_CLASSES, "counts", *(each.name for each in _extensions.chosen(self.params))]

    def _text_parts(self) -> dict[str, int]:
        if not self.has_text:
            return {}
        hosts, paths = self.state.urls
        return {
            "host names": size_in_bits(hosts),
            "paths": size_in_bits(paths.stream),
            "index table": size_in_bits(paths.pointers),
            "code tables": size_in_bits(paths) - size_in_bits(paths.stream, paths.pointers),
        } | ({} if self.state.has_hosts else self._order_space())

    def statistics(self) -> dict[str, float]:
        counts = list(zip(self._census_names(), self.state.links.census[0].tolist(), strict=True))
        del counts[TUPLES]
        figures = {f"{name.replace(' ', '_')}_links": count for name, count in counts}
        figures |= {"hosts": self.state.hosts.classes.length, "has_urls": int(self.state.has_hosts)}
        if not math.isnan(self.bytes_per_url):
            figures["bytes_per_url"] = self.bytes_per_url
        return figures

    @property
    def has_text(self) -> bool:
        """Whether `url` and `index` work."""
        return isinstance(self.state.urls, CodedUrls)

    @property
    def bytes_per_url(self) -> float:
        """The size of the text per node. NaN without the text."""
        if not (self.has_text and self.num_nodes):
            return math.nan
        return sum(self._text_parts().values()) / 8 / self.num_nodes

    def url(self, node: int) -> str:
        """Give a node's URL.

        Args:
            node: A node's number.

        Returns:
            The URL.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["http://a/", "http://a/news"])
            >>> pages = wgbench.compress(graph, "suel_yuan")
            >>> pages.url(1)
            'http://a/news'
        """
        return self.urls([check_node(node, self.num_nodes)])[0]

    def index(self, url: str | bytes) -> int:
        """Find the first node that has a URL. If there is none, the error is a KeyError.

        Args:
            url: Text or bytes.

        Returns:
            The node's number.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["http://a/", "http://a/news"])
            >>> pages = wgbench.compress(graph, "suel_yuan")
            >>> pages.index("http://a/news")
            1
        """
        if not isinstance(url, str | bytes):
            raise InvalidTypeError(f"a URL is a string, not {url!r}")
        try:
            node = int(self.find([url])[0])
        except ValueError:  # text that has no bytes, so no node can have it
            node = -1
        if node < 0:
            raise LabelError(f"no node has the URL {url!r}")
        return node

    def urls(self, nodes: Array | None = None) -> Labels:
        """Give the URLs of many nodes, decoded in one compiled loop.

        Args:
            nodes: Their numbers. By default, all nodes.

        Returns:
            The URLs, as `Labels`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["http://a/", "http://a/news"])
            >>> pages = wgbench.compress(graph, "suel_yuan")
            >>> list(pages.urls([0]))
            ['http://a/']
        """
        nodes = np.arange(self.num_nodes) if nodes is None else np.asarray(nodes)
        if nodes.ndim != 1 or (len(nodes) and nodes.dtype.kind not in "iu"):
            raise InvalidTypeError("nodes must be a flat sequence of integers")
        for extreme in (nodes.min(), nodes.max()) if len(nodes) else ():
            check_node(extreme, self.num_nodes)
        return self._stored_urls().take(nodes)

    def find(self, urls: Iterable[str | bytes]) -> Array:
        """Find the nodes of many URLs, in one compiled loop.

        Args:
            urls: A sequence of text or bytes.

        Returns:
            An int32 array, with -1 for each URL that no node has.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["http://a/", "http://a/news"])
            >>> pages = wgbench.compress(graph, "suel_yuan")
            >>> pages.find(["http://a/news", "http://b/"]).tolist()
            [1, -1]
        """
        if isinstance(urls, str | bytes):
            raise InvalidTypeError("find takes a sequence of URLs; index takes one")
        return self._stored_urls().find(Labels.from_strings(urls))

    def _order_space(self) -> dict[str, int]:
        order = self.state.order
        return {"permutation": size_in_bits(order)} if order.page_of_node.length else {}

    def _stored_urls(self) -> StoredUrls:
        if self._urls is None:
            cause = "the graph had no URLs" if self.params.urls else "compress with urls=True"
            raise UnsupportedError(f"{self.spec} holds no URL text: {cause}")
        return self._urls
