"""A batch run: plan it, compile, time what the notebooks have planned, and then execute them."""

import hashlib
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import filelock

from wgbench.datasets import is_stream, is_synthetic, load_with_urls, locate
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.display import printable
from wgbench.errors import FileAccessError, InvalidValueError, RunError, unknown_name
from wgbench.experiment._warm_up import notebook_tasks, warm_up
from wgbench.experiment.progress import Kind
from wgbench.files import PathLike, notebook_folder, reading
from wgbench.records import _origin as origin
from wgbench.records._fields import Record
from wgbench.records._store import RecordStore
from wgbench.reproduce import _display, pages
from wgbench.reproduce._estimate import Part, compiling_tasks, estimate, graphs_to_plan_for
from wgbench.reproduce._notebooks import Notebooks
from wgbench.reproduce._plans import COMPARING, PLANS
from wgbench.reproduce.manifest import Manifest
from wgbench.rivals import names as rival_names
from wgbench.runtime.packages import package_digest
from wgbench.study._journal import describe_graph
from wgbench.study._plan import Plan, Scope
from wgbench.study._study import Study, listed
from wgbench.timing._rounds import Protocol

_A_FEW = 4  # notebooks, which need too little of wgbench to be worth compiling it all
_QUICK_NOTEBOOK = "13-pareto"
_LOCK = ".run.lock"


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
    quick: bool = False,
    url_graphs: Sequence[str] = (),
    methods: Sequence[str] = (),
    orderings: Sequence[str] = (),
    plugins: Sequence[PathLike] = (),
    budget: float | None = None,
) -> list[str]:
    """Execute the notebooks (all, or those in `only`) into `output`. Returns what failed.

    With the address of a Dask `scheduler`, their sweeps run on its workers. However the run ends,
    `output` then has an index.html. With `rivals`, those of `wgbench.rivals` are timed too. A
    `quick` run has only the Pareto plots, with each method at its defaults. Suel and Yuan's method
    is studied on the `url_graphs` as well. `methods`, `orderings`, `plugins` and `budget` are as
    for `Study`. With either of the first two, the default is the notebooks that take them.
    """
    paths = _notebooks_of(only, full, quick, bool(methods or orderings))
    asked = _asked(methods, orderings, plugins, budget)
    sources, url_sources = _located(datasets), _located(url_graphs)
    _refuse_streams([*datasets, *url_graphs])
    output = output.absolute()
    for path in [*sources, *url_sources, *asked.get("plugins", ()), str(output)]:
        if re.search("[\ud800-\udfff]", path):
            raise InvalidValueError(f"{printable(path)}: a notebook needs a path that is UTF-8")
    earlier = _read_folder(output, paths)

    with ExitStack() as stack:
        journal = Path(stack.enter_context(tempfile.TemporaryDirectory()), "journal")
        parameters = _parameters(sources, output, full, read_options, quick=quick)
        parameters |= _given(scheduler=scheduler, url_graphs=url_sources) | asked
        study = Study(**parameters, rivals=rivals, journal=journal)
        # A bad file or address should stop the run now, and not once in every notebook.
        graphs = list(map(describe_graph, study.graphs))
        parameters |= _given(rivals=study.rivals)  # by name, so none that failed is built again
        sweeps = [each for own in _plans(paths) for each in study.follow(own).values()]
        scope, protocol = Scope(study.graphs, full), Protocol(budget=study.budget)
        parts = estimate(scope, sweeps, protocol, paths, earlier, _machines(scheduler))
        if check_disk:
            _display.check_disk(parts, output)

        stack.enter_context(_alone_in(output))
        results = Manifest.read(output)  # again, since another run may have just ended
        results.origin = {"graphs": graphs, "full": full, "cluster": scheduler is not None}
        results.origin |= _given(quick=quick, code=package_digest("wgbench")[:16])
        results.origin |= asked | _given(plugins=[*map(_describe_plugin, asked.get("plugins", ()))])
        results.origin |= origin.environment()
        notebooks = Notebooks(results, paths, parameters, journal)
        stack.callback(notebooks.report)
        time_left = stack.enter_context(_display.overall_bar(parts))
        if len(paths) > _A_FEW:
            warm_up([*compiling_tasks(sweeps), *notebook_tasks()])
        study.time_plan()
        del study, scope, sweeps  # each notebook loads the graphs for itself
        time_left.expect_only(Kind.NOTEBOOK, Kind.RENDER)
        notebooks.execute_all()
        notebooks.render()
    return list(dict.fromkeys(notebooks.failures))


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
    quick: bool = False,
    url_graphs: Sequence[str] = (),
    methods: Sequence[str] = (),
    orderings: Sequence[str] = (),
    plugins: Sequence[PathLike] = (),
    budget: float | None = None,
) -> list[Part]:
    """What `reproduce` would have to do. The catalogue's crawls need not be downloaded.

    With `download`, those that are here without their URLs are planned with them.
    """
    paths = _notebooks_of(only, full, quick, bool(methods or orderings))
    _refuse_streams([name for name in datasets if name not in CATALOGUE])
    earlier, store = _read_folder(output, paths), RecordStore(output / "records")
    asked = _asked(methods, orderings, plugins, budget)
    study = Study(**_parameters(datasets, output, full, read_options), **asked)
    graphs = graphs_to_plan_for(datasets, study.read_options, store, download)
    rivals_named = rival_names() if rivals else ()  # none is built
    scope = Scope(graphs, full, quick, rivals_named, load_with_urls(url_graphs))
    scope = scope._replace(methods=study.methods, orderings=study.orderings)
    sweeps = [each for own in _plans(paths) for each in own(scope).values()]
    protocol = Protocol(budget=study.budget)
    return estimate(scope, sweeps, protocol, paths, earlier, _machines(scheduler))


