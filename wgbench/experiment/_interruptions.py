"""What an interrupted sweep leaves for the next: its builds, and one line that says so."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from wgbench.display import plural
from wgbench.files import cache_folder
from wgbench.records._fields import Record
from wgbench.records._store import RecordStore

MOST_BYTES = 2 << 30
MOST_SECONDS = 7 * 24 * 3600


def kept_folder() -> Path:
    return cache_folder() / "interrupted"


class KeptBuilds:
    """For a sweep with no store. Its builds go to the cache folder only if it is interrupted."""

    def __init__(self) -> None:
        self._store = RecordStore(kept_folder())
        self._new: list[tuple[Record, Path | None]] = []  # a sweep of sizes saves no files
        self._found: set[Path] = set()

    def find(
        self, wanted: Record, machines: Sequence[Record], needs_file: bool
    ) -> tuple[Record, Path] | None:
        with suppress(OSError):
            if record := self._store.latest_build(wanted, machines):
                file = self._store.build_file(record)
                if file.stat().st_size or not needs_file:
                    self._found.add(file)
                    return record, file
        return None

    def note(self, record: Record, file: Path | None) -> None:
        self._new.append((record, file))

    def worth_keeping(self) -> set[Path]:
        """The new files that there is room for, the slowest to build first."""
        room, chosen = MOST_BYTES, set()
        for _, file in sorted(self._new, key=lambda build: -build[0]["build_s"]):
            with suppress(OSError):
                if file and (size := file.stat().st_size) <= room:
                    room -= size
                    chosen.add(file)
        return chosen

    def keep(self) -> int:
        """How many of the sweep's builds the next will find."""
        chosen, kept = self.worth_keeping(), set(self._found)
        for record, file in self._new:
            if file is None or file in chosen:
                with suppress(OSError):
                    place = self._store.build_file(record)
                    place.parent.mkdir(parents=True, exist_ok=True)
                    if file:
                        file.replace(place)
                    place.touch()
                    self._store.add_build(record, place)
                    kept.add(place)
        self._trim()
        return sum(file.exists() for file in kept)

    def release(self) -> None:
        """The sweep has ended, so what was kept for it goes."""
        for file in self._found:
            _remove(file)
        self._trim()

    def _trim(self) -> None:
        with suppress(OSError):
            files = {file: file.stat() for file in self._store.folder.glob("builds/*.wgb")}
            room = MOST_BYTES
            for file, status in sorted(files.items(), key=lambda item: -item[1].st_mtime_ns):
                if status.st_size > room or time.time() - status.st_mtime > MOST_SECONDS:
                    _remove(file)
                else:
                    room -= status.st_size


def explain(interrupt: KeyboardInterrupt, kept: int) -> None:
    """It stays the same exception, which stops a program or a notebook as ever."""
    what = f"{plural(kept, 'build')} kept, for the next run to reuse" if kept else "no build kept"
    interrupt.args = (f"The sweep was interrupted: {what}.",)
    # IPython shows these lines in place of the traceback.
    vars(interrupt)["_render_traceback_"] = partial(list, interrupt.args)


def _remove(file: Path) -> None:
    for path in (file, file.with_suffix(".json")):
        with suppress(OSError):
            path.unlink()
