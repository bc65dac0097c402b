"""Writers that are really killed, or that run out of disk, while others read."""

import gc
import itertools
import multiprocessing
import os
import random
import resource
import signal
import sqlite3
import sys
import time
from pathlib import Path

import pytest

import wgbench
from wgbench import Graph, LinkIndex

pytestmark = [
    pytest.mark.xdist_group("stripes"),
    pytest.mark.skipif(sys.platform != "linux", reason="these fork, and use Linux's signals"),
]

PAGES = [f"/page/{number}" for number in range(8)]


def advance(index, step):
    """Each step gives all the edges of the hub its own number, and adds a node."""
    index.update(add=[("/hub", page, step) for page in PAGES], add_nodes=[f"/step/{step}"])


def step_of(index):
    (step,) = set(index.successors("/hub", weights=True).values())
    return step


def check_whole(index):
    step = step_of(index)
    assert list(index) == ["/hub", *PAGES, *(f"/step/{n}" for n in range(1, step + 1))]
    return step


@pytest.fixture
def index(tmp_path):
    graph = Graph.from_edges([0] * 8, range(1, 9), labels=["/hub", *PAGES], weights=[0] * 8)
    index = LinkIndex.build(graph, tmp_path / "a.wgi", spec="plain")
    advance(index, 1)
    index.compact()  # so that no child has anything to compile
    return index


def started(function, *arguments):
    child = multiprocessing.get_context("fork").Process(target=function, args=arguments)
    child.start()
    return child


def test_a_kill_at_a_random_moment_loses_no_update_that_returned(index):
    def write(done):
        for step in itertools.count(step_of(index) + 1):
            advance(index, step)
            done.value = step
            if step % 3 == 0:
                index.compact()

    rng, done, seen = random.Random(0), multiprocessing.RawValue("q", 1), 1
    for _ in range(25):
        child, wanted = started(write, done), done.value + rng.randrange(4)
        end = time.monotonic() + rng.random() / 20
        while child.is_alive() and (done.value < wanted or time.monotonic() < end):
            returned, step = done.value, step_of(index)
            assert step >= max(returned, seen)
            seen = step
        child.kill()
        child.join()
        assert child.exitcode == -signal.SIGKILL
        assert check_whole(LinkIndex.open(index.path)) - done.value in (0, 1)
        done.value = step_of(index)
    index.compact()
    assert [path.name for path in index.path.parent.glob("[!.]*")] == ["a.wgi"]


def test_opening_settles_an_update_that_was_killed_as_it_committed(index):
    def commit_unannounced(buffer):
        """As a kill leaves it: the update is in SQLite's log, and not yet in its shared memory."""
        reader = sqlite3.connect(f"{buffer.as_uri()}?mode=ro", isolation_level=None, uri=True)
        reader.executescript("BEGIN; SELECT * FROM counts")  # so that the log is not emptied
        with Path(f"{buffer}-shm").open("r+b", buffering=0) as shared:
            header = shared.read(96)
            advance(index, 3)
            os.pwrite(shared.fileno(), header, 0)
            os.kill(os.getpid(), signal.SIGKILL)

    advance(index, 2)
    (buffer,) = index.path.parent.glob("*.updates")
    witness = started(lambda: (step_of(index), os.kill(os.getpid(), signal.SIGSTOP)))
    try:
        os.waitid(os.P_PID, witness.pid, os.WSTOPPED)  # its connection keeps the memory alive
        started(commit_unannounced, buffer).join()
        assert Path(f"{buffer}-wal").stat().st_size > 0
        assert check_whole(LinkIndex.open(index.path)) == 2
    finally:
        witness.kill()
        witness.join()
    gc.collect()  # with no connection left, the next one reads the log anew
    assert check_whole(LinkIndex.open(index.path)) == 2


def with_signal_at(call, number, work):
    """Send this process a signal just before its `call`-th request to SQLite or the system."""
    calls = itertools.count()
    watched = (os.replace, os.unlink, os.fsync, os.open, sqlite3.connect)

    def watch(frame, event, function):
        is_sql = isinstance(getattr(function, "__self__", None), sqlite3.Connection)
        if event == "c_call" and (is_sql or function in watched) and next(calls) == call:
            os.kill(os.getpid(), number)

    sys.setprofile(watch)
    work()


