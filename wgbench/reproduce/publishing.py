"""A small copy of a run for readers, with nothing in it that names a local folder."""

import base64
import io
import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from PIL import Image

from wgbench.errors import FileAccessError, RunError
from wgbench.files import reading, replacing, without_folders
from wgbench.records._store import RecordStore
from wgbench.reproduce import pages
from wgbench.reproduce.manifest import Manifest
from wgbench.timing._estimates import TRUSTED_WIDTH
from wgbench.timing._workloads import QUERIES

_SHOWN_IF_GIVEN = ("read_options", "quick", "rivals", "methods", "orderings", "budget")
_SOURCES = ("datasets", "url_graphs", "plugins")
_PICTURE, _TEXT = "image/png", "text/plain"


def publish(run: Path, destination: Path, *, notebooks: bool = True) -> list[str]:
    """Copy the report with its CSV and PNG files, the records, and the executed notebooks.

    Returns the names of the notebooks that had a failure or did not run.
    """
    results = Manifest.read_finished(run)
    if not any(shown.has_run for shown in results.current()):
        raise RunError(f"the run in {run} stopped before its first notebook: start it again")
    with reading(destination):
        if destination.exists() and any(destination.iterdir()):
            raise FileAccessError(f"{destination} is not empty: choose a new folder")
    copiers: dict[str, Callable[[bytes], bytes]] = {".csv": bytes, ".png": _with_a_palette}
    if notebooks:
        copiers[".ipynb"] = _for_readers
    copy = Manifest(destination, results.origin)
    for shown in results.current():
        own = copy.notebooks[shown.name] = replace(shown, files={})
        for name in shown.intact_files(run) if shown.has_run else ():
            if copier := copiers.get(Path(name).suffix):
                with reading(run / name), replacing(destination / name) as temporary:
                    temporary.write_bytes(copier((run / name).read_bytes()))
                own.claim(destination, [name])
        if (executed := f"notebooks/{shown.name}.ipynb") in own.files:
            pages.render_notebook(destination / executed)  # anew, since this has no local paths
            own.claim(destination, [f"notebooks/{shown.name}.html"])
    # The folder may also hold earlier runs, on graphs that are not meant for these readers.
    graphs = {graph["digest"] for graph in results.origin["graphs"]}
    graphs.update(*(shown.graphs for shown in results.current()))
    records = (each for each in RecordStore(run / "records") if each["graph_digest"] in graphs)
    RecordStore(destination / "records").add_bundle(records)
    pages.write_index(copy)
    return [shown.name for shown in results.current() if shown.failures]


def disturbed_tables(run: Path) -> list[str]:
    """The names of a run's tables whose times are too unsteady to trust."""
    shown = Manifest.read_finished(run).current()
    return [table["name"] for each in shown for table in each.tables if table.get("disturbed")]


def graphs_with_wide_intervals(run: Path) -> list[str]:
    """The graphs most of whose times are vague, even if from too few rounds to be disturbed."""
    widths = pd.DataFrame(
        [
            (record["dataset"], record[f"{query}_high"] / record[f"{query}_ns"] - 1)
            for record in RecordStore(run / "records")
            for query in QUERIES
            if record.get(f"{query}_high")
        ],
        columns=["graph", "width"],
    )
    return [
        str(name) for name, own in widths.groupby("graph")["width"] if own.median() > TRUSTED_WIDTH
    ]


def _with_a_palette(picture: bytes) -> bytes:
    """A plot has few colours, and with 256 of them it takes a third of the bytes."""
    image, smaller = Image.open(io.BytesIO(picture)), io.BytesIO()
    few = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1)
    few.save(smaller, "png", optimize=True, dpi=image.info.get("dpi"))
    return smaller.getvalue()


def _for_readers(executed: bytes) -> bytes:
    notebook = json.loads(executed)
    given = notebook["metadata"].pop("papermill", {}).get("parameters", {})
    notebook["metadata"].pop("widgets", None)
    notebook["metadata"]["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    files = [name for key in _SOURCES for name in given.get(key, ())]
    files.append(given.get("read_options", {}).get("node_file", ""))
    folders = [Path(name).parent for name in files if Path(name).is_absolute()]
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags")
        cell["metadata"] = {"tags": tags} if tags else {}
        if "injected-parameters" in (tags or ()):
            cell["source"] = _assignments(given)
        if "outputs" in cell:
            kept = [output for output in cell["outputs"] if not pages.needs_scripts(output)]
            cell["outputs"] = list(map(_lighter, kept))
    folders += [Path(given["output"])] if "output" in given else []
    return (json.dumps(_scrubbed(notebook, folders), indent=1) + "\n").encode()


def _assignments(given: dict[str, Any]) -> str:
    """The run's parameters, with files by their names alone."""
    lines = [
        f"{key} = {json.dumps([Path(n).name if Path(n).is_absolute() else n for n in given[key]])}"
        for key in _SOURCES
        if key in given
    ]
    lines.append(f"full = {given['full']}")
    lines += [f"{name} = {given[name]!r}" for name in _SHOWN_IF_GIVEN if name in given]
    return "\n".join(lines)


def _lighter(output: dict[str, Any]) -> dict[str, Any]:
    data = output.get("data", {})
    if _PICTURE in data:
        picture = _with_a_palette(base64.b64decode("".join(data[_PICTURE])))
        data[_PICTURE] = base64.b64encode(picture).decode()
    if "text/html" in data:
        data.pop(_TEXT, None)
        # The spaces that line a table's cells up are most of its bytes.
        data["text/html"] = re.sub(r" +(?=</t[dh]>)", "", "".join(data["text/html"]))
    return output


def _scrubbed(value: Any, folders: list[Path]) -> Any:
    if isinstance(value, dict):
        return {k: own if k == _PICTURE else _scrubbed(own, folders) for k, own in value.items()}
    if isinstance(value, list):
        return [_scrubbed(own, folders) for own in value]
    return without_folders(value, folders) if isinstance(value, str) else value
