"""Methods by name, and configurations by spec string."""

import importlib
import logging
import pkgutil
import threading
import typing
from contextlib import nullcontext
from functools import cache
from typing import Any, NamedTuple, TypeVar

from wgbench.errors import InvalidTypeError, InvalidValueError, unknown_name
from wgbench.files import PACKAGE
from wgbench.graph import Graph, checked_graph, working_on
from wgbench.parameters import format_value, join_spec, split_spec
from wgbench.representation._weights import StoredWeights
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.undirected import Undirected
from wgbench.runtime import packages, sources
from wgbench.runtime.budget import check_fits

Method = TypeVar("Method", bound=type[Representation])

ENTRY_POINT_GROUP = "wgbench.methods"

_TWO_WAY = {"both_ways": True}
_methods: dict[str, type[Representation]] = {}
_plugins: dict[str, str | None] = {}  # each entry point that was tried, and why it failed
_plugin_lock = threading.RLock()


class Configuration(NamedTuple):
    """A method with all of its parameters."""

    method: type[Representation]
    params: MethodParameters

    @property
    def spec(self) -> str:
        """The shortest spec string: defaults are left out."""
        return join_spec(self.method.name, self.params.changed())

    @property
    def both_ways(self) -> bool:
        return self.params.both_ways or self.method.has_own_predecessors(self.params)

    @property
    def is_undirected(self) -> bool:
        """A method that declares a parameter of this name itself keeps its own meaning."""
        is_ours = self.params.fields()["undirected"] is MethodParameters.fields()["undirected"]
        return is_ours and self.params.undirected

    def build(self, graph: Graph) -> Representation:
        weighted, graph = graph, checked_graph(graph).with_weights(None)  # no method sees them
        needed = self.method.memory_needed(graph, self.params)
        if needed and self.params.both_ways:  # the transposed graph, and the first of two results
            needed += 1.5 * (graph.indptr.nbytes + graph.indices.nbytes)
        check_fits(f"{self.spec} on {graph.name}", needed)
        # Files would only slow down a method that needs its memory anyway.
        with nullcontext() if needed else working_on(graph.num_nodes, graph.num_edges):
            if self.is_undirected:
                compressed = Undirected.of(self.method, graph, self.params)
            else:
                compressed = self.method.from_graph(graph, self.params)
        if weighted.weights is not None:
            compressed.weights = StoredWeights.of(weighted)
        compressed.source = graph.name, graph.synthetic
        return compressed


def register(method: Method) -> Method:
    """Make a method known to `compress`, the sweeps, the command line and the explorer.

    Args:
        method: A subclass of `wgbench.Representation`. It replaces an earlier one of the same
            name, unless that is built in.

    Returns:
        The class, so that this can be its decorator.

    Example:
        >>> @wgbench.register
        ... class Arrays(wgbench.Representation):
        ...     name = "arrays"
        ...     build = staticmethod(lambda graph, params: (graph.indptr, graph.indices))
        ...
        ...     @wgbench.inline_kernel
        ...     def successors_kernel(state, scratch, node, out):
        ...         starts, targets = state
        ...         for i in range(starts[node], starts[node + 1]):
        ...             out[i - starts[node]] = targets[i]
        ...         return starts[node + 1] - starts[node]
        >>> wgbench.compress(wgbench.Graph.from_edges([0], [1]), "arrays").successors(0).tolist()
        [1]
    """
    if not (isinstance(method, type) and issubclass(method, Representation)):
        raise InvalidTypeError(f"a method is a subclass of wgbench.Representation, not {method!r}")
    name = getattr(method, "name", None)
    if not (isinstance(name, str) and name.isidentifier()):
        raise InvalidValueError(f"{method.__name__} needs a name of letters, digits and _")
    if method.__abstractmethods__ or not hasattr(
        getattr(method, "successors_kernel", 0), "compile"
    ):
        raise InvalidTypeError(f"{method.__name__} needs build and a compiled successors_kernel")
    if sources.is_ours(method.__module__):
        sources.remember(method.__module__)
    else:
        _import_built_in_methods()
        if name in _methods and sources.is_ours(_methods[name].__module__):
            raise InvalidValueError(f"the name {name!r} belongs to a built-in method")
        _check_members(method)
        packages.remember(method)
    _methods[name] = method
    return method


