"""An estimate as its user meets it: the printed plan, the check of the disk, and the bar."""

import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from tabulate import tabulate

from wgbench.display import printable
from wgbench.errors import FileAccessError
from wgbench.experiment.progress import Bar, Kind, Step, listening
from wgbench.reproduce._estimate import Part, total
from wgbench.reproduce.costs import Cost
from wgbench.runtime.budget import in_units

_HEADERS = ("dataset", "edges", "to build", "stored", "to time", "time", "memory", "disk")
_TRUST = 0.15  # the estimate's own pace counts for as much as this share of the run
_SECONDS_BETWEEN_LOG_LINES = 30


def describe(parts: Sequence[Part], output: Path) -> str:
    """The text of `--plan`."""
    whole = total([part.cost for part in parts])
    counts = [(part.edges, part.to_build, part.stored, part.to_time) for part in parts]
    sums = [sum(filter(None, column)) for column in zip(*counts, strict=True)]
    rows = [_row(part.name, own, part.cost) for part, own in zip(parts, counts, strict=True)]
    rows.append(_row("in all", sums, whole))
    sides = ["left", *["right"] * (len(_HEADERS) - 1)]
    lines = [
        tabulate(rows, _HEADERS, colalign=sides, disable_numparse=True),
        "",
        "The counts are of configurations. Time, memory and disk are estimates, and include what",
        "the notebooks do besides. Times are for two cores of an AMD EPYC server.",
    ]
    if whole.memory > (memory := psutil.virtual_memory().total):
        lines.append(f"Warning: this machine has {in_units(memory)} of memory, so parts may fail.")
    if lack := lack_of_disk(parts, output):
        lines.append(f"Warning: {lack}.")
    return "\n".join(lines)


def lack_of_disk(parts: Sequence[Part], output: Path) -> str | None:
    disk = total([part.cost for part in parts]).disk
    for folder in (output, *output.parents):
        with suppress(OSError):  # it is not there yet
            if (free := shutil.disk_usage(folder).free) >= disk:
                return None
            needed = in_units(disk)
            return f"the run needs about {needed} in {output}, whose disk has {in_units(free)} free"
    return None


def check_disk(parts: Sequence[Part], output: Path) -> None:
    if lack := lack_of_disk(parts, output):
        raise FileAccessError(
            f"{lack}: free some space, choose another --output, or pass --no-disk-check"
        )


@contextmanager
def overall_bar(parts: Sequence[Part]) -> Iterator["TimeLeft"]:
    """One bar for the whole run, in place of those of its pieces."""
    time_left = TimeLeft(parts)
    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} so far, {desc}"
    is_live = sys.stderr.isatty()
    pause = 0.2 if is_live else _SECONDS_BETWEEN_LOG_LINES
    left = f"about {duration(time_left.seconds_left(0))} left"
    start = time.monotonic()

    def show(step: Step, share: float) -> None:
        time_left.advance(step, share)
        now = " ".join(filter(None, [step.kind, step.name, step.graph and f"on {step.graph}"]))
        now = f"finished {now}" if share == 1 else now
        seconds = time_left.seconds_left(time.monotonic() - start)
        bar.set_description_str(printable(f"about {duration(seconds)} left: {now}"), refresh=False)
        if not bar.update(time_left.share - bar.n) and is_live and share == 0:
            bar.refresh()  # a step that begins may be a long one

    options = {"bar_format": layout, "mininterval": pause, "miniters": 0, "dynamic_ncols": True}
    with Bar(total=1, desc=left, **options) as bar, listening(show):
        yield time_left
        bar.set_description_str("done", refresh=False)
        bar.update(1 - bar.n)


class TimeLeft:
    """The time left: what is still expected, at the pace that the run has kept so far."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._expected: dict[Step, float] = defaultdict(float)
        self._done: dict[Step, float] = defaultdict(float)
        for part in parts:
            for step, cost in part.steps:
                self._expected[step] += cost.seconds

    @property
    def share(self) -> float:
        return min(sum(self._done.values()) / (sum(self._expected.values()) or 1), 1)

    def advance(self, step: Step, share: float) -> None:
        self._done[step] = max(self._done[step], share * self._expected[step])

    def expect_only(self, *kinds: Kind) -> None:
        """What is left of the other kinds has turned out not to be needed."""
        for step in self._expected:
            if step.kind not in kinds:
                self._expected[step] = self._done[step]

    def seconds_left(self, elapsed: float) -> float:
        done, expected = sum(self._done.values()), sum(self._expected.values())
        pace = (elapsed + _TRUST * expected) / (done + _TRUST * expected or 1)
        return max(expected - done, 0) * pace


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def _row(name: str, counts: Sequence[int | None], cost: Cost) -> list[str]:
    shown = ["" if count is None else f"{count:,}" for count in counts]
    return [printable(name), *shown, duration(cost.seconds), *map(in_units, cost[1:])]
