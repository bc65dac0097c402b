"""The folder that keeps records, with the builds behind them.

A record is one JSON file, named after a digest of its origin and after its rounds, and written
atomically. An interrupted run loses no build, and processes can share a folder without locks.
"""

import gzip
import hashlib
import json
import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from wgbench.errors import FormatError
from wgbench.files import PathLike, reading, replacing
from wgbench.records._fields import (
    BUILD_IDENTITY,
    FORMAT,
    TIME_IDENTITIES,
    WHAT_WAS_MEASURED,
    Record,
)

BUNDLE = "records.jsonl.gz"


class RecordStore:
    """A folder of records, such as a sweep's `store` or a run's `records/`. Iterate to read them.

    Args:
        folder: It need not exist yet.

    Example:
        >>> _ = wgbench.sweep("synthetic:nodes=1000", "plain", store="kept", budget=0)
        >>> [record["spec"] for record in RecordStore("kept")]
        ['plain']
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def find(self, wanted: Record) -> Record | None:
        """The latest stored record with the same origin as `wanted`."""
        found = self.find_together([wanted])
        return found[0] if found else None

    def find_together(self, wanted: Sequence[Record]) -> list[Record] | None:
        """A record for each of `wanted`, from the latest rounds that timed them all."""
        stems = [_stem(record) for record in wanted]
        for _, files in sorted(self._by_rounds().items(), reverse=True):
            if all(stem in files for stem in stems):
                found = [record for stem in stems if (record := read_record(files[stem]))]
                if [_stem(record) for record in found] == stems:
                    return found
        return None

    def latest_times(
        self, wanted: Sequence[Record], machines: Sequence[Record]
    ) -> list[Record] | None:
        """As `find_together`, for the first of these machines that has timed them all."""
        found = (self.find_together([each | at for each in wanted]) for at in machines)
        return next(filter(None, found), None)

    def latest_build(self, wanted: Record, machines: Sequence[Record]) -> Record | None:
        """Likewise for `find_build`."""
        return next(filter(None, (self.find_build(wanted | at) for at in machines)), None)

    def add(self, record: Record) -> None:
        _write(self.record_file(record), record)

    def record_file(self, record: Record) -> Path:
        name = "-".join(filter(None, [_stem(record), record.get("rounds")]))
        return self.folder / f"{name}.json"

    def add_together(self, records: Sequence[Record]) -> None:
        """Add the records of one set of rounds. Earlier rounds that timed nothing else go."""
        for record in records:
            self.add(record)
        stems = set(map(_stem, records))
        for rounds, files in self._by_rounds().items():
            if records and rounds < records[0]["rounds"] and files.keys() <= stems:
                _remove(*files.values())

    def find_build(self, wanted: Record) -> Record | None:
        """The sizes and build times of a proven build, if its file is still there."""
        file = self.build_file(wanted)
        with reading(file):
            found = read_record(file.with_suffix(".json")) if file.exists() else None
        return found if found is not None and self.build_file(found) == file else None

    def add_build(self, record: Record, file: Path) -> None:
        """Note that `file` is proven. Older builds of the same thing go, proven or not."""
        kept = self.build_file(record)
        if file != kept:  # it was named before anyone knew which machine would build it
            with suppress(OSError):
                file.replace(kept)
        _write(kept.with_suffix(".json"), record)
        subject = kept.stem.rpartition("-")[0]
        _remove(*(path for path in kept.parent.glob(f"{subject}-*") if path.stem != kept.stem))

    def build_file(self, record: Record) -> Path:
        digests = [_digest(record, names) for names in (WHAT_WAS_MEASURED, BUILD_IDENTITY)]
        return self.folder / "builds" / f"{record['method']}-{'-'.join(digests)}.wgb"

    def __iter__(self) -> Iterator[Record]:
        yield from filter(None, map(read_record, sorted(self.folder.glob("*.json"))))
        with reading(path := self.folder / BUNDLE):
            try:
                lines = gzip.decompress(path.read_bytes()).splitlines() if path.exists() else []
            except (EOFError, zlib.error) as error:
                raise FormatError(f"{path} is damaged: {error}") from error
        yield from filter(None, (_parse(line, path) for line in lines))

    def builds(self) -> Iterator[Record]:
        """The sizes and build times of the proven builds."""
        return iter(RecordStore(self.folder / "builds"))

    def add_bundle(self, records: Iterable[Record]) -> None:
        """Write records as one file, to be passed on. They can be read, and are never reused."""
        lines = (json.dumps(record) + "\n" for record in records)
        with replacing(self.folder / BUNDLE) as temporary:
            temporary.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))

    def _by_rounds(self) -> dict[str, dict[str, Path]]:
        """The files by rounds and by stem. One of format 1 has rounds of its own."""
        files: dict[str, dict[str, Path]] = defaultdict(dict)
        with reading(self.folder):
            for path in self.folder.glob("*-*.json"):
                method, digest, *rounds = path.stem.split("-")
                files["".join(rounds) or f"-{path.stem}"][f"{method}-{digest}"] = path
        return files


def _stem(record: Record) -> str:
    names = TIME_IDENTITIES[record.get("format", FORMAT)]
    return f"{record['method']}-{_digest(record, names)}"


def _digest(record: Record, names: Sequence[str]) -> str:
    identity = json.dumps([record.get(name) for name in names], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:20]


def _write(path: Path, record: Record) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def read_record(path: Path) -> Record | None:
    with reading(path):
        try:
            data = path.read_bytes()
        except FileNotFoundError:  # another process has just replaced it
            return None
    return _parse(data, path)


def _parse(data: bytes, path: Path) -> Record | None:
    try:
        record = json.loads(data)
        is_newer = record["format"] > FORMAT
        if not is_newer:
            record["method"], record["bits"]
    except (ValueError, KeyError, TypeError):
        warnings.warn(f"{path} is not a sound record, and is passed over", stacklevel=2)
        return None
    if is_newer:
        raise FormatError(f"{path} has record format {record['format']}: upgrade wgbench")
    return record