def _check_members(method: type[Representation]) -> None:
    """Refuse now what would later stop every method's sweep, or fail deep inside Numba."""
    owner = method.__name__
    if not (isinstance(method.Params, type) and issubclass(method.Params, MethodParameters)):
        raise InvalidTypeError(f"{owner}.Params must be a subclass of wgbench.MethodParameters")
    for query in ("predecessors", "scan"):
        kernel = getattr(method, f"{query}_kernel")
        if not (kernel is None or hasattr(kernel, "compile")):
            raise InvalidTypeError(f"{owner}.{query}_kernel needs a decorator: see inline_kernel")
    for grid, extra in ((method.grid, {}), (method.full_grid, {}), (method.two_way_grid, _TWO_WAY)):
        if not (isinstance(grid, tuple | list) and all(isinstance(each, str) for each in grid)):
            raise InvalidTypeError(f"a grid of {owner} must be a tuple of strings, not {grid!r}")
        for setting in grid:
            method.Params.parse(method.name, split_spec(f"{method.name}:{setting}")[1] | extra)


def unregister(name: str) -> None:
    del _methods[method_class(name).name]


def method_names() -> list[str]:
    """List the methods: the built-in ones, those of plug-ins, and those that you have registered.

    Returns:
        Their names, sorted.

    Example:
        >>> {"bv", "k2", "stripes"} < set(wgbench.method_names())
        True
    """
    _import_built_in_methods()
    _load_plugins()
    return sorted(_methods)


def broken_plugins() -> dict[str, str]:
    """The entry points that could not be loaded, each with the cause."""
    method_names()
    return {entry: cause for entry, cause in _plugins.items() if cause}


def method_class(name: str) -> type[Representation]:
    if not isinstance(name, str):
        raise InvalidTypeError(f"expected the name of a method, such as 'bv', not {name!r}")
    if name not in _methods:
        _import_built_in_methods()
    if name not in _methods and name not in method_names():
        for entry, cause in broken_plugins().items():
            if entry.startswith(f"{name} = "):
                raise InvalidValueError(f"the plug-in {entry} is broken: {cause}")
        raise unknown_name("method", name, method_names())
    return _methods[name]


def configuration(spec: str, /, **overrides: Any) -> Configuration:
    """Parse a spec such as "bv:window=7". Keyword arguments win over the string."""
    name, values = split_spec(spec)
    method = method_class(name)
    params = method.Params.parse(name, values | overrides)
    if params.both_ways and method.has_own_predecessors(params):
        one_way = method.Params.parse(name, params.as_dict() | {"both_ways": False})
        if method.has_own_predecessors(one_way):
            params = one_way  # it asks for nothing new, so it is not another configuration
    chosen = Configuration(method, params)
    if chosen.is_undirected and not chosen.both_ways:
        raise InvalidValueError(
            f"undirected=true needs predecessors, and {name} is forward-only: add both_ways=true, "
            "or choose a method such as k2"
        )
    return chosen


def compress(graph: Graph, spec: str, /, **parameters: Any) -> Representation:
    """Compress a graph into a representation that answers queries without being unpacked.

    These are the built-in methods. `print(wgbench.method_help("bv"))` lists one's parameters.

    - `plain` and `packed` are uncompressed lists, in 32 bits or in as few as the numbers need.
    - `bv` is Boldi and Vigna's WebGraph, which copies from similar lists and codes the gaps.
    - `k2` is the k2-tree, a quadtree of the adjacency matrix.
    - `repair` names each repeated run of links once, in a grammar.
    - `repair_wt` and `repair_gmr` index that grammar, and `binrel` the plain lists.
    - `deflate_lists` and `deflate_boxes` hand blocks of the graph to a general compressor.
    - `suel_yuan` Huffman-codes the links together with the URLs.
    - `matrix_blocks` covers each host's matrix with lines and rectangles.
    - `virtual_nodes` moves links that many lists share to a new node.
    - `link_database` writes a list as changes to a recent one, and `reference_tree` to any other.
    - `lz78` cuts the lists into phrases, each of which extends an earlier one.
    - `list_groups` stores once what a whole group of neighbouring lists shares.
    - `stripes`, our own, merges neighbouring lists. Its dial `speed` goes from as fast as `bv` to
      smaller than the Deflate methods.

    Args:
        graph: The graph. If it has weights, they are stored exactly, beside the links.
        spec: A method's name, perhaps with settings, as in "bv:window=7,max_ref=1".
        **parameters: Settings as keywords, which win over those of the spec. Every method takes
            `both_ways=True`, and then answers predecessors too. With `undirected=True`, one that
            answers them stores each edge of a symmetric graph once.

    Returns:
        The representation. It has not been checked: `wgbench.verify` does that.

    Example:
        >>> graph = wgbench.Graph.from_edges([0, 0, 1], [1, 2, 2])
        >>> compressed = wgbench.compress(graph, "bv", window=3, both_ways=True)
        >>> compressed.successors(0).tolist(), compressed.predecessors(2).tolist()
        ([1, 2], [0, 1])
    """
    return configuration(spec, **parameters).build(graph)