def rewrite_index(folder: Path) -> None:
    """Write the report again, with links to only those files that are left."""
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


def _notebooks_of(only: Sequence[str], full: bool, quick: bool, compares: bool) -> list[Path]:
    if quick and (full or only):
        raise InvalidValueError("--quick chooses its own work: leave out --full and --notebooks")
    paths = select_notebooks([_QUICK_NOTEBOOK] if quick else only or COMPARING * compares)
    if compares and not any(path.stem in COMPARING or path.stem not in PLANS for path in paths):
        raise InvalidValueError(
            f"none of these notebooks takes methods or orderings: {', '.join(COMPARING)} do"
        )
    return paths


def _asked(
    methods: Sequence[str],
    orderings: Sequence[str],
    plugins: Sequence[PathLike],
    budget: float | None,
) -> dict[str, Any]:
    """The parameters of a comparison that were given."""
    files = [str(Path(file).expanduser().absolute()) for file in listed(plugins)]
    asked = _given(methods=listed(methods), orderings=listed(orderings), plugins=files)
    return asked if budget is None else asked | {"budget": budget}


def _plans(notebooks: Sequence[Path]) -> list[Plan]:
    """A notebook that a user has added has none, and times for itself."""
    return [PLANS[path.stem] for path in notebooks if path.stem in PLANS]


def _parameters(
    sources: Sequence[str],
    output: Path,
    full: bool,
    read_options: Mapping[str, Any] | None,
    quick: bool = False,
) -> dict[str, Any]:
    """Those of a notebook, and of its `Study`."""
    reading_as = dict(read_options or {})
    if "node_file" in reading_as:
        reading_as["node_file"] = str(locate(reading_as["node_file"]).absolute())
    parameters = {"datasets": list(sources), "output": str(output.absolute()), "full": full}
    return parameters | _given(read_options=reading_as, quick=quick)


def _located(names: Sequence[str]) -> list[str]:
    return [name if is_synthetic(name) else str(locate(name).absolute()) for name in names]


def _given(**settings: Any) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value}


@contextmanager
def _alone_in(output: Path) -> Iterator[None]:
    """Two runs would each write a report that lacks the other's notebooks."""
    try:
        (output / "notebooks").mkdir(parents=True, exist_ok=True)
        held = filelock.FileLock(output / _LOCK).acquire(blocking=False)
    except filelock.Timeout:
        problem = f"another run is writing to {output}"
        raise RunError(f"{problem}: wait for it, or choose another --output") from None
    except OSError as error:
        raise FileAccessError(f"cannot write to {output}: {error.strerror}") from error
    with held:
        yield


def _refuse_streams(datasets: Sequence[str]) -> None:
    for name in filter(is_stream, datasets):
        raise InvalidValueError(
            f"{name} can be read only once: `wgbench convert` it to a file first"
        )


def _read_folder(output: Path, notebooks: Sequence[Path]) -> Manifest:
    """What earlier runs have left, provided that nothing of anyone else's is in the way."""
    pages.check_index_is_ours(output)
    for notebook in notebooks:
        _check_is_a_copy(output / "notebooks" / notebook.name)
    return Manifest.read(output)


def _machines(scheduler: str | None) -> list[Record]:
    """Those that would measure."""
    if scheduler is None:
        return [origin.environment()]
    from wgbench.experiment._cluster import connect, environments

    with connect(scheduler) as client:
        return environments(client)


def _check_is_a_copy(path: Path) -> None:
    """`--output .` must not put executed notebooks in place of those that someone works on."""
    with reading(path):
        if path.exists() and (text := path.read_bytes()) and b'"papermill"' not in text:
            raise FileAccessError(f"{path} is not wgbench's output: choose another folder")


def _describe_plugin(file: str) -> dict[str, str]:
    """Without its folder, since a run's origin is published."""
    digest = hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]
    return {"name": printable(Path(file).name), "digest": digest}
