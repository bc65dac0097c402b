"""`wgbench fetch`, `convert`, `compress` and `query`."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import click
from tabulate import tabulate

import wgbench
from wgbench.cli._plugins import plugin_option
from wgbench.cli._reordering import ordering_option, reordered
from wgbench.cli.read_options import read_options
from wgbench.datasets import available, is_synthetic, locate
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.errors import InvalidValueError, notify
from wgbench.formats import output_format
from wgbench.formats.bundles import paths_of
from wgbench.formats.catalogue import WRITTEN
from wgbench.labels import encode_label
from wgbench.methods.bv.layout import BvParameters
from wgbench.orderings import registry as orderings
from wgbench.parameters import split_spec
from wgbench.representation import saved
from wgbench.representation.registry import configuration

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("names", nargs=-1)
@click.option("--urls", is_flag=True, help="Also get the list of URLs.")
@click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to put the files.  [default: the data folder]",
)
@click.option("--base-url", help="A mirror.  [default: WGBENCH_BASE_URL, else LAW]")
def fetch(names: tuple[str, ...], **options: Any) -> None:
    """Download the crawls NAMES. With no name, list the catalogue."""
    if not names:
        present = available()
        rows = [
            (name, crawl.num_nodes, crawl.num_edges, "yes" if name in present else "")
            for name, crawl in CATALOGUE.items()
        ]
        click.echo(tabulate(rows, ("name", "nodes", "edges", "present"), "plain", intfmt=","))
        return
    from wgbench.datasets import download

    for name in names:
        download.check_name(name)
    for name in names:
        base = download.fetch(name, progress=sys.stderr.isatty(), **options)
        click.echo(f"{name} is in {base.parent}")


@click.command()
@click.argument("graph", nargs=-1, required=True)
@click.argument("output", type=_FILE)
@click.option("--to", type=click.Choice(WRITTEN), help="The output's format.  [default: by suffix]")
@click.option("--bv", default="", metavar="SETTINGS", help="For a .graph, as window=16,max_ref=-1.")
@click.option("--level", type=click.IntRange(1, 2), help="For a .wgz: 2 is smaller and slower.")
@click.option(
    "--labels/--no-labels",
    default=None,
    help="Write an edge list of labels, or a .graph or .wgz without them.",
)
@ordering_option
@plugin_option
@read_options
def convert(
    graph: tuple[str, ...],
    output: Path,
    to: str | None,
    bv: str,
    labels: bool | None,
    level: int | None = None,
    ordering: str = orderings.ORIGINAL,
    **options: Any,
) -> None:
    """Write GRAPH, which may be several parts or - for standard input, to OUTPUT.

    The suffixes .graph (a BVGraph), .wgz (an archive), .txt, .tsv, .csv, .edges, .mtx and .npz name
    their formats.
    """
    if str(output) == "-":
        raise InvalidValueError("the output must be a file: - stands only for standard input")
    order = _ordering(ordering, output, graph)
    is_rewritten = (
        output_format(output, to) == "bvgraph" and output.with_suffix(".properties").exists()
    )
    if not is_rewritten and _is_among(output, [*graph, *filter(None, [options["node_file"]])]):
        raise InvalidValueError(f"{output} is the input, and would lose all but its edges")
    if len(graph) > 1 and output.exists():  # a shell's glob, with the output forgotten
        raise InvalidValueError(f"{output} exists, and could be the last part: remove it first")
    settings = split_spec(f"bv:{bv}")[1]
    BvParameters.parse("bv", settings)  # a mistake should not wait for a large file
    settings |= {"level": level} if level else {}
    loaded = wgbench.load(graph[0] if len(graph) == 1 else graph, **options)
    with reordered(loaded, order, output) as (loaded, _):
        wgbench.save(loaded, output, labels=labels, format=to, **settings)
    click.echo(f"{output}: {loaded.num_nodes:,} nodes, {loaded.num_edges:,} edges")


@click.command()
@click.argument("graph")
@click.argument("spec")
@click.argument("output", type=_FILE)
@click.option("--labels/--no-labels", default=None, help="Store the labels too, for queries.")
@ordering_option
@plugin_option
@read_options
def compress(
    graph: str,
    spec: str,
    output: Path,
    labels: bool | None,
    ordering: str = orderings.ORIGINAL,
    **options: Any,
) -> None:
    """Compress GRAPH by SPEC (such as k2 or bv:window=7), check it, and save it as OUTPUT.

    With --ordering, the labels are stored unless you say --no-labels. A graph that has none gets
    its original ids as labels, for `query --by-label`.
    """
    chosen, order = configuration(spec), _ordering(ordering, output, (graph,))
    if output.suffix != ".wgb" and output.is_file() and output.stat().st_size:
        _check_is_replaceable(output)
    loaded = wgbench.load(graph, **options)
    with reordered(loaded, order, output) as (loaded, ids):
        if ids is not None:
            labels = labels is not False
        elif labels and loaded.labels is None:
            raise InvalidValueError(f"{graph} has no labels to save")
        compressed = chosen.build(loaded)
        wgbench.verify(compressed, loaded)
        if labels and ids is not None and loaded.labels is None:
            compressed.labels = wgbench.Labels.from_strings(ids)  # no method takes them for URLs
        compressed.save(output, labels=bool(labels))
    if saved.state_has_labels(compressed):
        if labels is False:
            notify(f"{output} has labels all the same, since {compressed.spec} stores them itself")
    elif labels is None and loaded.labels is not None:
        notify(
            f"{output}: the labels were left out; --labels stores them. Without them, a query "
            "takes node numbers from 0, which are not the file's own names or ids"
        )
    weights = (
        f", of which the weights take {compressed.weights.nbytes:,}" if compressed.weights else ""
    )
    click.echo(
        f"{output}: {compressed.spec}, {compressed.bits_per_edge:.3f} bits per edge, "
        f"{output.stat().st_size:,} bytes{weights}"
    )


@click.command()
@click.argument("file", type=_FILE)
@click.argument("nodes", nargs=-1, required=True)
@click.option("--predecessors", "-p", is_flag=True, help="List predecessors instead.")
@click.option("--degree", is_flag=True, help="Print only the length of each list.")
@click.option("--has-edge", metavar="TARGET", help="Print whether each node points to TARGET.")
@click.option("--labels", is_flag=True, help="Print labels, even for a node given by number.")
@click.option("--by-label", is_flag=True, help="Take even a number for a label.")
@click.option("--by-number", is_flag=True, help="Take a number for a node's number, with no note.")
@click.option("--weights", is_flag=True, help="Print each edge's weight after its node.")
@click.option("--explain", is_flag=True, help="Show how each list is stored and found.")
@plugin_option
def query(
    file: Path,
    nodes: tuple[str, ...],
    predecessors: bool,
    degree: bool,
    has_edge: str | None,
    labels: bool,
    by_label: bool,
    explain: bool,
    weights: bool = False,
    by_number: bool = False,
) -> None:
    """Print the successors of NODES in a saved FILE, one line for each.

    A node is a number or, if the file has labels, a label. A label is answered with labels.
    """
    if has_edge is not None and (predecessors or degree):
        raise click.UsageError("--has-edge goes with neither --predecessors nor --degree")
    if explain and (has_edge is not None or predecessors or degree):
        raise InvalidValueError(
            "--explain shows a list of successors, and goes with no other query"
        )
    if weights and (has_edge is not None or degree or explain):
        raise InvalidValueError("--weights goes only with a list of successors or predecessors")
    if by_label and by_number:
        raise click.UsageError("give either --by-label or --by-number")
    compressed = saved.read(file)
    if not (by_label or by_number):
        _note_numeric_labels(compressed, file, [*nodes, has_edge or ""])
    weights_of = compressed.predecessor_weights if predecessors else compressed.successor_weights

    def number(word: str) -> int:
        if _is_number(word) and not by_label:
            return int(word)
        return _labels(compressed, file).index(word)

    asked = [(word, number(word)) for word in nodes]
    if explain:
        text = "\n\n\n".join([str(compressed.explain(node)) for _, node in asked])
        click.echo(text.encode(sys.stdout.encoding or "utf-8", "backslashreplace"))
        return
    for word, node in asked:
        if has_edge is not None:
            click.echo(str(compressed.has_edge(node, number(has_edge))).lower())
            continue
        found = compressed.predecessors(node) if predecessors else compressed.successors(node)
        if degree:
            click.echo(len(found))
            continue
        is_named = labels or by_label or not _is_number(word)
        items = list(_labels(compressed, file).take(found)) if is_named else found.tolist()
        if weights:
            mark = "\t" if is_named else ":"
            pairs = zip(items, weights_of(node).tolist(), strict=True)
            items = [f"{item}{mark}{weight}" for item, weight in pairs]
        click.echo(b"\t".join(map(encode_label, items)) if is_named else " ".join(map(str, items)))


def _note_numeric_labels(compressed: wgbench.Representation, file: Path, words: list[str]) -> None:
    """A number stands for a node's number, though whoever typed it may have meant a label."""
    labels = compressed.labels
    for word in filter(_is_number, words):
        own = labels[int(word)] if labels and 0 <= int(word) < len(labels) else ""
        if labels and (_is_number(own) or word in labels):
            whose = f", whose label is {own}" if own else ""
            notify(
                f"{file} has numbers as labels, and {word} is taken for node number {word}{whose}. "
                "Say --by-label to ask and be answered by label, or --by-number to drop this note"
            )
            return


def _ordering(spec: str, output: Path, sources: tuple[str, ...]) -> orderings.Ordering:
    order = orderings.ordering(spec)
    inputs = [*sources, *(f"{name}.graph" for name in sources if Path(f"{name}.graph").exists())]
    if order.name != orderings.ORIGINAL and _is_among(output, inputs):
        raise InvalidValueError(f"{output} is the input, and would lose its order: choose another")
    return order


def _check_is_replaceable(output: Path) -> None:
    """Swapped arguments must not cost anyone a graph."""
    if not saved.is_saved(output):
        raise InvalidValueError(
            f"{output} exists and is not a saved representation: remove it first"
        )


def _is_among(output: Path, sources: list[str]) -> bool:
    paths = paths_of([locate(source) for source in sources if not is_synthetic(source)])
    return os.path.realpath(output) in map(os.path.realpath, paths)


def _is_number(word: str) -> bool:
    return re.fullmatch(r"-?[0-9]{1,100}", word) is not None


def _labels(compressed: wgbench.Representation, file: Path) -> wgbench.Labels:
    if compressed.labels is None:
        raise InvalidValueError(f"{file} has no labels: give numbers, or compress with --labels")
    return compressed.labels


COMMANDS = (fetch, convert, compress, query)
