"""`wgbench index build`, `query`, `update` and `compact`."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import wgbench
from wgbench.cli._plugins import plugin_option
from wgbench.cli.read_options import read_options
from wgbench.display import plural
from wgbench.errors import InapplicableOptionError
from wgbench.labels import encode_label
from wgbench.link_index._ids import with_labels
from wgbench.link_index._index import TIMEOUT
from wgbench.link_index._updates import edges_in

_file = click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_timeout = click.option(
    "--timeout",
    type=click.FloatRange(0),
    default=TIMEOUT,
    show_default=True,
    help="Seconds to wait for another writer.",
)


@click.group()
def index() -> None:
    """One small file that answers by name, keeps weights and takes updates."""


@index.command()
@click.argument("graph", nargs=-1, required=True)
@_file
@click.option("--spec", help="The method, such as k2.  [default: chosen]")
@click.option("--ordering", help="The nodes' order within the file.  [default: chosen]")
@click.option("--smallest", is_flag=True, help="Choose for size alone.")
@_timeout
@_json
@plugin_option
@read_options
def build(graph: tuple[str, ...], file: Path, as_json: bool, **options: Any) -> None:
    """Index GRAPH, which may be several parts or - for standard input, as FILE."""
    wishes = {name: options.pop(name) for name in ("spec", "ordering", "smallest", "timeout")}
    loaded = wgbench.load(graph[0] if len(graph) == 1 else graph, **options)
    _describe(wgbench.LinkIndex.build(_with_own_ids(loaded), file, **wishes), file, as_json)


@index.command()
@_file
@click.argument("nodes", nargs=-1)
@click.option("--predecessors", "-p", is_flag=True, help="List the backlinks instead.")
@click.option("--weights", "-w", is_flag=True, help="Give each link's weight too.")
@click.option("--prefix", help="In place of NODES: the pages whose names start so.")
@click.option("--host", help="In place of NODES: the pages on this host.")
@click.option("--external", is_flag=True, help="With -p: only links from other pages than those.")
@_json
@plugin_option
def query(
    file: Path,
    nodes: tuple[str, ...],
    predecessors: bool,
    weights: bool,
    prefix: str | None,
    host: str | None,
    external: bool,
    as_json: bool,
) -> None:
    """Print the links of NODES, one to a line: source, target and perhaps weight, between tabs.

    With --prefix or --host it prints those pages, or with -p their backlinks. With none of these,
    it describes the index.
    """
    is_range = prefix is not None or host is not None
    if nodes and is_range:
        raise click.UsageError("give either NODES, or --prefix and --host")
    if external and not (is_range and predecessors):
        raise click.UsageError("--external needs -p, and --prefix or --host")
    if (weights or predecessors) and not (nodes or (is_range and predecessors)):
        raise click.UsageError(
            "-p and -w are about links: give NODES, or -p with --prefix or --host"
        )
    opened = wgbench.LinkIndex.open(file)
    if nodes:
        ask = opened.predecessors if predecessors else opened.successors
        found = {node: ask(node, weights=weights) for node in nodes}
    elif predecessors:
        found = opened.backlinks(prefix or "", host=host, external=external, weights=weights)
    elif is_range:
        pages = opened.pages(prefix or "", host=host)
        return _print({"pages": pages}) if as_json else _print_rows([page] for page in pages)
    else:
        return _describe(opened, file, as_json)
    if as_json:
        return _print(found)
    return _print_rows(
        [*((other, node) if predecessors else (node, other)), *([links[other]] if weights else [])]
        for node, links in found.items()
        for other in links
    )


@index.command()
@_file
@click.option("--add", nargs=2, multiple=True, metavar="SOURCE TARGET", help="An edge to add.")
@click.option(
    "--set",
    "weighted",
    nargs=3,
    multiple=True,
    metavar="SOURCE TARGET WEIGHT",
    help="An edge to add, or to give this weight.",
)
@click.option("--remove", nargs=2, multiple=True, metavar="SOURCE TARGET", help="One to remove.")
@click.option("--add-node", multiple=True, metavar="NODE", help="A node with no edges yet.")
@click.option("--remove-node", multiple=True, metavar="NODE", help="It goes with its edges.")
@click.option("--add-from", multiple=True, metavar="GRAPH", help="A file of edges to add, or -.")
@click.option(
    "--remove-from", multiple=True, metavar="GRAPH", help="A file of edges to remove, or -."
)
@click.option("--missing-ok", is_flag=True, help="Let a removal name a node that is not there.")
@_timeout
@_json
@plugin_option
@read_options
def update(file: Path, missing_ok: bool, timeout: float, as_json: bool, **options: Any) -> None:
    """Change the index FILE: all at once, or not at all. Each kind of change may be repeated."""
    names = ("add", "weighted", "remove", "add_node", "remove_node", "add_from", "remove_from")
    given = {name: options.pop(name) for name in names}
    if not any(given.values()):
        raise click.UsageError("there is nothing to change: see --help")
    opened = wgbench.LinkIndex.open(file)
    if given["add_from"] and opened.has_weights and options["weights"] is None:
        raise click.UsageError(
            "this index has weights, so --add-from needs --weights: a column, yes or count; or no, "
            "to give new edges 1 and leave the others as they are"
        )

    # Far-apart ids need no node for each id between, and a name of digits keeps its zeros.
    ids = options["ids"] or ("names" if opened.info()["names"] else "renumber")

    def edges_from(sources: tuple[str, ...], **more: Any) -> Iterator[Any]:
        for source in sources:
            try:
                graph = wgbench.load(source, **options | more | {"ids": ids})
            except InapplicableOptionError:  # a format that numbers its nodes itself
                graph = wgbench.load(source, **options | more)
            yield from edges_in(_with_own_ids(graph), source)

    weighted = [(source, target, _number(weight)) for source, target, weight in given["weighted"]]
    changes = opened.update(
        add=[*edges_from(given["add_from"]), *given["add"], *weighted],
        remove=[*edges_from(given["remove_from"], weights=False), *given["remove"]],
        add_nodes=given["add_node"],
        remove_nodes=given["remove_node"],
        missing_ok=missing_ok,
        timeout=timeout,
    )._asdict()
    if as_json:
        return _print(changes)
    done = [f"{name.replace('_', ' ')}: {count:,}" for name, count in changes.items() if count]
    return click.echo("\n".join(done) or "nothing has changed")


@index.command()
@_file
@_timeout
@_json
@plugin_option
def compact(file: Path, timeout: float, as_json: bool) -> None:
    """Merge the updates of the index FILE into it."""
    opened = wgbench.LinkIndex.open(file)
    opened.compact(timeout=timeout)
    _describe(opened, file, as_json)


def _with_own_ids(graph: wgbench.Graph) -> wgbench.Graph:
    """Whoever has only the file knows only its ids, which may count from 1."""
    if not graph.first_id:
        return graph
    return with_labels(graph, range(graph.first_id, graph.first_id + graph.num_nodes))


def _number(word: str) -> int | float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    raise click.UsageError(f"a weight is a number, not {word!r}")


def _describe(opened: wgbench.LinkIndex, file: Path, as_json: bool) -> None:
    info = opened.info()
    if as_json:
        return _print(info)
    parts = ", ".join(f"{part} {size:,}" for part, size in info["parts"].items() if size)
    click.echo(f"{file}: {plural(info['nodes'], 'node')}, {plural(info['edges'], 'edge')}")
    click.echo(f"{info['bytes']:,} bytes: {parts}")
    click.echo(f"method {info['spec']}, ordering {info['ordering']}")
    if info["pending"]:
        click.echo(f"{plural(info['pending'], 'change')} in the buffer")
    return None


def _print(value: Any) -> None:
    click.echo(json.dumps(value, indent=1))


def _print_rows(rows: Iterable[list[Any]]) -> None:
    click.echo(b"".join(b"\t".join(map(encode_label, row)) + b"\n" for row in rows), nl=False)


COMMANDS = (index,)
