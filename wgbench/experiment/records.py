"""Result records, and the folder that keeps them with the builds behind them.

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
from typing import Any

from wgbench.errors import FormatError
from wgbench.experiment import origin
from wgbench.files import PathLike, reading, replacing
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.rivals._external import External, Subject, method_name
from wgbench.timing._rounds import Protocol
from wgbench.timing._workloads import QUERIES, URL_QUERIES

FORMAT = 3
BUNDLE = "records.jsonl.gz"

Record = dict[str, Any]

_SUBJECT = ("graph_digest", "labels_digest", "ordering_version", "spec")
_CIRCUMSTANCES = (
    "parameters",  # a spec leaves out the defaults, and those may change
    "code",
    "cpu",
    "machine",
    "system",
    "versions",
    "build_threads",
    "bounds_checked",
)
# A stored build or record is reused only if all of these match.
_BUILD_IDENTITY = (*_SUBJECT, *_CIRCUMSTANCES, "seed", "code_generation")
_FORMAT_1_IDENTITY = (*_SUBJECT, *_CIRCUMSTANCES, *Protocol.fields())
_FORMAT_2_IDENTITY = (*_FORMAT_1_IDENTITY, "code_generation")
_IDENTITIES = {1: _FORMAT_1_IDENTITY, 2: _FORMAT_2_IDENTITY, 3: (*_FORMAT_2_IDENTITY, "format")}
# Before format 3, the format alone said how a record was timed.
_EARLIER_PROTOCOLS = {1: "one after another", 2: "short slices"}

# pandas shows the first ten columns of a wide table and the last ten, so the main ones go there.
COLUMNS = (
    "graph",
    "spec",
    "bits_per_edge",
    *(f"{query}_ns" for query in QUERIES),
    "build_s",
    "both_ways",
    "ordering",
    "error",
    "dataset",
    "method",
    *(f"{query}_{detail}" for query in QUERIES for detail in ("spread", "nodes", "edges")),
    "bits",
    "space",
    "text_space",
    "statistics",
    "synthetic",
    *(name for name in _FORMAT_1_IDENTITY if name != "spec"),
    "date",
    "reused",
    *(f"{query}_{figure}" for query in URL_QUERIES for figure in ("ns", "low", "high")),
    "rounds",
    "protocol",
    "disturbed",
    "through_python",
    "build_runs",
    "build_cpu",
    "build_reused",
    "code_generation",
    "isolated_nodes",
    "external",
    *(f"{query}_{end}" for query in (*QUERIES, "build") for end in ("low", "high")),
    "nodes",
    "edges",
)


def new_record(
    graph: Graph, ordering: Ordering, configuration: Subject, protocol: Protocol
) -> Record:
    """What is to be measured. `origin.environment` and the results complete it."""
    if isinstance(configuration, External):
        parameters, code = configuration.settings, configuration.code_version()
    else:
        parameters, code = configuration.params.as_dict(), origin.code_version(configuration.method)
    return {
        "format": FORMAT,
        **graph_fields(graph, ordering),
        "method": method_name(configuration),
        "spec": configuration.spec,
        "parameters": parameters,
        "both_ways": configuration.both_ways,
        "code": code,
        "external": isinstance(configuration, External),
        **protocol.as_dict(),
    }


def graph_fields(graph: Graph, ordering: Ordering) -> Record:
    """The digests are those before the ordering, so a record is found without computing it."""
    return {
        "graph": ordering.graph_name(graph),
        "dataset": graph.name,
        "ordering": ordering.spec,
        "ordering_version": ordering.version,
        "synthetic": graph.synthetic,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "isolated_nodes": graph.num_isolated,
        "graph_digest": graph.digest,
        "labels_digest": None if graph.labels is None else graph.labels.digest,
    }


def protocol_of(record: Record) -> str | None:
    """The way in which it was timed. None if it has no query times."""
    is_timed = any(record.get(f"{query}_ns") for query in QUERIES)
    earlier = _EARLIER_PROTOCOLS.get(record.get("format", FORMAT)) if is_timed else None
    return record.get("protocol", earlier)


def size_in_bytes(record: Record) -> int:
    return (record["bits"] + sum(record["text_space"].values())) // 8


class RecordStore:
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
                found = [record for stem in stems if (record := _read(files[stem]))]
                if [_stem(record) for record in found] == stems:
                    return found
        return None

    def add(self, record: Record) -> None:
        name = "-".join(filter(None, [_stem(record), record.get("rounds")]))
        _write(self.folder / f"{name}.json", record)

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
            found = _read(file.with_suffix(".json")) if file.exists() else None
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
        digests = [_digest(record, names) for names in (_SUBJECT, _BUILD_IDENTITY)]
        return self.folder / "builds" / f"{record['method']}-{'-'.join(digests)}.wgb"

    def __iter__(self) -> Iterator[Record]:
        yield from filter(None, map(_read, sorted(self.folder.glob("*.json"))))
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
    names = _IDENTITIES[record.get("format", FORMAT)]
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


def _read(path: Path) -> Record | None:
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
