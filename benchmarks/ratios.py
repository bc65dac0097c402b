"""Each method's time as a multiple of plain arrays'. All are timed in the same rounds."""

import sys

import click

import wgbench
from wgbench.datasets import default_dataset
from wgbench.records._intervals import relative, with_intervals
from wgbench.report.tables import Table
from wgbench.timing._workloads import QUERIES

BASELINE = "plain:both_ways=true"


@click.command()
@click.argument("specs", nargs=-1)
@click.option("--graph", "name", default=default_dataset, help="A dataset's name or a path.")
@click.option("--passes", default=10, type=click.IntRange(1), show_default=True)
@click.option("--seconds", default=0.05, show_default=True, help="Timed length of one pass.")
def main(specs: tuple[str, ...], name: str, passes: int, seconds: float) -> None:
    """Time SPECS, or every method at its defaults, beside plain."""
    try:
        wanted = [BASELINE, *(specs or wgbench.method_names())]
        options = {"passes": passes, "budget": passes * seconds, "progress": sys.stderr.isatty()}
        frame = wgbench.sweep(name, wanted, **options)
    except wgbench.Error as error:
        raise click.ClickException(str(error)) from error
    names = {"spec": "spec", "bits_per_edge": "bits/edge"}
    for query in QUERIES:
        ratio = f"{query} / plain"
        frame = frame.assign(**relative(frame, f"{query}_ns", frame.index == 0).columns(ratio))
        names |= {f"{query}_ns": query, ratio: ratio}
    rows = frame[frame["error"].isna() & (frame.index > 0)]
    caption = f"{frame['graph'][0]}: ns per edge, and the ratio to plain."
    click.echo(repr(Table(with_intervals(rows, names), caption)))
    sys.exit(int(frame["error"].notna().any()))


if __name__ == "__main__":
    main()
