"""Sweeps on Dask distributed. This module is imported only when a scheduler is named.

A task builds one family of methods on one graph in one ordering, so that they share their work.
The client fetches and keeps each build as soon as it is announced. When all are there, it sends
the builds to one worker, which times them together. Only graphs that do not fit in memory together
go to different machines. `worker.py` has what the workers do.
"""

import json
import queue
import sys
import time
import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import cycle
from pathlib import Path
from typing import Any

from wgbench.datasets import is_stream, is_synthetic, locate
from wgbench.errors import InvalidValueError, RunError, describe_failure
from wgbench.experiment._cases import Case, Source, by_family, by_ordered_graph
from wgbench.experiment._runner import Builds, Report, Runner, Timings
from wgbench.files import replacing
from wgbench.graph import Graph
from wgbench.records import _origin as origin
from wgbench.records._fields import Record
from wgbench.rivals._external import External
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated
from wgbench.timing._rounds import Protocol

try:
    import distributed

    from wgbench.experiment import worker
except ImportError as error:
    raise RunError("a scheduler needs Dask: pip install 'wgbench[cluster]'") from error

_ATTEMPTS = 3  # at a group's rounds, whose worker may die
_LOST, _DIED = "the connection to the scheduler was lost", "every worker that took it died"
_UNIMPORTABLE = (
    "workers cannot import a method that is not part of a package, "
    "or of a plug-in file that imports only installed libraries"
)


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


