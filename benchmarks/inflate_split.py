"""How much of a query is libdeflate's? Whole queries against inflating the same blocks alone.

python benchmarks/inflate_split.py cnr-2000-nat cnr-2000
"""

import click
import pandas as pd

import wgbench
from wgbench.datasets import default_dataset
from wgbench.experiment.inflate_timing import inflate_split
from wgbench.papers.deflate.configurations import VARIANTS
from wgbench.report.tables import Table

SPECS = (*VARIANTS.values(), "deflate_lists:block=1024", "deflate_boxes", "deflate_boxes:box=256")


@click.command(help=__doc__)
@click.argument("datasets", nargs=-1)
@click.option("--spec", "specs", multiple=True, default=SPECS, help="A configuration to time.")
@click.option("--transposed", is_flag=True, help="Time the transposed graphs too.")
@click.option("--nodes", type=click.IntRange(1), default=2000, help="Random nodes in a pass.")
@click.option("--passes", type=click.IntRange(1), default=15, help="Groups of rounds.")
def main(
    datasets: tuple[str, ...], specs: tuple[str, ...], transposed: bool, nodes: int, passes: int
) -> None:
    try:
        graphs = [wgbench.load(name) for name in datasets or [default_dataset()]]
        graphs += [graph.transpose() for graph in graphs if transposed]
        splits = [
            inflate_split(graph, spec, nodes=nodes, passes=passes)
            for graph in graphs
            for spec in specs
        ]
    except wgbench.Error as error:
        raise click.ClickException(str(error)) from error
    click.echo(
        repr(Table(pd.concat(splits), "Microseconds per query; ratio is query / inflating."))
    )


if __name__ == "__main__":
    main()
