"""The points of both frontiers. A star marks those that `stripes` might have had."""

import click

import wgbench
from wgbench.representation.registry import configuration
from wgbench.study import Time, frontier

EXPECTED = ("stripes", "plain", "packed", "repair")  # the arrays, and the fastest grammars
# Settings of stripes that the default grids leave out, to keep a run short.
FORWARD = ("speed=100", "speed=100,height=1", "height=1", "references=1", "references=3")
BOTH_WAYS = (
    *(f"reverse=copy,{setting}" for setting in FORWARD),
    *("reverse=mutual,height=1", "reverse=mutual,speed=0", "reverse=copy,speed=0.015"),
    "reverse=once,speed=0",
)


def spelt(settings: tuple[str, ...], common: str) -> list[str]:
    return [configuration(f"stripes:{common}{setting}").spec for setting in settings]


@click.command()
@click.argument("graphs", nargs=-1, required=True)
@click.option("--ordering", default="original", show_default=True)
@click.option("--budget", default=0.12, show_default=True, help="Seconds per spec and query.")
def main(graphs: tuple[str, ...], ordering: str, budget: float) -> None:
    """Sweep the default grids on GRAPHS. `repair` has no star where no stripes are as fast."""
    grids = {
        "successors": wgbench.grid_specs() + spelt(FORWARD, ""),
        "predecessors": wgbench.grid_specs(both_ways=True) + spelt(BOTH_WAYS, "both_ways=true,"),
    }
    for name in graphs:
        specs = list(dict.fromkeys([*grids["successors"], *grids["predecessors"]]))
        frame = wgbench.sweep(name, specs, orderings=[ordering], budget=budget, progress=False)
        for query, grid in grids.items():
            rows, column = frame[frame["spec"].isin(grid)], f"{query}_ns"
            fastest = rows[rows["method"] == "stripes"][column].min()
            for _, point in frontier(rows, query).iterrows():
                is_slow_grammar = point["method"] == "repair" and point[column] > fastest
                mark = "*" if point["method"] not in EXPECTED or is_slow_grammar else " "
                click.echo(
                    f"{mark} {point['graph']}, {query}: {point['spec']}, "
                    f"{point['bits_per_edge']:.2f} bits, {Time.of(point, column)} ns"
                    + (" (disturbed)" if point["disturbed"] else "")
                )


if __name__ == "__main__":
    main()
