"""`wgbench bench`."""

import json
import sys
from pathlib import Path
from typing import Any

import click

import wgbench
from wgbench.cli._plugins import plugin_option
from wgbench.cli.read_options import read_options, split_off
from wgbench.datasets import is_synthetic, locate
from wgbench.errors import InvalidValueError
from wgbench.files import cache_folder
from wgbench.formats.assembly import unused_note
from wgbench.representation.registry import configuration

_LIMIT = click.FloatRange(min=0, min_open=True)
_SHOWN = {
    "ordering": "ordering",
    "spec": "spec",
    "bits_per_edge": "bits/edge",
    "successors_ns": "successors",
    "predecessors_ns": "predecessors",
    "scan_ns": "scan",
    "build_s": "build (s)",
    "ordering_s": "ordering (s)",
}


@click.command()
@click.argument("graph")
@click.argument("specs", nargs=-1)
@click.option("--max-bpe", type=_LIMIT, help="Recommend within this many bits per edge.")
@click.option("--max-ns", type=_LIMIT, help="Recommend within this many ns per edge.")
@click.option("--both-ways", is_flag=True, help="Recommend among those with predecessors too.")
@click.option("--all", "show_all", is_flag=True, help="Show the rows off the frontier too.")
@click.option(
    "--ordering",
    "orderings",
    multiple=True,
    default=["original"],
    metavar="SPEC",
    help="Reorder the nodes first, as with llp. Repeat it to compare; 'original' is as given.",
)
@click.option(
    "--rivals",
    is_flag=True,
    help="Time Java WebGraph, webgraph-rs and C arrays too, and show all rows. "
    "They are built on first use.",
)
@click.option(
    "--external",
    "externals",
    nargs=2,
    multiple=True,
    metavar="NAME COMMAND",
    help="Time another program too. Repeat it for more.",
)
@click.option(
    "--external-format",
    default="graph-txt",
    show_default=True,
    metavar="FORMAT",
    help="Format of the graph file that those programs get.",
)
@click.option(
    "--external-timeout",
    type=_LIMIT,
    metavar="SECONDS",
    help="The longest wait for any line of theirs.  [default: 3600 for the first, then 60]",
)
@click.option("--archive", is_flag=True, help="Report the smallest known size too: an archive's.")
@click.option("--full", is_flag=True, help="With no SPECS, run the whole grids.")
@click.option(
    "--store",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder of the records.  [default: records in the cache folder]",
)
@click.option("--fresh", is_flag=True, help="Build and time again, whatever is stored.")
@click.option("--seed", default=0, show_default=True, help="Seed of the samples of nodes.")
@click.option("--passes", default=10, show_default=True, help="Groups of rounds, for intervals.")
@click.option("--budget", default=0.5, show_default=True, help="Timed seconds per spec and query.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--json", "as_json", is_flag=True, help="Print the records as a JSON list.")
@plugin_option
@read_options
def bench(
    graph: str,
    specs: tuple[str, ...],
    max_bpe: float | None,
    max_ns: float | None,
    both_ways: bool,
    show_all: bool,
    externals: tuple[tuple[str, str], ...],
    external_format: str,
    external_timeout: float | None,
    full: bool,
    store: Path | None,
    fresh: bool,
    as_json: bool,
    rivals: bool = False,
    archive: bool = False,
    **options: Any,
) -> None:
    """Build, verify and time SPECS (such as bv:window=7 k2) on GRAPH.

    With no SPECS, try every method and print the frontier of space and time. --max-bpe, --max-ns
    and --both-ways narrow it to a recommendation.
    """
    from wgbench.report._choices import better_than_defaults
    from wgbench.report.advice import Needs, advise
    from wgbench.timing._rounds import Protocol

    needs = Needs(max_bpe, max_ns, both_ways)
    wanted = [configuration(spec, both_ways=True).spec if both_ways else spec for spec in specs]
    settings: Any = {"format": external_format}
    if external_timeout:
        settings |= {"start_timeout": external_timeout, "timeout": external_timeout}
    programs = [wgbench.External(*each, **settings) for each in externals]
    reading = split_off(options)
    if rivals:
        # A mistake should not wait for their builds.
        Protocol.parse("sweep", {name: options[name] for name in Protocol.fields()})
        if not is_synthetic(graph):
            locate(graph)
        programs += wgbench.rivals.get(*wgbench.rivals.grid_specs(both_ways=both_ways))
    source: Any = wgbench.load(graph, **reading) if reading or archive else graph
    frame = wgbench.sweep(
        source,
        [*(wanted or wgbench.grid_specs(full=full, both_ways=both_ways)), *programs],
        store=store or cache_folder() / "records",
        reuse=not fresh,
        progress=sys.stderr.isatty(),
        **options,
    )
    if archive:
        sizes = {
            name: wgbench.smallest_known_size(wgbench.reorder(source, name))
            for name in frame["ordering"][frame["edges"] > 0].unique()
        }
        frame["smallest_known_size"] = frame["ordering"].map(sizes)
    has_failed = frame["error"].notna()
    rows = frame[~has_failed]
    advice = None
    # A graph with no edges has no sizes per edge, and so no frontier.
    if not rows.empty and (needs != Needs() or (not specs and rows["edges"].any())):
        advice = advise(rows, needs)
        frame["recommended"] = frame.index == advice.choice
        frame["tied_with"] = advice.frontier["tied_with"]
        rows = frame.loc[(rows if show_all or rivals else advice.frontier).index]

    if as_json:
        records = frame if advice is None else frame.loc[[*rows.index, *frame.index[has_failed]]]
        text = records.to_json(orient="records", double_precision=15)
        click.echo(json.dumps(json.loads(text), indent=1))
    elif not rows.empty:
        click.echo(_table(rows, len(frame)))
    for name, size in sizes.items() if archive and not as_json else ():
        order = "" if name == "original" else f" in {name} order"
        click.echo(
            f"The smallest known size{order} is {size:.3f} bits per edge: that of an archive, "
            "which answers no queries."
        )
    if advice is not None and advice.frontier.empty:
        raise InvalidValueError(advice.text)
    if advice is not None and not as_json:
        click.echo(f"\n{advice.text}")
    for default, better in () if as_json else dict(better_than_defaults(frame)).items():
        click.echo(
            f"On this graph, {better} is both smaller and faster than the default {default}."
        )
    if has_failed.any():
        # Each failure has had its line already.
        click.get_current_context().exit(1)