@pytest.mark.parametrize("action", ["update", "compact"])
def test_a_kill_at_each_step_leaves_the_old_state_or_the_new(index, action):
    outcomes = set()
    for call in itertools.count():
        if action == "compact":
            advance(index, step_of(index) + 1)
        before, stamp = step_of(index), index.path.stat().st_ino
        work = index.compact if action == "compact" else lambda: advance(index, before + 1)  # noqa: B023
        child = started(with_signal_at, call, signal.SIGKILL, work)
        child.join()
        # A reader may be unable to make these two. A compaction may leave dead ones in any state.
        for buffer in index.path.parent.glob("*.updates") if action == "update" else ():
            assert Path(f"{buffer}-wal").exists() and Path(f"{buffer}-shm").exists()
        after = check_whole(LinkIndex.open(index.path))
        assert after == check_whole(index) and after - before in (0, action == "update")
        if child.exitcode == 0:
            break
        assert child.exitcode == -signal.SIGKILL
        outcomes.add(after > before or index.path.stat().st_ino != stamp)
        if after > before:
            index.compact()
    assert outcomes == {False, True}


@pytest.mark.parametrize(("action", "call"), [("update", 40), ("compact", 8)])
def test_a_halted_writer_stops_other_writers_and_no_reader(index, action, call):
    advance(index, 2)
    work = index.compact if action == "compact" else lambda: advance(index, 3)
    first = started(with_signal_at, call, signal.SIGSTOP, work)
    try:
        os.waitid(os.P_PID, first.pid, os.WSTOPPED)
        assert check_whole(LinkIndex.open(index.path)) == 2
        with pytest.raises(TimeoutError, match="another writer is changing"):
            index.update(add_nodes=["/late"], timeout=0.1)
        second = started(lambda: index.update(add_nodes=["/patient"]))
        time.sleep(0.1)
    finally:
        os.kill(first.pid, signal.SIGCONT)
    first.join()
    second.join()
    assert (first.exitcode, second.exitcode) == (0, 0)
    assert step_of(index) == 2 + (action == "update")
    assert "/patient" in index and "/late" not in index


@pytest.mark.parametrize("action", ["first update", "update", "compact"])
def test_a_full_disk_leaves_the_old_state(index, action):
    def write():
        assert step_of(index) == before
        room = 40_000 if action == "update" else 500
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        with pytest.raises(wgbench.Error, match=r"cannot write .*a\.wgi"):
            if action == "compact":
                index.compact()
            index.update(add=[("/hub", f"/more/{number}", 7) for number in range(3000)])

    if action != "first update":
        advance(index, 2)
    before = step_of(index)
    child = started(write)
    child.join()
    assert child.exitcode == 0 and check_whole(index) == before
    advance(index, before + 1)
    index.compact()
    assert check_whole(index) == before + 1 and len(list(index.path.parent.iterdir())) == 1


def test_writers_in_worker_processes_lose_nothing(index):
    def write(worker):
        for number in range(12):
            index.update(add=[(f"/{worker}", f"/{worker}/{number}")])
            if number % 5 == worker:
                index.compact()

    children = [started(write, worker) for worker in range(3)]
    for worker, child in enumerate(children):
        child.join()
        assert index.successors(f"/{worker}") == [f"/{worker}/{number}" for number in range(12)]
    assert sorted(map(index.number, index)) == list(range(len(index)))


def test_all_the_files_are_for_the_same_people(index):
    owner = (4321, 8765) if os.geteuid() == 0 else (os.getuid(), os.getgid())
    index.path.chmod(0o664)
    os.chown(index.path, *owner)
    for work in (lambda: advance(index, 2), index.compact):
        work()
        found = map(Path.stat, index.path.parent.iterdir())
        assert {(each.st_uid, each.st_gid, each.st_mode & 0o777) for each in found} == {
            (*owner, 0o664)
        }
