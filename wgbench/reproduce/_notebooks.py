"""Executing the notebooks of a batch run with papermill, and keeping its report up to date."""

import asyncio
import json
import logging
import os
import re
import sys
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient.exceptions import DeadKernelError

from wgbench.display import printable
from wgbench.errors import describe_failure
from wgbench.experiment.progress import Bar, Kind, Step, tell
from wgbench.files import PACKAGE, without_folders
from wgbench.reproduce import pages
from wgbench.reproduce.manifest import Manifest, NotebookRun
from wgbench.runtime._isolation import run_on_all_cores
from wgbench.study._journal import Journal
from wgbench.study._study import JOURNAL, PLUGINS, SCHEDULER, TIME_BUDGET
from wgbench.study._times import present_rounds


class Notebooks:
    """Those of one run. The report is true of the folder after each of them."""

    def __init__(
        self, results: Manifest, paths: list[Path], parameters: dict[str, Any], journal: Path
    ) -> None:
        self.failures: list[str] = []
        self._results, self._paths, self._parameters = results, paths, parameters
        self._output, self._journal = results.folder, Journal(journal)
        sources = [*parameters["datasets"], *parameters.get("url_graphs", ())]
        sources += parameters.get("plugins", ())
        self._folders = [self._output, *(Path(name).parent for name in sources)]
        self._date = f"{datetime.now(UTC):%Y-%m-%d %H:%M}"
        for run in map(self._new_run, paths):
            run.failures.append(f"not run: notebook {run.name}: the run stopped before it")
            run.files, run.has_run = results.notebooks.get(run.name, run).files, False
            results.notebooks[run.name] = run
        self.report()

    def execute_all(self) -> None:
        rounds_shown = {path: self._execute(path) for path in self._paths}
        # A notebook that asked for more than was planned has had its graph timed again.
        for path, rounds in rounds_shown.items():
            if not rounds <= present_rounds(self._journal):
                Bar.write(f"{path.stem} runs again: its graph was timed again", sys.stderr)
                self._execute(path)

    def render(self) -> None:
        runs = [self._results.notebooks[path.stem] for path in self._paths]
        runs = [run for run in runs if f"notebooks/{run.name}.ipynb" in run.files]
        files = [self._output / "notebooks" / f"{run.name}.ipynb" for run in runs]
        tell(Step(Kind.RENDER), 0)
        tasks = [partial(pages.render_notebook, file) for file in files]
        for done, (number, cause) in enumerate(run_on_all_cores(tasks), 1):
            if cause:
                self._fail(runs[number], f"failed: rendering {runs[number].name}: {cause}")
            else:
                runs[number].claim(self._output, [f"notebooks/{runs[number].name}.html"])
            tell(Step(Kind.RENDER), done / len(runs))

    def report(self) -> None:
        self._results.save()
        pages.write_index(self._results)

    def _execute(self, path: Path) -> set[str]:
        """Returns the names of the rounds whose times it has shown."""
        run, executed = self._new_run(path), f"notebooks/{path.name}"
        earlier_events = len(list(self._journal))
        cause: str | None = "it was interrupted"
        try:
            cause = execute(path, self._output / executed, self._parameters, self._journal)
        finally:
            events = list(self._journal)[earlier_events:]
            self._take_in(run, events)
            if cause:
                self._fail(run, f"failed: notebook {run.name}: {cause}")
            if executed not in self._results.notebooks[run.name].intact_files(self._output):
                run.claim(self._output, [executed])
            self._results.replace(run)
        self.report()
        tell(Step(Kind.NOTEBOOK, name=path.stem))
        return {name for event in events for name in event.get("rounds", ())}

    def _new_run(self, path: Path) -> NotebookRun:
        title, opening = _start_of(path)
        return NotebookRun(path.stem, title, self._date, self._results.origin, opening=opening)

    def _take_in(self, run: NotebookRun, events: Sequence[dict[str, Any]]) -> None:
        for event in events:
            run.claim(self._output, event.get("files", ()))
            if "failure" in event:
                self._fail(run, event["failure"])
        swept = {graph["digest"]: graph for event in events for graph in event.get("graphs", ())}
        run.graphs, run.described = sorted(swept), list(swept.values())
        run.tables = [*{e["table"]["name"]: e["table"] for e in events if "table" in e}.values()]
        for event in (event for event in events if "figure" in event):
            run.spots[event["figure"]] = event["spots"]
            run.about[event["figure"]] = {key: event[key] for key in ("caption", "alt", "example")}
        run.figures = list(run.spots)

    def _fail(self, run: NotebookRun, line: str) -> None:
        self.failures.append(line)
        run.failures.append(printable(without_folders(line, self._folders)))


