"""`experiment.precompiling` and `reproduce.warm_up`, which are now one."""

from collections.abc import Iterable
from pathlib import Path

from wgbench.experiment import _warm_up
from wgbench.experiment._warm_up import TINY_NODES, Task, tiny_graph
from wgbench.representation.registry import Configuration, configuration, grid_specs
from wgbench.runtime.packages import package_digest

__all__ = [
    "TINY_NODES",
    "compile_task",
    "missing_mark",
    "missing_mark_of",
    "missing_warm_mark",
    "precompile",
    "tasks",
    "tiny_graph",
    "warm_up",
]


def precompile(configurations: Iterable[Configuration]) -> None:
    _warm_up.warm_up(_warm_up.method_tasks((each, None) for each in configurations))


def missing_mark_of(configuration: Configuration) -> Path | None:
    return _first_mark(_warm_up.method_tasks([(configuration, None)]))


def missing_mark(*facts: object) -> Path | None:
    return _first_mark([Task("", tiny_graph, facts)])


def warm_up() -> None:
    _warm_up.warm_up(_everything())
    if mark := missing_warm_mark():
        mark.touch()


def missing_warm_mark() -> Path | None:
    return missing_mark(package_digest("wgbench"))


def tasks() -> list[str]:
    return list(dict.fromkeys(map(_released_name, _everything())))


def compile_task(name: str) -> None:
    _warm_up._run([task for task in _everything() if _released_name(task) == name])


def _everything() -> list[Task]:
    specs = [*grid_specs(full=True), *grid_specs(both_ways=True)]
    methods = _warm_up.method_tasks((configuration(spec), None) for spec in specs)
    return methods + _warm_up.notebook_tasks()


def _released_name(task: Task) -> str:
    return "graphs" if task.group == "files" else task.group


def _first_mark(tasks: list[Task]) -> Path | None:
    return next((task.mark for task in _warm_up.still_to_run(tasks)), None)
