"""The k2-tree as a method of the workbench."""

from typing import Literal

import numpy as np

from wgbench.bits.packed import bits_from_words
from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError, UnsupportedError
from wgbench.explanation import Section
from wgbench.graph import Graph, check_node
from wgbench.methods.k2 import lines, regions
from wgbench.methods.k2._depth_first import WaitingGroups, new_waiting_groups
from wgbench.methods.k2.build import build_tree, compress_leaves, level_arities
from wgbench.methods.k2.explain import explain
from wgbench.methods.k2.tree import ARITY, GROUPS, K2State
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array

_FIRST_GUESS = 4096  # edges; a larger answer takes a second walk


class K2Parameters(MethodParameters):
    k: int = parameter(2, "a level cuts a submatrix into k x k", low=2, high=32)
    top_k: int = parameter(4, "k of the top levels", low=2, high=32)
    top_levels: int = parameter(0, "how many levels use top_k", low=0, high=31)
    rank: Literal["small", "fast"] = parameter("small", "rank adds 5% or 37.5% to T")
    leaves: Literal["plain", "dac"] = parameter("plain", "dac: a vocabulary of leaf blocks")
    leaf_size: Literal[4, 8] = parameter(4, "with dac, the side of a leaf block")
    search: Literal["levels", "depth_first"] = parameter(
        "levels", "a level at a time, or as in the paper, which is slower"
    )

    def check(self) -> None:
        if self.leaves != "dac" and "leaf_size" in self.changed():
            raise InvalidValueError("k2 parameter leaf_size needs leaves=dac")


@register
class K2Tree(Representation):
    """The k2-tree: a succinct quadtree of the adjacency matrix, navigable both ways.

    The matrix is cut into k by k parts, with a bit for each that says whether it holds an edge, and
    only those that do are cut again. See Brisaboa, Ladra and Navarro (2009), "k2-trees for compact
    Web graph representation".
    """

    name = "k2"
    build_memory = 0
    Params = K2Parameters
    grid = (
        "",
        "k=3",
        "k=4",
        "top_levels=5",
        "top_levels=5,rank=fast",
        "leaves=dac",
        "leaves=dac,top_levels=5",
        "leaves=dac,top_levels=5,rank=fast",
    )
    full_grid = (
        "rank=fast",
        "k=3,rank=fast",
        "k=4,rank=fast",
        *(f"top_levels={levels}" for levels in (1, 3, 7, 9)),
        "top_levels=7,rank=fast",
        "leaves=dac,leaf_size=8",
        "leaves=dac,leaf_size=8,top_levels=5",
        "search=depth_first",
    )

    successors_kernel = lines.successors
    predecessors_kernel = lines.predecessors
    scan_kernel = lines.scan
    has_edge_kernel = regions.has_edge

    @staticmethod
    def build(graph: Graph, params: K2Parameters) -> K2State:
        leaf_k = params.leaf_size if params.leaves == "dac" else 0
        arities = level_arities(graph.num_nodes, params.k, params.top_k, params.top_levels, leaf_k)
        state = build_tree(graph, arities, fast_rank=params.rank == "fast")
        return compress_leaves(state) if leaf_k else state

    def new_scratch(self) -> lines.Frontiers | WaitingGroups:
        if self.params.search == "depth_first":
            return new_waiting_groups(self.state)
        return self.new_scan_scratch()

    def new_scan_scratch(self) -> lines.Frontiers:
        return lines.new_frontiers(self.state, self.num_nodes)

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state, node, self.num_nodes)

    def parts(self) -> dict[str, int]:
        state = self.state
        sizes = state.levels[:, GROUPS] * state.levels[:, ARITY] ** 2
        parts = {
            "tree": int(sizes[:-1].sum()),
            "leaves": int(sizes[-1]),
            "rank": size_in_bits(state.tree.superblocks, state.tree.blocks),
            "levels": size_in_bits(state.levels),
        }
        if state.has_leaf_codes:
            parts["leaves"] = size_in_bits(state.leaf_codes)
            parts["vocabulary"] = size_in_bits(state.leaves)
        return parts

    def part_for_disk(self) -> str:
        return "leaf_codes" if self.state.has_leaf_codes else "leaves"

    @property
    def arities(self) -> list[int]:
        """The k of each level, from the root down."""
        return self.state.levels[:, ARITY].tolist()

    def tree_bits(self) -> Array:
        """The paper's T, as an array of zeros and ones."""
        return bits_from_words(self.state.tree.words, self.parts()["tree"])

    def leaf_bits(self) -> Array:
        """The paper's L, as an array of zeros and ones."""
        if self.state.has_leaf_codes:
            raise UnsupportedError("with leaves=dac there is no L: compress with leaves=plain")
        return bits_from_words(self.state.leaves, self.parts()["leaves"])

    def successors_in(self, node: int, targets: range) -> Array:
        """Give those successors of a node that are in a range, without decoding the others.

        Args:
            node: A node's number.
            targets: Such as `range(100, 200)`.

        Returns:
            A sorted int32 array.

        Example:
            >>> tree = wgbench.compress(wgbench.Graph.from_edges([0, 0, 3], [1, 3, 1]), "k2")
            >>> tree.successors_in(0, range(2, 4)).tolist()
            [3]
        """
        node = check_node(node, self.num_nodes)
        return self.edges_between(range(node, node + 1), targets)[1]

    def predecessors_in(self, node: int, sources: range) -> Array:
        """Give those predecessors of a node that are in a range, without decoding the others.

        Args:
            node: A node's number.
            sources: Such as `range(100, 200)`.

        Returns:
            A sorted int32 array.

        Example:
            >>> tree = wgbench.compress(wgbench.Graph.from_edges([0, 0, 3], [1, 3, 1]), "k2")
            >>> tree.predecessors_in(1, range(2)).tolist()
            [0]
        """
        node = check_node(node, self.num_nodes)
        return self.edges_between(sources, range(node, node + 1))[0]

    def edges_between(self, sources: range, targets: range) -> tuple[Array, Array]:
        """Give the edges from one range of nodes to another.

        Args:
            sources: Such as `range(100, 200)`.
            targets: Another range.

        Returns:
            Their sources and their targets, as two arrays that are sorted by source first.

        Example:
            >>> tree = wgbench.compress(wgbench.Graph.from_edges([0, 0, 3], [1, 3, 1]), "k2")
            >>> [ends.tolist() for ends in tree.edges_between(range(4), range(2))]
            [[0, 3], [1, 1]]
        """
        box = (*self._bounds(sources), *self._bounds(targets))
        stack, edges = regions.new_stack(self.state), np.empty(_FIRST_GUESS, np.int64)
        count = regions.edges_in(self.state, stack, box, edges)
        if count > len(edges):
            edges = np.empty(count, np.int64)
            regions.edges_in(self.state, stack, box, edges)
        edges = np.sort(edges[:count])
        return (edges >> 32).astype(np.int32), (edges & 0xFFFFFFFF).astype(np.int32)

    def _bounds(self, nodes: range) -> tuple[int, int]:
        if not isinstance(nodes, range) or nodes.step != 1:
            raise InvalidTypeError(
                f"expected consecutive nodes, as range(start, stop), not {nodes!r}"
            )
        if not nodes:
            return 0, 0
        if nodes.start < 0 or nodes.stop > self.num_nodes:
            raise NodeError(f"{nodes} is out of range: the graph has {self.num_nodes} nodes")
        return nodes.start, nodes.stop