def _table(rows: Any, tried: int) -> str:
    from wgbench.records._intervals import with_intervals
    from wgbench.report.frontier import point_names
    from wgbench.report.tables import Table

    first, reused = rows.iloc[0], int(rows["reused"].sum())
    caption = (
        f"{first['dataset']}: {first['nodes']:,} nodes, {first['edges']:,} edges. "
        "Query times are in ns per edge."
    )
    if note := unused_note(int(first["nodes"]), int(first["isolated_nodes"])):
        caption += f" Note: {note}."
    if len(rows) < tried:
        caption += f" {len(rows)} of {tried} configurations are shown."
    if reused:
        caption += f" {reused} of {len(rows)} rows are stored records; --fresh measures again."
    shown = dict(_SHOWN)
    if (rows["graph"] == rows["dataset"]).all():
        del shown["ordering"], shown["ordering_s"]
    else:
        caption += " The size of a permutation is not counted."
    if rows["cpu"].nunique() > 1:
        shown["cpu"] = "CPU"
    return repr(Table(with_intervals(rows, shown), caption)) + "".join(
        f"\n{name} cannot be told apart in time from {ties.replace('; ', ' or ')}."
        for name, ties in zip(point_names(rows), rows.get("tied_with", ()), strict=False)
        if isinstance(ties, str) and ties
    )


COMMANDS = (bench,)
