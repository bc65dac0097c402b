"""Checking a method in a process of its own, and saying what became of it.

The process is a new interpreter. A fork would keep the kernels that were compiled without checks.
"""

import linecache
import os
import pickle
import re
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from numbers import Real
from pathlib import Path

from wgbench.errors import InvalidValueError, RunError
from wgbench.files import PACKAGE
from wgbench.representation.registry import configuration, grid_specs
from wgbench.runtime._isolation import ending
from wgbench.runtime._scratch import folder_to_hold
from wgbench.runtime._settings import IS_STOCK, STOCK_NUMBA
from wgbench.verification import _checker
from wgbench.verification._checker import Job, Stop
from wgbench.verification._failures import CheckError, expected, quoted
from wgbench.verification._hard_graphs import hard_graphs
from wgbench.verification._parcel import pack
from wgbench.verification._queries import check_representation as check_representation
from wgbench.verification._trail import FILE, GRAPH, LINE, NODE, SPEC, STEP, WAITS, Trail

_TICK = 0.1  # seconds
_LAST_WORDS = 2  # the seconds that a stopped process has to write its stack
_LINES_PRINTED = 20


def check_method(name: str, *, time_limit: float = 30) -> str:
    """Try a method on the graphs that break compressors, and raise at its first mistake.

    Its defaults and every setting of its grids are tried, one way and both ways. It is compiled
    afresh with bounds checks, in a process of its own, so a crash or an endless loop does no harm.
    The error names the spec, the graph, the node, the lists and, where it is known, your line.

    Args:
        name: A registered method.
        time_limit: The seconds that one build or one query may take. Compiling does not count.

    Returns:
        A sentence that says what passed.

    Example:
        >>> wgbench.check_method("plain")
        'plain: 2 configurations pass on 37 graphs'
    """
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InvalidValueError(f"time_limit must be a positive number, not {time_limit!r}")
    specs = contract_specs(name)
    defaults = (configuration(name, both_ways=both_ways).spec for both_ways in (False, True))
    specs += [spec for spec in dict.fromkeys(defaults) if spec not in specs]
    job = Job(pack(name), specs, hard_graphs())
    with folder_to_hold(f"the checks of {name}") as folder:
        (folder / _checker.JOB).write_bytes(pickle.dumps(job))
        trail = Trail(folder / _checker.TRAIL)
        verdict = _run(folder, trail, time_limit)
    if verdict is None:
        return f"{name}: {len(specs)} configurations pass on {len(job.graphs)} graphs"
    if isinstance(verdict, Stop):
        if not trail.activity:
            raise RunError(f"the checks of {name} could not start: {verdict.cause}")
        verdict = _explained(verdict, job, trail)
    graph = job.graphs[trail.numbers[GRAPH]]
    raise CheckError(f"{verdict}\n  the graph is wgbench.verification.hard_graph({graph.name!r})")


def contract_specs(*names: str) -> list[str]:
    """Every grid point of these methods (or of all), and their default grids both ways."""
    return list(dict.fromkeys(grid_specs(*names, full=True) + grid_specs(*names, both_ways=True)))


def _run(folder: Path, trail: Trail, time_limit: float) -> CheckError | Stop | None:
    trail.numbers[WAITS] = 1  # until it has started
    environment = os.environ | {
        "NUMBA_BOUNDSCHECK": "1",
        "NUMBA_CACHE_DIR": str(folder),  # Numba's own cache does not tell checked from unchecked
        STOCK_NUMBA: str(int(IS_STOCK)),
        "WGBENCH_THREADS": "1",  # there is one trail
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, [*sys.path, str(PACKAGE.parent)])),
        "PYTHONIOENCODING": "utf-8",
    }
    process = subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", _checker.__name__, folder],
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    printed: deque[str] = deque(maxlen=_LINES_PRINTED)
    reader = threading.Thread(target=printed.extend, args=[process.stdout], daemon=True)
    reader.start()
    try:
        has_ended = _wait(process, trail, time_limit)
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_LAST_WORDS)
        process.kill()
        process.wait()
        reader.join(_LAST_WORDS)
        if process.stdout and not reader.is_alive():
            process.stdout.close()
    print(*printed.copy(), sep="", end="")
    with suppress(FileNotFoundError, EOFError):
        return pickle.loads((folder / _checker.VERDICT).read_bytes())
    places = []
    with suppress(FileNotFoundError):
        stack = (folder / _checker.STACK).read_bytes().decode("raw_unicode_escape", "replace")
        places = [(file, int(line)) for file, line in re.findall(r'"(.*)", line (\d+)', stack)]
    if has_ended:
        return Stop(f"its process {ending(process.returncode)}", places)
    return Stop(f"an endless loop, or more than time_limit={time_limit:g} seconds", places)


def _wait(process: "subprocess.Popen[str]", trail: Trail, time_limit: float) -> bool:
    """False if the process has stayed too long at one step."""
    step, seconds = None, 0.0
    while seconds < time_limit:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_TICK)
            return True
        before, step = step, trail.numbers[[STEP, NODE]].tolist()
        seconds = seconds + _TICK * (not trail.numbers[WAITS]) if step == before else 0
    return False


def _explained(stop: Stop, job: Job, trail: Trail) -> CheckError:
    spec, graph, node, file, line = trail.numbers[[SPEC, GRAPH, NODE, FILE, LINE]].tolist()
    source, files = job.graphs[graph], job.parcel.files
    what, details = f"{stop.cause}, in {trail.activity}", []
    places = [(files[file], line)] if line else [at for at in stop.places if at[0] in files]
    if not places and (unknown := re.search(r"NameError: name '(\w+)'", stop.cause)):
        places = [  # Numba does not say where the name is
            (name, number)
            for name in files
            for number, text in enumerate(linecache.getlines(name), 1)
            if unknown[1] in re.findall(r"\w+", text.partition("#")[0])
        ]
    details += [quoted(*place) for place in places[:1]]
    if node >= 0:
        what += f" at node {node}"
        truth = source.transpose() if trail.activity == "predecessors" else source
        details.append(expected(truth.successors(node)))
    return CheckError.on(job.specs[spec], source, what, *details)
