"""Do two runs give the same verdicts? Usage: second_run.py FOLDER FOLDER

A verdict that goes from holds to fails, or back, shows an interval that is too narrow.
"""

import sys
from pathlib import Path

import pandas as pd

from wgbench.papers.judging.outcomes import REAL

KEYS = ["paper", "source", "item", "graph"]
SIDES = {verdict: side for pair in REAL for side, verdict in enumerate(pair)}


def main(first: Path, second: Path) -> int:
    one, other = (pd.read_csv(run / "tables" / "scorecard.csv") for run in (first, second))
    both = one.dropna(subset="graph").merge(other, on=KEYS, suffixes=("", " again"))
    timed = both[both["measured low"] < both["measured high"]]
    is_inside = timed["measured again"].between(timed["measured low"], timed["measured high"])
    changed = both[both["verdict"] != both["verdict again"]]
    turned = changed["verdict"].map(SIDES) + changed["verdict again"].map(SIDES) == 1
    print(f"{len(both)} verdicts, of which {len(timed)} rest on times.")
    print(f"{is_inside.sum()} of those fell within the first run's interval.")
    print(f"{len(changed)} changed, and {turned.sum()} turned between holds and fails.")
    for line in changed.to_dict("records"):
        before, after = (
            f"{line[f'verdict{run}']} ({line[f'measured{run}']:.3g})" for run in ("", " again")
        )
        print(f"{line['item']}, on {line['graph']}: {before}, then {after}")
    return int(turned.any())


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else __doc__)
