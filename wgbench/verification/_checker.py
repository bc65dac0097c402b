"""The program that runs a method's checks. `_method_checks` starts it, with bounds checks on."""

import faulthandler
import os
import pickle
import re
import signal
import sys
import textwrap
import traceback
from pathlib import Path
from typing import Any, NamedTuple

from llvmlite import ir as llvm
from numba.core import errors, event, ir, lowering

from wgbench.errors import describe_failure
from wgbench.graph import Graph
from wgbench.representation.registry import compress
from wgbench.runtime._isolation import CAN_ISOLATE, become_expendable
from wgbench.runtime._settings import IS_STOCK
from wgbench.runtime.announcements import unannounced
from wgbench.verification._failures import CheckError
from wgbench.verification._parcel import Parcel
from wgbench.verification._queries import check_thoroughly
from wgbench.verification._trail import FILE, GRAPH, LINE, SPEC, WAITS, Trail

JOB, TRAIL, STACK, VERDICT = "job", "trail", "stack", "verdict"  # the files in its folder

_NUMBAS_ASIDES = re.compile(r'^Failed in nopython.*|^(During:|File "|There are \d)(?s:.*)', re.M)
_LONGEST_CAUSE = 300  # characters
_COLOUR = re.compile(r"\x1b\[\d*m")


class Job(NamedTuple):
    parcel: Parcel
    specs: list[str]
    graphs: list[Graph]


class Stop(NamedTuple):
    """Why a check could not go on, and the places in the code that led there, innermost first."""

    cause: str
    places: list[tuple[str, int]]


def main(folder: Path) -> None:
    """Leave a verdict, which is None if all is well, a `CheckError` or a `Stop`."""
    if CAN_ISOLATE:
        become_expendable()
    stack, trail = (folder / STACK).open("w"), Trail(folder / TRAIL)
    faulthandler.enable(stack)
    if hasattr(faulthandler, "register"):
        faulthandler.register(signal.SIGTERM, stack, chain=True)
    event.register("numba:compiler_lock", _Compiling(trail))
    job: Job = pickle.loads((folder / JOB).read_bytes())
    verdict: CheckError | Stop | None = None
    try:
        with unannounced():
            _check(job, trail)
    except CheckError as error:
        verdict = error
    except Exception as error:
        verdict = _stop(error, job.parcel.files)
    (folder / VERDICT).write_bytes(pickle.dumps(verdict))
    os._exit(0)  # a thread that the method has left must not keep us


def _check(job: Job, trail: Trail) -> None:
    if not IS_STOCK:
        _mark_lines(job.parcel, trail)
    job.parcel.unpack()
    trail.numbers[WAITS] -= 1
    for trail.numbers[SPEC], spec in enumerate(job.specs):
        for trail.numbers[GRAPH], graph in enumerate(job.graphs):
            trail.begin("build")
            check_thoroughly(compress(graph, spec), graph, trail)


class _Compiling(event.Listener):
    def __init__(self, trail: Trail) -> None:
        self._numbers = trail.numbers

    def on_start(self, _: Any) -> None:
        self._numbers[WAITS] += 1

    def on_end(self, _: Any) -> None:
        self._numbers[WAITS] -= 1


def _mark_lines(parcel: Parcel, trail: Trail) -> None:
    """Have the user's kernels write to the trail which line they are on, and 0 as they return.

    Compiled code has no traceback. Our own kernels are left alone, since they go into the cache.
    """
    lower, word = lowering.Lower.lower_inst, llvm.IntType(64)

    def mark_and_lower(self: Any, statement: Any) -> None:
        file, module = statement.loc.filename, self.func_ir.func_id.func.__globals__.get("__name__")
        if file in parcel.files and module in parcel.modules and not isinstance(statement, ir.Del):
            line = 0 if isinstance(statement, ir.Return) else statement.loc.line
            for place, value in ((FILE, parcel.files.index(file)), (LINE, line)):
                pointer = word(trail.numbers[place:].ctypes.data).inttoptr(word.as_pointer())
                self.builder.store_atomic(word(value), pointer, "release", 8)
        lower(self, statement)

    lowering.Lower.lower_inst = mark_and_lower


def _stop(error: Exception, files: list[str]) -> Stop:
    frames = reversed(traceback.extract_tb(error.__traceback__))
    places = [(frame.filename, frame.lineno or 0) for frame in frames]
    if isinstance(error, errors.NumbaError):
        text = _COLOUR.sub("", str(error))
        named = re.findall(r"During: .* at (.+) \((\d+)\)", text)
        cause = textwrap.shorten(_NUMBAS_ASIDES.sub("", text), _LONGEST_CAUSE)
        places = [(file, int(line)) for file, line in named if file in files] + places
        return Stop(f"Numba cannot compile it ({cause})", places)
    if type(error) is IndexError and error.args == ("index is out of bounds",):
        return Stop("a read or write outside an array", places)
    return Stop(describe_failure(error), places)


if __name__ == "__main__":
    from wgbench.verification import _checker  # under this name, its verdict can be unpickled

    _checker.main(Path(sys.argv[1]))