class ClusterRunner(Runner):
    def __init__(self, client: Any, protocol: Protocol, isolate: bool) -> None:
        super().__init__(protocol, isolate)
        self.environments = environments(client)
        self._client = client
        self._sent: dict[int, tuple[Graph, Any]] = {}  # graphs that exist only in memory, by id
        self._permutations: dict[tuple[Any, ...], tuple[bytes, float]] = {}

    def build(self, cases: Sequence[Case]) -> Builds:
        yield from ((case, {"error": _UNIMPORTABLE}) for case in cases if not _can_travel(case))
        events: queue.SimpleQueue[tuple[float, str]] = queue.SimpleQueue()
        waiting: dict[str, dict[int, Case]] = {}  # by topic, and by position in its task

        def arrived(messages: list[str]) -> Iterator[tuple[Case, Record]]:
            for topic, position, address, results in map(json.loads, messages):
                if case := waiting[topic].pop(position, None):
                    if case.file is not None and "error" not in results:
                        self._download(topic, position, address, case.file)
                    yield case, results

        with self._futures() as futures:
            for own in by_ordered_graph(filter(_can_travel, cases)):
                try:
                    self._permutation(own[0])
                except RunError as error:
                    yield from ((case, {"error": str(error)}) for case in own)
                    continue
                for family in by_family(own):
                    task, sent = self._task(family, _topic())
                    waiting[task.topic] = dict(enumerate(family))
                    self._client.subscribe_topic(task.topic, events.put)
                    futures[task.topic] = self._submit(worker.build, task, sent)
            while any(waiting.values()):
                try:
                    yield from arrived([events.get(timeout=worker.POLL_SECONDS)[1]])
                except queue.Empty:
                    for topic, future in futures.items():
                        if waiting[topic] and (future.done() or not self._is_connected()):
                            messages, cause = self._outcome(future)
                            yield from arrived(messages)  # those whose events were lost
                            yield from ((own, {"error": cause}) for own in waiting[topic].values())
                            waiting[topic].clear()

    def time(self, groups: Sequence[list[Case]], report: Report) -> Timings:
        left = list(groups)
        for _ in range(_ATTEMPTS):
            if left and self._is_connected():
                with suppress(OSError), self._futures() as futures:
                    for group, results in self._attempt(left.copy(), futures, report):
                        left.remove(group)
                        yield group, results
        if self._is_connected():
            yield from ((group, [{"error": _DIED}] * len(group)) for group in left)
        elif left:
            print(f"warning: {_LOST}; timing its builds here", file=sys.stderr)
            yield from Runner(self._protocol, self._isolate).time(left, report)

    def _attempt(
        self, groups: list[list[Case]], futures: dict[str, Any], report: Report
    ) -> Timings:
        """Time each on one worker. A group whose worker is lost is not among the results."""
        machines = cycle(self._one_worker_per_machine())
        places = [(group, next(machines), _topic()) for group in groups]
        for group, address, topic in places:  # all first, since it would disturb a timing
            report(group, 0)
            self._upload(topic, group, address)
        for group, address, topic in places:
            parts = [self._task(own, topic) for own in by_ordered_graph(group)]
            sizes = [case.size for case in group]
            futures[topic] = self._submit(
                worker.time, *parts[0], sizes, parts[1:], workers=[address]
            )
        for group, address, topic in places:
            future = futures[topic]
            while not future.done() and self._is_connected() and address in self._client.nthreads():
                time.sleep(worker.POLL_SECONDS)
            results, cause = self._outcome(future) if future.done() else ([], _DIED)
            if results or cause not in (_LOST, _DIED):
                yield group, results or [{"error": cause}] * len(group)

    @contextmanager
    def _futures(self) -> Iterator[dict[str, Any]]:
        """By topic. However the block ends, they are stopped and their files are removed."""
        futures: dict[str, Any] = {}
        try:
            yield futures
        finally:
            if futures and self._is_connected():
                with suppress(OSError, ValueError):  # a timing's topic has no subscription
                    self._client.cancel(list(futures.values()))
                    self._client.run(worker.remove_files, list(futures), on_error="ignore")
                    for topic in futures:
                        self._client.unsubscribe_topic(topic)

    def _task(self, cases: list[Case], topic: str) -> tuple[worker.Task, Any]:
        """For the cases of one graph. The graph goes along if a worker cannot load it by name."""
        graph, names = cases[0].graph, _names(cases[0].source)
        items = tuple(
            worker.Item.of(case.ordering, case.configuration)._replace(
                permutation=self._permutation(case)
            )
            for case in cases
        )
        if not names and id(graph) not in self._sent:
            with warnings.catch_warnings():
                # Scattered data would be lost with its worker, but the scheduler keeps a task's.
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[id(graph)] = graph, self._client.submit(worker.hold, graph, pure=False)
        digests = worker.digests(graph)
        task = worker.Task(topic, names, digests, items, self._protocol, self._isolate)
        return task, None if names else self._sent[id(graph)][1]

    def _permutation(self, case: Case) -> tuple[bytes, float] | None:
        """A user's function runs here, once, so that workers need nothing that it uses."""

        def find(_: None) -> Any:
            try:
                numbers, seconds = case.ordering.timed(case.graph)
            except Exception as error:
                return describe_failure(error)
            return numbers.tobytes(), seconds

        key = case.graph.name, worker.digests(case.graph), case.ordering
        if case.ordering.own and key not in self._permutations:
            process = Isolated(find)
            try:
                found = (process if self._isolate and CAN_ISOLATE else find)(None)
            except RunError as error:
                found = f"the ordering {case.ordering.spec}: {error}"
            finally:
                process.stop()
            if isinstance(found, str):
                raise RunError(found)
            self._permutations[key] = found
        return self._permutations.get(key)

    def _submit(self, function: Any, task: worker.Task, *arguments: Any, **options: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # it may have a permutation
            return self._client.submit(function, task, *arguments, key=task.topic, **options)

    def _outcome(self, future: Any) -> tuple[list[Any], str]:
        """A task's results, and the cause of any that it lacks."""
        try:
            return future.result() if self._is_connected() else [], _LOST
        except distributed.KilledWorker:
            return [], _DIED
        except Exception as error:  # whatever the task raised
            return [], describe_failure(error) if self._is_connected() else _LOST

    def _is_connected(self) -> bool:
        return self._client.status == "running"

    def _one_worker_per_machine(self) -> list[str]:
        answers = self._client.run(origin.machine, on_error="ignore")
        by_machine = {answer["machine"]: address for address, answer in sorted(answers.items())}
        # A task waits for a worker, and makes an adaptive cluster start one.
        return list(by_machine.values()) or [
            self._client.submit(worker.address, pure=False).result()
        ]

    def _download(self, topic: str, position: int, address: str, path: Path) -> None:
        """If the file cannot be had, the worker that times it will build it again."""
        with suppress(Exception), replacing(path) as temporary, temporary.open("wb") as file:
            size = worker.CHUNK
            while size == worker.CHUNK:
                size = file.write(
                    self._on(address, worker.read_chunk, topic, position, file.tell())
                )

    def _upload(self, topic: str, cases: list[Case], address: str) -> None:
        for position, case in enumerate(cases):
            if case.file is not None:
                with suppress(OSError), case.file.open("rb") as file:
                    while chunk := file.read(worker.CHUNK):
                        self._on(address, worker.append_chunk, topic, position, chunk)

    def _on(self, address: str, function: Any, *arguments: Any) -> Any:
        if address not in self._client.nthreads():  # a call would wait for it to come back
            raise ConnectionError(address)
        return self._client.run(function, *arguments, workers=[address])[address]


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


def _can_travel(case: Case) -> bool:
    chosen = case.configuration
    return isinstance(chosen, External) or origin.is_importable(chosen.method)


def _topic() -> str:
    return f"wgbench-{uuid.uuid4().hex}"


def _names(source: Source | None) -> tuple[str, ...]:
    if source is None or isinstance(source, Graph) or is_stream(source):
        return ()
    if is_synthetic(source):
        return (str(source),)
    path = locate(source).absolute()
    return str(path), path.name  # the second is looked up in the worker's own data folder
