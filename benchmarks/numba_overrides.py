"""What each override of Numba's private parts buys: its time without, over the usual time.

python benchmarks/numba_overrides.py wb-cs.stanford

Each variant runs in a new process with an empty cache. The variants alternate, and the median of
their ratios within a pass is shown.
"""

import json
import os
import random
import subprocess
import sys
import tempfile

import click
import numpy as np
import pandas as pd

import wgbench

# Each takes one override away, before any kernel is defined.
WITHOUT = {
    "nothing": "",
    "unfinished callees": "compiler.UnfinishedCompiler = compiler.KernelCompiler",
    "no reference counts": "define = kernels.define\ndispatch.INLINED['_nrt'] = True\n"
    "kernels.define = lambda *given, **options: define(*given, **options | {'_nrt': True})",
    "all (stock Numba)": "",
}
MEASURE = """
import importlib.util, json, sys, time
# The runtime alone, so that it can be changed before the rest of the package defines its kernels.
package = importlib.util.module_from_spec(spec := importlib.util.find_spec("wgbench"))
sys.modules["wgbench"] = package
from wgbench.runtime import compiler, dispatch, kernels
exec(sys.argv[1])
spec.loader.exec_module(package)
import numpy as np, wgbench

graph = wgbench.Graph(**np.load(sys.argv[2]))
tiny, times = wgbench.Graph.from_edges([0, 1], [1, 1]), {}
start = time.process_time()
for name in sys.argv[3:]:
    wgbench.compress(tiny, name).successors(0)
times["compiling"] = time.process_time() - start
for name in sys.argv[3:]:
    for _ in range(2):  # a larger graph may compile more
        start = time.process_time()
        built = wgbench.compress(graph, name)
        times[f"{name} build"] = time.process_time() - start
    found = wgbench.measure(built, budget=0)
    times |= {f"{name} successors": found.successors_ns, f"{name} scan": found.scan_ns}
print(json.dumps(times))
"""


@click.command(help=__doc__)
@click.argument("name")
@click.option("--method", "methods", multiple=True, default=["bv", "repair_gmr"], show_default=True)
@click.option("--without", multiple=True, type=click.Choice(list(WITHOUT)), help="Only these.")
@click.option("--passes", default=3, type=click.IntRange(1), show_default=True)
def main(name: str, methods: tuple[str, ...], without: tuple[str, ...], passes: int) -> None:
    variants = list(dict.fromkeys(["nothing", *(without or WITHOUT)]))
    graph, ratios = wgbench.load(name), []
    with tempfile.TemporaryDirectory() as folder:
        np.savez(arrays := f"{folder}/graph.npz", indptr=graph.indptr, indices=graph.indices)
        for _ in range(passes):
            order = random.sample(variants, len(variants))
            times = pd.DataFrame({each: measure(each, arrays, methods) for each in order}).T
            ratios.append(times / times.loc["nothing"])
            click.echo(f"{times.T.round(2)}\n", err=True)
    table = pd.concat(ratios).groupby(level=0).median().loc[variants]
    click.echo(table.rename_axis("without").round(2).to_markdown())


def measure(variant: str, arrays: str, methods: tuple[str, ...]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        is_stock = variant.startswith("all")
        settings = os.environ | {"WGBENCH_CACHE": cache, "WGBENCH_STOCK_NUMBA": str(is_stock)}
        command = [sys.executable, "-c", MEASURE, WITHOUT[variant], arrays, *methods]
        times = run(command, settings)
        if is_stock or variant == "nothing":  # the only two whose caches differ
            times["starting again"] = run(command, settings)["compiling"]
    return times


def run(command: list[str], settings: dict[str, str]) -> dict[str, float]:
    ended = subprocess.run(command, env=settings, capture_output=True, text=True)
    if ended.returncode:
        raise click.ClickException(ended.stderr)
    return json.loads(ended.stdout)


if __name__ == "__main__":
    main()
