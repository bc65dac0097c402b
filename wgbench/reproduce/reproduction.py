"""Running the notebooks in batch, with papermill, and reporting on the run."""

import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import papermill
from nbclient.exceptions import DeadKernelError

from wgbench.datasets import is_stream, is_synthetic, locate
from wgbench.datasets.authenticity import Nature, nature
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.errors import FileAccessError, InvalidValueError, unknown_name
from wgbench.experiment import origin
from wgbench.experiment.progress import Bar, Kind, Step, tell
from wgbench.experiment.records import Record, RecordStore
from wgbench.experiment.trial import describe_failure
from wgbench.files import PACKAGE, notebook_folder, reading, without_folders
from wgbench.formats.assembly import unused_note
from wgbench.graph import Graph
from wgbench.report.roster import Roster
from wgbench.report.study import JOURNAL, SCHEDULER, TIMES, Study
from wgbench.report.tables import printable
from wgbench.reproduce import outlook, pages
from wgbench.reproduce.forecast import Part, forecast
from wgbench.reproduce.manifest import Manifest, NotebookRun
from wgbench.reproduce.outline import outline_or_load
from wgbench.reproduce.planning import declare, time_plans
from wgbench.reproduce.processes import run_in_processes, variable
from wgbench.reproduce.warm_up import warm_up
from wgbench.rivals import names as rival_names
from wgbench.runtime.packages import package_digest

_KERNEL = "wgbench"
_A_FEW = 4  # notebooks, which need too little of wgbench to be worth compiling it all


def reproduce(
    datasets: Sequence[str],
    output: Path,
    *,
    full: bool = False,
    only: Sequence[str] = (),
    scheduler: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    check_disk: bool = True,
    rivals: bool = False,
) -> list[str]:
    """Execute the notebooks (all, or those in `only`) into `output`. Returns what failed.

    With the address of a Dask `scheduler`, their sweeps run on its workers. However the run ends,
    `output` then has an index.html. With `rivals`, those of `wgbench.rivals` are timed too.
    """
    notebooks = select_notebooks(only)
    sources = [name if is_synthetic(name) else str(locate(name).absolute()) for name in datasets]
    _refuse_streams(datasets)
    parameters = _parameters(sources, output, full, read_options)
    output = output.absolute()
    for path in [*sources, str(output)]:
        if re.search("[\ud800-\udfff]", path):
            raise InvalidValueError(f"{printable(path)}: a notebook needs a path that is UTF-8")
    results = _read_folder(output, notebooks)

    with _batch_environment(scheduler) as (journal, times):
        study = Study(**parameters, rivals=rivals, scheduler=scheduler, times=times)
        # A bad file or address should stop the run now, and not once in every notebook.
        graphs = list(map(_describe_graph, study.graphs))
        if rivals:  # by name, so that no notebook tries again a build that has failed here
            parameters["rivals"] = study.rivals
        declare(notebooks, parameters, study)
        parts = forecast(study, notebooks, results, _places(scheduler))
        if check_disk:
            outlook.check_disk(parts, output)
        try:
            (output / "notebooks").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileAccessError(f"cannot write to {output}: {error.strerror}") from error

        settings = {"graphs": graphs, "full": full, "cluster": scheduler is not None}
        results.origin = settings | {"code": package_digest("wgbench")[:16]} | origin.environment()
        batch = _Batch(results, notebooks, parameters)
        try:
            with outlook.overall_bar(parts) as clock:
                if len(notebooks) > _A_FEW:
                    warm_up()
                time_plans([], parameters, study)
                del study  # each notebook loads the graphs for itself
                clock.expect_only(Kind.NOTEBOOK, Kind.RENDER)
                batch.execute_all(notebooks, journal, times)
                batch.render()
        finally:
            batch.report()
    return list(dict.fromkeys(batch.failures))


def plan(
    datasets: Sequence[str],
    output: Path,
    *,
    full: bool = False,
    only: Sequence[str] = (),
    scheduler: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    download: bool = False,
    rivals: bool = False,
) -> list[Part]:
    """What `reproduce` would have to do. The catalogue's crawls need not be downloaded.

    With `download`, those that are here without their URLs are planned with them.
    """
    notebooks = select_notebooks(only)
    _refuse_streams([name for name in datasets if name not in CATALOGUE])
    parameters = _parameters(datasets, output, full, read_options)
    results, study = _read_folder(output, notebooks), Study(**parameters)
    store = RecordStore(output / "records")
    study.graphs = outline_or_load(datasets, study.read_options, store, download)
    study.rivals = rival_names() if rivals else []  # a plan builds none
    declare(notebooks, parameters, study)
    return forecast(study, notebooks, results, _places(scheduler))


