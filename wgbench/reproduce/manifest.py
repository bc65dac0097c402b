"""run.json: which notebook wrote what into an output folder, and on which graphs and machine.

It is how a later run tells its own files from an earlier run's, and both from anyone else's.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from wgbench.errors import FormatError, MissingFileError
from wgbench.files import reading, replacing

NAME = "run.json"
FORMAT = 2

_MARK = "wgbench_run"
_OUTPUT_FILE = re.compile(r"(tables|figures|notebooks)(/(?!\.\.(/|$))[^/\\]+)+")


@dataclass
class NotebookRun:
    name: str
    title: str
    date: str
    origin: dict[str, Any]
    failures: list[str] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)  # a name, and `Table.layout`
    figures: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # the digest of each, by relative path
    has_run: bool = True  # if not, `files` are an earlier run's, kept until they are replaced
    # By figure: the place, the radius and the text of each point, as in `report.hover.Spot`.
    spots: dict[str, list[Any]] = field(default_factory=dict)
    graphs: list[str] = field(default_factory=list)  # the digests of those that it swept
    # Format 1 lacks the rest.
    described: list[dict[str, Any]] = field(default_factory=list)  # `graphs`, as an origin has them
    opening: str = ""  # the notebook's first paragraph
    about: dict[str, dict[str, Any]] = field(default_factory=dict)  # caption, alt and example

    def claim(self, folder: Path, names: Iterable[str]) -> None:
        """Note these files as this notebook's, as they are now."""
        self.files |= {name: found for name in names if (found := _digest(folder, name))}

    def intact_files(self, folder: Path) -> set[str]:
        """Those of its files that nobody has changed or removed since."""
        return {name for name, digest in self.files.items() if _digest(folder, name) == digest}


@dataclass
class Manifest:
    folder: Path
    origin: dict[str, Any] = field(default_factory=dict)  # of the latest run
    notebooks: dict[str, NotebookRun] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """The folder's manifest, or an empty one where it has none."""
        path = folder / NAME
        with reading(path):
            if not path.exists():
                return cls(folder)
            data = path.read_bytes()
        try:
            stored = json.loads(data)
            if stored[_MARK] <= FORMAT:
                runs = [NotebookRun(**run) for run in stored["notebooks"]]
                return cls(folder, stored["origin"], {run.name: run for run in runs})
        except (ValueError, KeyError, TypeError) as error:
            raise FormatError(
                f"{path} is damaged or is not wgbench's: move it, or choose another folder"
            ) from error
        raise FormatError(f"{path} has format {stored[_MARK]}: upgrade wgbench")

    @classmethod
    def read_finished(cls, folder: Path) -> Self:
        """The manifest of a folder that must have one."""
        if not (found := cls.read(folder)).origin:
            raise MissingFileError(f"{folder} has no {NAME}: `wgbench reproduce` writes it")
        return found

    def save(self) -> None:
        runs = [asdict(run) for _, run in sorted(self.notebooks.items())]
        stored = {_MARK: FORMAT, "origin": self.origin, "notebooks": runs}
        with replacing(self.folder / NAME) as temporary:
            temporary.write_text(json.dumps(stored) + "\n", encoding="utf-8")

    def replace(self, run: NotebookRun) -> None:
        """Take `run` in place of the notebook's earlier one, and delete what only that wrote."""
        earlier = self.notebooks.get(run.name)
        self.notebooks[run.name] = run
        in_use = {name for each in self.notebooks.values() for name in each.files}
        for name in earlier.intact_files(self.folder) - in_use if earlier else ():
            with suppress(OSError):  # it stays, and no page shows it
                (self.folder / name).unlink()
        self.save()

    def current(self) -> list[NotebookRun]:
        """The notebooks that ran on the latest run's graphs, settings, code and machine."""
        return [run for _, run in sorted(self.notebooks.items()) if run.origin == self.origin]

    def stale(self) -> list[NotebookRun]:
        return [run for _, run in sorted(self.notebooks.items()) if run.origin != self.origin]


def _digest(folder: Path, name: str) -> str | None:
    """None for a file that is not there, or that is outside the places a run writes to."""
    if not _OUTPUT_FILE.fullmatch(name):
        return None
    try:
        return hashlib.sha256((folder / name).read_bytes()).hexdigest()[:16]
    except (OSError, ValueError):
        return None
