"""What a Dask worker does for a sweep: build a family of methods, or time builds together."""

import getpass
import importlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import distributed
import filelock
import numpy as np

from wgbench.datasets import load
from wgbench.errors import MissingFileError, RunError
from wgbench.experiment._building import build_each
from wgbench.experiment._cases import Case
from wgbench.experiment._timing import time_cases
from wgbench.files import replacing
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.orderings.cache import Timed
from wgbench.orderings.registry import Ordering, ordering
from wgbench.orderings.simple import Seeded
from wgbench.records import _origin as origin
from wgbench.records._fields import Record
from wgbench.representation._plugin_files import load_plugin, plugin_of
from wgbench.representation.registry import configuration
from wgbench.rivals._external import External, MethodOrProgram
from wgbench.runtime import sources
from wgbench.timing._rounds import Protocol

POLL_SECONDS = 0.25
CHUNK = 16 << 20  # bytes of a file in one message

_PATIENCE_SECONDS = 30  # with a busy machine, before a task goes back to the scheduler


class SentOrdering(Ordering):
    """A user's ordering as a worker sees it: the client ran the function, and sent the result."""

    found: Timed

    def timed(self, graph: Graph) -> Timed:
        return self.found


class Item(NamedTuple):
    """A configuration in an ordering, as names, and the versions that a worker must arrive at."""

    ordering: str
    ordering_version: str | None
    spec: str
    module: str
    code: str
    external: External | None = None
    plugin: tuple[str, bytes] | None = None  # the name and source of the method's file
    permutation: tuple[bytes, float] | None = None  # of a user's ordering, and its seconds

    @classmethod
    def of(cls, order: Ordering, chosen: MethodOrProgram) -> "Item":
        if isinstance(chosen, External):
            return cls(order.spec, order.version, chosen.spec, "", chosen.code_version(), chosen)
        method = chosen.method
        code = origin.code_version(method) + sources.source_digest([__name__])
        file = plugin_of(method)
        plugin = None if file is None else (file.path.name, file.source)
        return cls(order.spec, order.version, chosen.spec, method.__module__, code, None, plugin)

    def parse(self) -> tuple[Ordering, MethodOrProgram]:
        if self.plugin is not None:
            name, source = self.plugin
            path = Path(distributed.get_worker().local_directory, self.module, name)
            if not path.exists():
                with replacing(path) as temporary:
                    temporary.write_bytes(source)
            load_plugin(path)
        elif self.external is None:
            importlib.import_module(self.module)
        order = self._sent_ordering() or ordering(self.ordering)
        chosen = self.external or configuration(self.spec)
        if Item.of(order, chosen).code != self.code:
            raise RunError(
                "a worker has other code than this process: install the same, and restart"
            )
        if self.permutation is None and order.version != self.ordering_version:
            raise RunError(
                "a worker has another wgbench or NumPy, and might order nodes differently"
            )
        return order, chosen

    def _sent_ordering(self) -> Ordering | None:
        if self.permutation is None:
            return None
        order = SentOrdering(self.ordering, Seeded())
        order.found = Timed(np.frombuffer(self.permutation[0], "<i4"), self.permutation[1])
        return order


@dataclass(frozen=True)
class Task:
    topic: str  # also names its folder on a worker, where file i is that of item i
    names: tuple[str, ...]  # where the graph may be found; none, if it is sent along
    digests: tuple[str, str | None]
    items: tuple[Item, ...]
    protocol: Protocol
    isolate: bool


def digests(graph: Graph) -> tuple[str, str | None]:
    return graph.digest, None if graph.labels is None else graph.labels.digest


def hold(graph: Graph) -> Graph:
    return graph


def address() -> str:
    return distributed.get_worker().address


