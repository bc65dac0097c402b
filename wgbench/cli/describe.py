"""`wgbench info` and `wgbench methods`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from tabulate import tabulate

import wgbench
from wgbench.cli._plugins import plugin_option
from wgbench.cli.read_options import read_options
from wgbench.datasets import is_synthetic, locate
from wgbench.graph import working_on
from wgbench.orderings.registry import is_built_in, ordering_names
from wgbench.representation import saved
from wgbench.succinct._string_dictionary import DictionaryLabels


@click.command()
@click.argument("graph", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@plugin_option
@read_options
def info(graph: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Describe GRAPH: a dataset's name, synthetic[:nodes=...], a file, its parts, or -."""
    is_file = not is_synthetic(graph[0]) and (path := locate(graph[0])).is_file()
    compressed = saved.read(path) if is_file and saved.is_saved(path) else None
    if is_file and options.get("weights") is None and _stores_weights(path, compressed):
        options["weights"] = True  # they are part of what is described
    loaded = wgbench.load(graph[0] if len(graph) == 1 else graph, **options)
    with working_on(loaded.num_nodes, loaded.num_edges):
        facts = graph_facts(loaded)
    if compressed:
        facts["spec"] = compressed.spec
        if compressed.num_edges:
            facts["bits_per_edge"] = compressed.bits_per_edge
        if isinstance(compressed.labels, DictionaryLabels):
            facts["label_bytes"] = compressed.labels.dictionary.nbytes
        if compressed.weights is not None:
            facts["weight_bytes"] = compressed.weights.nbytes
    if loaded.guess and loaded.guess.options.get("format") == "archive" and loaded.num_edges:
        with suppress(OSError):  # it came from a pipe, or from within another file
            name = "file_bits_per_edge" + "_with_labels" * (loaded.labels is not None)
            name += "_with_weights" * (loaded.weights is not None)
            facts[name] = 8 * Path(loaded.guess.files[0]).stat().st_size / loaded.num_edges
    if as_json:
        read = {"read": loaded.guess._asdict()} if loaded.guess else {}
        click.echo(json.dumps(facts | read, indent=1))
        return
    exact = {name: f"{value:,}" for name, value in facts.items() if name.endswith("_weight")}
    rows = [(name.replace("_", " "), _plain(value)) for name, value in (facts | exact).items()]
    if guess := loaded.guess:
        rows += [("read from", guess.shown_files()), ("read with", guess.flags())]
        rows += [("" if i else "first edges", edge) for i, edge in enumerate(guess.shown_edges())]
    click.echo(tabulate(rows, tablefmt="plain", disable_numparse=True))


@click.command()
@click.argument("names", nargs=-1)
@plugin_option
def methods(names: tuple[str, ...]) -> None:
    """List the methods (all, or NAMES) with their parameters and defaults."""
    click.echo(wgbench.method_help(*names))
    if not names and (own := [name for name in ordering_names() if not is_built_in(name)]):
        click.echo(f"\nYour own orderings: {', '.join(own)}")


def graph_facts(graph: wgbench.Graph) -> dict[str, Any]:
    sources, targets = graph.edges()
    outdegrees = graph.outdegrees()
    return {
        "name": graph.name,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "mean_degree": graph.num_edges / max(graph.num_nodes, 1),
        "max_outdegree": int(outdegrees.max(initial=0)),
        "max_indegree": int(graph.indegrees().max(initial=0)),
        "empty_lists": int((outdegrees == 0).sum()),
        "isolated_nodes": graph.num_isolated,
        "self_loops": int((sources == targets).sum()),
        "labels": graph.labels is not None,
        **_weight_facts(graph.weights),
        "synthetic": graph.synthetic,
        "digest": graph.digest,
    }


def _stores_weights(path: Path, compressed: Any) -> bool:
    if compressed:
        return compressed.weights is not None
    from wgbench.formats._archive import has_weights

    return has_weights(path)


def _weight_facts(weights: Any) -> dict[str, Any]:
    if weights is None or not len(weights):
        return {}
    extremes = {"least_weight": weights.min().item(), "greatest_weight": weights.max().item()}
    return {"weights": str(weights.dtype), **extremes}


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{round(value, 3):,}"


COMMANDS = (info, methods)