def rewrite_index(folder: Path) -> None:
    """Write index.html again, with links to only those files that are left."""
    results = Manifest.read_finished(folder)
    pages.check_index_is_ours(folder)
    pages.write_index(results)


def select_notebooks(names: Sequence[str]) -> list[Path]:
    """Notebooks by number, title or both: 03, webgraph or 03-webgraph. All, if none is named."""
    notebooks = sorted(notebook_folder().glob("*.ipynb"))
    aliases = {path: {path.name, path.stem, *path.stem.split("-", 1)} for path in notebooks}
    for name in names:
        if not any(name in known for known in aliases.values()):
            raise unknown_name("notebook", name, [path.stem for path in notebooks])
    return [path for path in notebooks if not names or aliases[path] & set(names)]


class _Batch:
    """The notebooks of one run. The report is true of the folder after each of them."""

    def __init__(
        self, results: Manifest, notebooks: list[Path], parameters: dict[str, Any]
    ) -> None:
        self.failures: list[str] = []
        self.rounds_shown: dict[str, set[str]] = {}  # by notebook
        self._results, self._parameters, self._output = results, parameters, results.folder
        self._folders = [self._output, *(Path(name).parent for name in parameters["datasets"])]
        self._date = f"{datetime.now(UTC):%Y-%m-%d %H:%M}"
        self._runs = [self._new_run(notebook) for notebook in notebooks]
        for run in self._runs:
            run.failures.append(f"not run: notebook {run.name}: the run stopped before it")
            run.files, run.has_run = results.notebooks.get(run.name, run).files, False
            results.notebooks[run.name] = run
        self.report()

    def execute_all(self, notebooks: list[Path], journal: Path, times: Path) -> None:
        for notebook in notebooks:
            self.execute(notebook, journal)
        # A notebook that asked for more than it had planned has had its graph timed again.
        for notebook in notebooks:
            if not self.rounds_shown[notebook.stem] <= Roster(times).rounds:
                Bar.write(f"{notebook.stem} runs again: its graph was timed again", sys.stderr)
                self.execute(notebook, journal)

    def execute(self, notebook: Path, journal: Path) -> None:
        run, executed = self._new_run(notebook), f"notebooks/{notebook.name}"
        journal.write_text("")
        cause: str | None = "it was interrupted"
        try:
            cause = _execute(notebook, self._output / executed, self._parameters)
        finally:
            self._read_journal(run, journal)
            if cause:
                self._fail(run, f"failed: notebook {run.name}: {cause}")
            if executed not in self._results.notebooks[run.name].intact_files(self._output):
                run.claim(self._output, [executed])
            self._results.replace(run)
        self.report()
        tell(Step(Kind.NOTEBOOK, name=notebook.stem))

    def render(self) -> None:
        runs = [self._results.notebooks[run.name] for run in self._runs]
        paths = {self._output / "notebooks" / f"{run.name}.ipynb": run for run in runs}
        executed = [path for path, run in paths.items() if f"notebooks/{path.name}" in run.files]
        causes = run_in_processes(pages.render_notebook, executed, "rendering", Step(Kind.RENDER))
        for path in executed:
            run = paths[path]
            if path in causes:
                self._fail(run, f"failed: rendering {run.name}: {causes[path]}")
            else:
                run.claim(self._output, [f"notebooks/{run.name}.html"])

    def report(self) -> None:
        self._results.save()
        pages.write_index(self._results)

    def _new_run(self, notebook: Path) -> NotebookRun:
        return NotebookRun(notebook.stem, _title(notebook), self._date, self._results.origin)

    def _read_journal(self, run: NotebookRun, journal: Path) -> None:
        lines = journal.read_text(encoding="utf-8").split("\n")[:-1]  # a kill may cut the last
        tables = {}
        shown = self.rounds_shown[run.name] = set()
        for event in map(json.loads, lines):
            run.claim(self._output, event.get("files", ()))
            if "failure" in event:
                self._fail(run, event["failure"])
            elif "rounds" in event:
                shown.update(event["rounds"])
            elif "graphs" in event:
                run.graphs = sorted({*run.graphs, *event["graphs"]})
            elif "table" in event:
                tables[event["table"]["name"]] = event["table"]
            else:
                run.spots[event["figure"]] = event["spots"]
                run.figures = list(run.spots)
        run.tables = list(tables.values())

    def _fail(self, run: NotebookRun, line: str) -> None:
        self.failures.append(line)
        run.failures.append(printable(without_folders(line, self._folders)))