def method_help(*names: str) -> str:
    """Describe methods and their parameters, as the command `wgbench methods` does.

    Args:
        *names: The methods to describe. With none, all are.

    Returns:
        Text with a line for each method, and one for each parameter with its default.

    Example:
        >>> print(wgbench.method_help("plain"))
        plain: ...
            both_ways=false  answer predecessors too...
    """
    from tabulate import tabulate  # slow to import

    lines = []
    for method, params in map(configuration, names or method_names()):
        lines.append(f"{method.name}: {(method.__doc__ or '').strip().partition(chr(10))[0]}")
        hints = typing.get_type_hints(method.Params)
        rows = [
            (
                f"{name}={format_value(getattr(params, name))}",
                field.metadata.get("doc", ""),
                "|".join(map(str, typing.get_args(hints[name]))),
            )
            for name, field in params.fields().items()
        ]
        lines += [f"    {line}" for line in tabulate(rows, tablefmt="plain").splitlines()] + [""]
    return "\n".join(lines)


def twice(spec: str) -> str:
    """The spec with `both_ways=true`, which adds the transposed graph where a method needs it."""
    return f"{spec}{',' if ':' in spec else ':'}both_ways=true"


def grid_specs(*names: str, full: bool = False, both_ways: bool = False) -> list[str]:
    """List the settings at which methods are usually measured. A method's settings are its grid.

    Args:
        *names: The methods. With none, all are.
        full: Whether to add the further settings of a full run.
        both_ways: Whether each setting must answer predecessors too.

    Returns:
        Specs for `compress` or `sweep`.

    Example:
        >>> wgbench.grid_specs("plain", both_ways=True)
        ['plain:both_ways=true']
    """
    extra = _TWO_WAY if both_ways else {}
    specs = [
        configuration(f"{method.name}:{setting}", **extra).spec
        for method in map(method_class, names or method_names())
        for setting in [
            *method.grid,
            *(method.two_way_grid if both_ways else ()),
            *(method.full_grid if full else ()),
        ]
    ]
    return list(dict.fromkeys(specs))


@cache
def _import_built_in_methods() -> None:
    for module in pkgutil.iter_modules([str(PACKAGE / "methods")]):
        importlib.import_module(f"wgbench.methods.{module.name}")


def _load_plugins() -> None:
    with _plugin_lock:
        for point in _entry_points():
            entry = f"{point.name} = {point.value}"
            if entry in _plugins:
                continue
            _plugins[entry] = None  # from now on, because a plug-in may itself list the methods
            before = dict(_methods)
            try:
                _load_plugin(point, before)
            except (Exception, SystemExit) as error:
                _methods.update(before)
                for name in _methods.keys() - before.keys():
                    del _methods[name]
                _report(entry, error)


@cache
def _entry_points() -> list[Any]:
    from importlib import metadata  # slow to import, and built-in methods do not need it

    try:
        return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP), key=lambda point: point.name)
    except Exception as error:  # any installed package's damaged metadata ends the search
        _report(ENTRY_POINT_GROUP, error)
        return []


def _load_plugin(point: Any, before: dict[str, type[Representation]]) -> None:
    """An entry point names a method's class, or a module that registers methods."""
    loaded = point.load()
    if point.attr:
        register(loaded)
    for name, method in before.items():
        if _methods.get(name) is not method:
            raise InvalidValueError(f"the name {name!r} is taken by {method.__module__}")


def _report(entry: str, error: BaseException) -> None:
    cause = _plugins[entry] = " ".join(f"{type(error).__name__}: {error}".split())
    # Not a warning, which `-W error` would turn into a failure of the built-in methods.
    logging.getLogger("wgbench").warning("wgbench: the plug-in %s is left out: %s", entry, cause)
