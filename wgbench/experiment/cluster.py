"""Sweeps on Dask distributed. This module is imported only when a scheduler is named.

A task builds one family of methods on one graph in one ordering, so that they share their work.
The client fetches and keeps each build as soon as it is announced. When all are there, it sends
the builds to one worker, which times them together. Only graphs that do not fit in memory together
go to different machines.
"""

import json
import queue
import sys
import time
import uuid
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.datasets import is_stream, is_synthetic, locate
from wgbench.errors import InvalidValueError, RunError
from wgbench.experiment import origin
from wgbench.experiment.records import Record
from wgbench.experiment.runners import Contest, Job, LocalRunner, Runner, Source
from wgbench.experiment.series import by_family
from wgbench.experiment.trial import describe_failure
from wgbench.files import replacing
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.rivals._external import External, Subject
from wgbench.timing._rounds import Protocol

try:
    import distributed

    from wgbench.experiment import worker
except ImportError as error:
    raise RunError("a scheduler needs Dask: pip install 'wgbench[cluster]'") from error

_ATTEMPTS = 3  # at a graph's rounds, whose worker may die
_LOST, _DIED = "the connection to the scheduler was lost", "every worker that took it died"
_UNIMPORTABLE = "workers cannot import a method that is not part of a package"


@contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """A client for an address or a cluster. A client that is passed in is left open."""
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not (isinstance(address, str) and address.strip()):
        raise InvalidValueError(f"expected a scheduler's address, not {scheduler!r}")
    try:
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RunError(f"cannot reach the scheduler at {address}: {error}") from error
    with closing(client):
        yield client


class _Timing(NamedTuple):
    task: worker.Task
    graph: Graph
    contest: Contest