def _refuse_streams(datasets: Sequence[str]) -> None:
    for name in filter(is_stream, datasets):
        raise InvalidValueError(
            f"{name} can be read only once: `wgbench convert` it to a file first"
        )


def _parameters(
    sources: Sequence[str], output: Path, full: bool, read_options: Mapping[str, Any] | None
) -> dict[str, Any]:
    """Those of a notebook, and of its `Study`."""
    reading_as = dict(read_options or {})
    if "node_file" in reading_as:
        reading_as["node_file"] = str(locate(reading_as["node_file"]).absolute())
    parameters = {"datasets": list(sources), "output": str(output.absolute()), "full": full}
    return parameters | ({"read_options": reading_as} if reading_as else {})


def _read_folder(output: Path, notebooks: Sequence[Path]) -> Manifest:
    """What earlier runs have left, provided that nothing of anyone else's is in the way."""
    pages.check_index_is_ours(output)
    for notebook in notebooks:
        _check_is_a_copy(output / "notebooks" / notebook.name)
    return Manifest.read(output)


def _places(scheduler: str | None) -> list[Record]:
    """The machines that would measure."""
    if scheduler is None:
        return [origin.environment()]
    from wgbench.experiment.cluster import connect, environments

    with connect(scheduler) as client:
        return environments(client)


def _check_is_a_copy(path: Path) -> None:
    """`--output .` must not put executed notebooks in place of those that someone works on."""
    with reading(path):
        if path.exists() and (text := path.read_bytes()) and b'"papermill"' not in text:
            raise FileAccessError(f"{path} is not wgbench's output: choose another folder")


def _describe_graph(graph: Graph) -> dict[str, Any]:
    return {
        "name": printable(graph.name),
        "nature": str(nature(graph)),
        "warning": nature(graph) in (Nature.SYNTHETIC, Nature.STAND_IN, Nature.CORNER),
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "unused": unused_note(graph.num_nodes, graph.num_isolated),
        "digest": graph.digest,
        "labels_digest": None if graph.labels is None else graph.labels.digest,
    }


def _title(notebook: Path) -> str:
    try:
        first = json.loads(notebook.read_bytes())["cells"][0]
        heading = first["cell_type"] == "markdown" and re.match("# (.+)", "".join(first["source"]))
    except (OSError, ValueError, LookupError):  # running it will say what is wrong
        return notebook.stem
    return heading[1] if heading else notebook.stem


def _execute(notebook: Path, executed: Path, parameters: dict[str, object]) -> str | None:
    """Run one notebook, and return the cause if it fails."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # To papermill, a path is a format string.
    source, target = (re.sub("[{}]", r"\g<0>\g<0>", str(path)) for path in (notebook, executed))

    def report(cell_index: int, **_: object) -> None:
        tell(Step(Kind.NOTEBOOK, name=notebook.stem), cell_index / cells)

    try:
        cells = len(json.loads(notebook.read_bytes())["cells"]) + 1  # and one for the parameters
        papermill.execute_notebook(
            source,
            target,
            parameters,
            kernel_name=_KERNEL,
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


@contextmanager
def _batch_environment(scheduler: str | None) -> Iterator[tuple[Path, Path]]:
    """Offer a kernel that runs this very Python and wgbench. Yields its JOURNAL and its TIMES."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        journal, times = folder / "journal", folder / "times"
        # The kernel starts in the user's folder, where a file could hide one of our imports.
        # Not ipykernel_launcher: it drops that folder from PYTHONPATH even when it is our checkout.
        argv = [sys.executable, "-P", "-m", "ipykernel", "-f", "{connection_file}"]
        search_path = filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")])
        spec = {
            "argv": [*argv, "--log-level=ERROR"],
            "display_name": _KERNEL,
            "language": "python",
            "env": {
                JOURNAL: str(journal),
                TIMES: str(times),
                origin.CPU: origin.machine()["cpu"],
                # With a server's usual "Agg", the executed notebooks would show no figures.
                "MPLBACKEND": "module://matplotlib_inline.backend_inline",
                "PYTHONPATH": os.pathsep.join(search_path),
                **({SCHEDULER: scheduler} if scheduler else {}),
            },
        }
        (folder / "kernels" / _KERNEL).mkdir(parents=True)
        (folder / "kernels" / _KERNEL / "kernel.json").write_text(json.dumps(spec))
        kernel_folders = filter(None, [name, os.environ.get("JUPYTER_PATH")])
        with variable("JUPYTER_PATH", os.pathsep.join(kernel_folders)):
            yield journal, times
