"""Methods that misbehave on request. A cluster's workers import this package too."""

import ctypes
import faulthandler
import os
import resource
import signal
import sys
import time
import weakref
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from unittest import mock

import numpy as np
import psutil

import wgbench
from wgbench.methods.plain import Plain
from wgbench.representation.registry import unregister
from wgbench.representation.shared_work import shared

Fault = Literal[
    "none", "raise", "kill", "crash", "exit", "memory", "wrong", "share", "crowded", "slow", "hold"
]


class ProbeParameters(wgbench.MethodParameters):
    fault: Fault = "none"
    tag: int = 0


held = weakref.WeakValueDictionary()  # the shared work that is still alive


def note(*words):
    """Builds run in other processes, so they report to a file."""
    with Path(os.environ["PROBE_LOG"]).open("a") as log:
        print(*words, file=log)


def notes(log, kind):
    lines = [line.split() for line in log.read_text().splitlines()]
    return [words[1:] for words in lines if words[0] == kind]


def make_work():
    note("work")
    time.sleep(0.2)
    held["work"] = work = np.zeros(1)
    return work


class Probe(Plain):
    name = "probe"
    Params = ProbeParameters

    @staticmethod
    def build(graph, params):
        note("build", params.tag, os.getpid(), os.getppid(), len(held), time.time())
        lists = Plain.build(graph, params)
        match params.fault:
            case "raise":
                raise ZeroDivisionError("two\nlines")
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "crowded" if held:
                os.kill(os.getpid(), signal.SIGKILL)
            case "crash":
                faulthandler.disable()
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                ctypes.string_at(0)
            case "exit":
                sys.exit(3)
            case "memory":
                raise MemoryError
            case "wrong":
                return lists._replace(targets=np.append(lists.targets[:-1], np.int32(-1)))
            case "share":
                shared(graph, "work", make_work)
            case "slow":
                time.sleep(0.3)
                note("built", params.tag, time.time())
            case "hold":
                while not Path(os.environ["PROBE_LOG"]).with_name("go").exists():
                    time.sleep(0.02)
        return lists


class ProbeVariant(Probe):
    name = "probe_variant"


class Stranger(Probe):
    name = "stranger"


METHODS = (Probe, ProbeVariant, Stranger)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def register():
    for method in METHODS:
        wgbench.register(method)


@contextmanager
def registered(log):
    """The methods exist only within the block, so that the contract tests never meet them."""
    log.touch()
    register()
    try:
        with mock.patch.dict(os.environ, PROBE_LOG=str(log)):
            yield log
    finally:
        for method in METHODS:
            unregister(method.name)


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def python_environment():
    """For a new Python that imports this package and the wgbench under test."""
    tests = Path(__file__).parents[1]
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(tests), str(tests.parent)])}


def task_states(dask_worker):
    return [task.state for task in dask_worker.state.tasks.values()]
