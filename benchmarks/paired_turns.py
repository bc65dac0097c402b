"""The engine's error in a rival's ratio to bv, more finely than `steadiness.py` can tell it.

python benchmarks/paired_turns.py in-2004

Each whole pass of `reference_timer.py` is cut into parts, and the engine takes three turns before
each part. So the two meet the machine in nearly the same state.
"""

import time
from contextlib import ExitStack

import click
import numpy as np
from reference_timer import Pass, method_pass, program_pass
from steadiness import BV, CONDITIONS, RIVALS, noise, started

import wgbench
from wgbench.rivals._programs import on_one_core, proven_program
from wgbench.timing._rounds import Entrant, Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Work
from wgbench.timing._workloads import query_works

PART_EDGES = 3e6


@click.command(help=__doc__)
@click.argument("name")
@click.option("--seconds", default=15, show_default=True, help="For each program and query.")
@click.option("--condition", default="idle", type=click.Choice(list(CONDITIONS)), show_default=True)
def main(name: str, seconds: int, condition: str) -> None:
    graph, rivals = wgbench.load(name), wgbench.rivals.get(*RIVALS)
    nodes = np.random.default_rng(0).permutation(graph.num_nodes).astype(np.int32)
    parts = np.array_split(nodes, max(round(graph.num_edges / PART_EDGES), 1))
    bv, samples = wgbench.compress(graph, BV), Samples(wgbench.compress(graph, "plain"), 0)

    def error(work: Work, passes: list[Pass]) -> tuple[float, float]:
        """The logarithm of the engine's time over the reference's, and its standard error."""
        found, end = [], time.monotonic() + seconds
        while time.monotonic() < end or len(found) < 3:
            by_engine = by_reference = 0.0
            for run in passes:
                protocol = Protocol(budget=0, seed=time.time_ns())
                [times] = time_together([Entrant(lambda: {"": work})], protocol)
                by_engine += times[""].value / len(passes)
                by_reference += run()[0] / graph.num_edges
            found.append(np.log(by_engine / by_reference))
        return np.mean(found), np.std(found, ddof=1) / len(found) ** 0.5

    with noise(CONDITIONS[condition]), on_one_core(), ExitStack() as stack:
        programs = [stack.enter_context(proven_program(each, graph, 0)) for each in rivals]
        pipes = stack.enter_context(started(rivals, graph))
        for query in ("successors", "predecessors"):
            passes = [method_pass(bv, query, part) for part in parts]
            ours, our_error = error(query_works(bv, samples)[query], passes)
            for program in programs:
                passes = [program_pass(pipes[program.spec], query, part) for part in parts]
                theirs, their_error = error(program.works(samples)[query], passes)
                click.echo(
                    f"{program.spec} over bv, {query}: {np.expm1(theirs - ours):+.1%}, with a "
                    f"standard error of {np.hypot(our_error, their_error):.1%}"
                )


if __name__ == "__main__":
    main()