def execute(
    notebook: Path, executed: Path, parameters: Mapping[str, Any], journal: Journal
) -> str | None:
    """Run one notebook, and return the cause if it fails."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # To papermill, a path is a format string.
    source, target = (re.sub("[{}]", r"\g<0>\g<0>", str(path)) for path in (notebook, executed))
    # The journal is no parameter, since the executed notebook must run again when that is gone.
    variables = {JOURNAL: str(journal.path)}
    if "scheduler" in parameters:  # a user's older notebook does not pass it on to its `Study`
        variables[SCHEDULER] = parameters["scheduler"]
    # All notebooks share the run's times, so these reach those without such parameters too.
    if "plugins" in parameters:
        variables[PLUGINS] = json.dumps(parameters["plugins"])
    if "budget" in parameters:
        variables[TIME_BUDGET] = str(parameters["budget"])

    def report(cell_index: int, **_: object) -> None:
        tell(Step(Kind.NOTEBOOK, name=notebook.stem), cell_index / cells)

    try:
        cells = len(json.loads(notebook.read_bytes())["cells"]) + 1  # and one for the parameters
        papermill.execute_notebook(
            source,
            target,
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=_kernel(variables),
            shutdown_kernel="immediate",  # or one that was interrupted prints tracebacks
            progress_bar=False,
            on_cell_execute=report,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        return " ".join(f"{error.ename}: {error.evalue}".split())
    except DeadKernelError:
        return "its kernel died, perhaps for lack of memory"
    except Exception as error:  # such as a kernel that does not start: the others may
        return describe_failure(error)
    return None


def _kernel(variables: Mapping[str, str]) -> type[AsyncKernelManager]:
    """One that runs this very Python and wgbench, whatever kernels are installed."""
    # It starts in the user's folder, where a file could hide one of our imports.
    # Not ipykernel_launcher: it drops that folder from PYTHONPATH even when it is our checkout.
    argv = [sys.executable, "-P", "-m", "ipykernel", "-f", "{connection_file}"]
    search_path = filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")])
    environment = {
        # With a server's usual "Agg", the executed notebooks would show no figures.
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONPATH": os.pathsep.join(search_path),
        **variables,
    }

    class Kernel(AsyncKernelManager):
        kernel_spec = KernelSpec(
            argv=[*argv, "--log-level=CRITICAL"], env=environment, language="python"
        )

        async def shutdown_kernel(self, *given: Any, **options: Any) -> None:  # type: ignore[override]
            # After Ctrl-C, a cell's tasks are still waiting, and would log that the kernel died.
            waiting = asyncio.all_tasks() - {asyncio.current_task()}
            for task in waiting:
                task.cancel()
            await asyncio.gather(*waiting, return_exceptions=True)
            await super().shutdown_kernel(*given, **options)

    return Kernel


def _start_of(notebook: Path) -> tuple[str, str]:
    """Its title, and its first paragraph as plain text."""
    try:
        first = json.loads(notebook.read_bytes())["cells"][0]
        text = "".join(first["source"]) if first["cell_type"] == "markdown" else ""
    except (OSError, ValueError, LookupError):  # running it will say what is wrong
        text = ""
    start = re.match(r"# (.+)\s*((?:.+\n?)*)", text)
    return (start[1], re.sub("[*`]", "", start[2]).strip()) if start else (notebook.stem, "")