def build(task: Task, sent: Graph | None) -> list[str]:
    """Announce each result as an event. A worker that takes over reads there what is left."""
    worker = distributed.get_worker()
    with _whole_machine():
        events = distributed.utils.sync(worker.loop, worker.scheduler.events, topic=task.topic)
        messages = [message for _, message in events]
        done = {json.loads(message)[1] for message in messages}
        left = [position for position in range(len(task.items)) if position not in done]
        if not left or _is_cancelled(worker, task):
            return messages
        graph, place = _graph(task, sent), origin.environment()
        positions = {
            Case(graph, *task.items[at].parse(), _file(worker, task.topic, at)): at for at in left
        }
        with closing(build_each(list(positions), task.protocol, task.isolate)) as builds:
            for case, results in builds:
                messages.append(
                    json.dumps([task.topic, positions[case], worker.address, place | results])
                )
                worker.log_event(task.topic, messages[-1])
                if _is_cancelled(worker, task):
                    remove_files([task.topic], worker)
                    break
    return messages


def time(
    task: Task, sent: Graph | None, sizes: Sequence[int], others: Sequence[Any] = ()
) -> list[Record]:
    """`others` has a task and what was sent for each further ordered graph."""
    worker = distributed.get_worker()

    def stop_if_cancelled(_: float) -> None:
        if _is_cancelled(worker, task):
            raise InterruptedError

    with _whole_machine():
        graphs: dict[Any, Graph] = {}
        cases: list[Case] = []
        for part, along in [(task, sent), *others]:
            if part.digests not in graphs:
                graphs[part.digests] = _graph(part, along)
            for item in part.items:
                file, size = _file(worker, task.topic, len(cases)), sizes[len(cases)]
                order, chosen = item.parse()
                cases.append(Case(graphs[part.digests], order, chosen, file, size))
        found = time_cases(cases, task.protocol, task.isolate, stop_if_cancelled)
    return [origin.environment() | results for results in found]


def read_chunk(topic: str, position: int, start: int, dask_worker: Any) -> bytes:
    """The file goes with its last chunk, which is the first that is not full."""
    path = _file(dask_worker, topic, position)
    with path.open("rb") as file:
        file.seek(start)
        chunk = file.read(CHUNK)
    if len(chunk) < CHUNK:
        path.unlink()
    return chunk


def append_chunk(topic: str, position: int, chunk: bytes, dask_worker: Any) -> None:
    path = _file(dask_worker, topic, position)
    path.parent.mkdir(exist_ok=True)
    with path.open("ab") as file:
        file.write(chunk)


def remove_files(topics: Sequence[str], dask_worker: Any) -> None:
    for topic in topics:
        shutil.rmtree(_file(dask_worker, topic, 0).parent, ignore_errors=True)


def _file(worker: Any, topic: str, position: int) -> Path:
    return Path(worker.local_directory, topic, f"{position}.wgb")


@contextmanager
def _whole_machine() -> Iterator[None]:
    """Keep out this user's other workers and threads, which would disturb the times."""
    name = f"wgbench-{getpass.getuser()}-{origin.machine()['machine']}.lock"
    lock = filelock.FileLock(Path(tempfile.gettempdir()) / name)
    try:
        lock.acquire(timeout=_PATIENCE_SECONDS, poll_interval=POLL_SECONDS)
    except filelock.Timeout:
        raise distributed.Reschedule from None
    try:
        yield
    finally:
        lock.release()


def _is_cancelled(worker: Any, task: Task) -> bool:
    state = worker.state.tasks.get(task.topic)
    return state is None or state.state == "cancelled"


def _graph(task: Task, sent: Graph | None) -> Graph:
    if sent is not None:
        # Made anew, since arrays that have travelled are no longer read-only.
        labels = None if sent.labels is None else Labels(sent.labels.data, sent.labels.offsets)
        return Graph(sent.indptr, sent.indices, labels, name=sent.name, synthetic=sent.synthetic)
    for name in task.names:
        with suppress(MissingFileError):
            if digests(graph := load(name)) == task.digests:
                return graph
    raise RunError(f"a worker does not have this graph at {task.names[0]} or in its data folder")