class ClusterRunner(Runner):
    def __init__(self, client: Any, protocol: Protocol, isolate: bool) -> None:
        self._client, self._protocol, self._isolate = client, protocol, isolate
        self._builds: list[tuple[worker.Task, Graph]] = []
        self._waiting: dict[str, dict[int, Job]] = {}  # by topic and position
        self._timings: list[_Timing] = []
        self._sent: dict[int, tuple[Graph, Any]] = {}  # graphs that exist only in memory, by id
        self._futures: dict[str, Any] = {}  # by topic
        self.environments = environments(client)

    def build(self, source: Source, graph: Graph, ordering: Ordering, jobs: list[Job]) -> None:
        for job in jobs:
            if not _can_travel(job.configuration):
                job.receive({"error": _UNIMPORTABLE})
        jobs = [job for job in jobs if _can_travel(job.configuration)]
        for positions in by_family([job.configuration for job in jobs]):
            own = [jobs[position] for position in positions]
            items = (worker.Item.of(ordering, job.configuration) for job in own)
            task = self._task(source, graph, items)
            self._builds.append((task, graph))
            self._waiting[task.topic] = dict(enumerate(own))

    def time(self, source: Source, graph: Graph, contest: Contest) -> None:
        items = (worker.Item.of(build.ordering, build.configuration) for build in contest.builds)
        self._timings.append(_Timing(self._task(source, graph, items), graph, contest))

    def wait(self) -> None:
        try:
            self._build_all()
            self._time_all()
        finally:
            if self._futures and self._is_connected():
                with suppress(OSError):
                    self._client.cancel(list(self._futures.values()))
                    self._client.run(worker.remove_files, list(self._futures), on_error="ignore")
            self._builds, self._waiting, self._timings, self._futures = [], {}, [], {}

    def _task(self, source: Source, graph: Graph, items: Iterable[worker.Item]) -> worker.Task:
        names, digests = _names(source), worker.digests(graph)
        return worker.Task(_topic(), names, digests, tuple(items), self._protocol, self._isolate)

    def _submit(self, function: Any, task: worker.Task, graph: Graph, **options: Any) -> None:
        future = self._client.submit(function, *self._with(task, graph), key=task.topic, **options)
        self._futures[task.topic] = future

    def _submit_timing(self, task: worker.Task, timing: _Timing, address: str) -> None:
        builds, places, others = timing.contest.builds, {id(None): 0, id(timing.graph): 0}, []
        for build in builds:
            if build.graph is not None and id(build.graph) not in places:
                others.append(self._with(self._task(build.source, build.graph, ()), build.graph))
                places[id(build.graph)] = len(others)
        sizes, owners = [each.size for each in builds], [places[id(each.graph)] for each in builds]
        time_them = partial(worker.time, sizes=sizes, owners=owners)
        self._submit(time_them, task, timing.graph, others=others, workers=[address])

    def _with(self, task: worker.Task, graph: Graph) -> list[Any]:
        """The task, and the graph if a worker cannot load it by name."""
        if not task.names and id(graph) not in self._sent:
            with warnings.catch_warnings():
                # Scattered data would be lost with its worker, but the scheduler keeps a task's.
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[id(graph)] = graph, self._client.submit(worker.hold, graph, pure=False)
        return [task, None if task.names else self._sent[id(graph)][1]]

    def _is_connected(self) -> bool:
        return self._client.status == "running"

    def _build_all(self) -> None:
        events: queue.SimpleQueue[tuple[float, str]] = queue.SimpleQueue()
        try:
            for task, graph in self._builds:
                self._client.subscribe_topic(task.topic, events.put)
                self._submit(worker.build, task, graph)
            while any(self._waiting.values()):
                try:
                    self._deliver(events.get(timeout=worker.POLL_SECONDS)[1])
                except queue.Empty:
                    for topic, future in self._futures.items():
                        if self._waiting[topic] and (future.done() or not self._is_connected()):
                            self._collect(topic, future)
        finally:
            while not events.empty():  # results that came in just before an interrupt
                self._deliver(events.get()[1])
            with suppress(OSError, ValueError):
                for topic in self._waiting if self._is_connected() else ():
                    self._client.unsubscribe_topic(topic)

    def _deliver(self, message: str) -> None:
        topic, position, address, results = json.loads(message)
        if job := self._waiting[topic].pop(position, None):
            if job.file is not None and "error" not in results:
                self._download(topic, position, address, job.file)
            job.receive(results)

    def _download(self, topic: str, position: int, address: str, path: Path) -> None:
        """If the file cannot be had, the worker that times it will build it again."""
        with suppress(Exception), replacing(path) as temporary, temporary.open("wb") as file:
            size = worker.CHUNK
            while size == worker.CHUNK:
                size = file.write(
                    self._on(address, worker.read_chunk, topic, position, file.tell())
                )

    def _on(self, address: str, function: Any, *arguments: Any) -> Any:
        if address not in self._client.nthreads():  # a call would wait for it to come back
            raise ConnectionError(address)
        return self._client.run(function, *arguments, workers=[address])[address]

    def _collect(self, topic: str, future: Any) -> None:
        """Settle the jobs of a task that has ended without announcing all of them."""
        messages, cause = self._outcome(future)
        for message in messages:
            self._deliver(message)
        for position in list(self._waiting[topic]):
            self._waiting[topic].pop(position).receive({"error": cause})

    def _outcome(self, future: Any) -> tuple[list[Any], str]:
        """A task's results, and the cause of any that it lacks."""
        try:
            return future.result() if self._is_connected() else [], _LOST
        except distributed.KilledWorker:
            return [], _DIED
        except Exception as error:  # whatever the task raised
            return [], describe_failure(error) if self._is_connected() else _LOST

    def _time_all(self) -> None:
        left = self._timings
        for _ in range(_ATTEMPTS):
            if left and self._is_connected():
                with suppress(OSError):
                    self._attempt(left)
        for _, graph, contest in left:
            if self._is_connected():
                contest.receive([{"error": _DIED}] * len(contest.builds))
            else:
                print(f"warning: {_LOST}; timing its builds here", file=sys.stderr)
                LocalRunner(self._protocol, self._isolate).time(graph, graph, contest)

    def _attempt(self, left: list[_Timing]) -> None:
        """Time each on one worker, and take it off `left` unless that worker is lost."""
        places = list(zip(list(left), cycle(self._one_worker_per_machine())))
        tasks = [replace(timing.task, topic=_topic()) for timing, _ in places]
        for task, (timing, address) in zip(tasks, places, strict=True):
            self._upload(
                task.topic, timing.contest, address
            )  # all first: it would disturb a timing
        for task, (timing, address) in zip(tasks, places, strict=True):
            self._submit_timing(task, timing, address)
        for task, (timing, address) in zip(tasks, places, strict=True):
            future = self._futures[task.topic]
            while not future.done() and self._is_connected() and address in self._client.nthreads():
                time.sleep(worker.POLL_SECONDS)
            results, cause = self._outcome(future) if future.done() else ([], _DIED)
            if results or cause not in (_LOST, _DIED):
                left[:] = [other for other in left if other is not timing]
                timing.contest.receive(results or [{"error": cause}] * len(task.items))

    def _one_worker_per_machine(self) -> list[str]:
        answers = self._client.run(origin.machine, on_error="ignore")
        by_machine = {answer["machine"]: address for address, answer in sorted(answers.items())}
        # A task waits for a worker, and makes an adaptive cluster start one.
        return list(by_machine.values()) or [
            self._client.submit(worker.address, pure=False).result()
        ]

    def _upload(self, topic: str, contest: Contest, address: str) -> None:
        for position, build in enumerate(contest.builds):
            if build.file is not None:
                with suppress(OSError), build.file.open("rb") as file:
                    while chunk := file.read(worker.CHUNK):
                        self._on(address, worker.append_chunk, topic, position, chunk)


def _can_travel(subject: Subject) -> bool:
    return isinstance(subject, External) or origin.is_importable(subject.method)


def _topic() -> str:
    return f"wgbench-{uuid.uuid4().hex}"


def environments(client: Any) -> list[Record]:
    try:
        answers = []
        if not client.nthreads():
            print("waiting for the scheduler to get a worker", file=sys.stderr)
            # A task, because that is what makes an adaptive cluster start one.
            answers.append(client.submit(origin.environment, pure=False).result())
        answers += client.run(origin.environment, on_error="return").values()
    except Exception as error:
        raise RunError(f"the cluster cannot run wgbench: {describe_failure(error)}") from error
    found = [answer for answer in answers if isinstance(answer, dict)]
    if answers and not found:
        raise RunError(f"the workers cannot run wgbench: {describe_failure(answers[0])}")
    return sorted(found, key=lambda place: (place["cpu"], place["machine"]))


def _names(source: Source) -> tuple[str, ...]:
    if isinstance(source, Graph) or is_stream(source):
        return ()
    if is_synthetic(source):
        return (str(source),)
    path = locate(source).absolute()
    return str(path), path.name  # the second is looked up in the worker's own data folder
