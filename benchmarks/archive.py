"""The archive's size, and its times each way. Each file is read back and compared."""

import tempfile
import time
from pathlib import Path

import click

import wgbench


@click.command()
@click.argument("graphs", nargs=-1, required=True)
@click.option("--ordering", default="original", show_default=True)
def main(graphs: tuple[str, ...], ordering: str) -> None:
    """Save GRAPHS without their labels, at both levels. Times are by the wall clock."""
    click.echo(f"{'graph':32}{'level':>6}{'bits/edge':>11}{'save µs/edge':>14}{'load µs/edge':>14}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.wgz")
        wgbench.save(wgbench.load("synthetic:nodes=100"), path)  # compiles both ways
        for graph in (wgbench.reorder(wgbench.load(name), ordering) for name in graphs):
            for level in (1, 2):
                start = time.perf_counter()
                wgbench.save(graph, path, labels=False, level=level)
                saved, loaded, end = time.perf_counter(), wgbench.load(path), time.perf_counter()
                if loaded.digest != graph.digest:
                    raise click.ClickException(f"{graph.name} came back wrong")
                bits = 8 * path.stat().st_size / graph.num_edges
                there, back = (
                    1e6 * each / graph.num_edges for each in (saved - start, end - saved)
                )
                click.echo(f"{graph.name:32}{level:6}{bits:11.3f}{there:14.2f}{back:14.2f}")


if __name__ == "__main__":
    main()
