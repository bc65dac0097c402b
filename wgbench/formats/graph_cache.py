"""Large decoded graphs, kept in the cache folder so that later loads only map them.

A source has one entry, which carries a hash of the source's bytes and a checksum of its own.
An entry that fails either is written again. Entries are replaced atomically and need no locks.
"""

import os
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import xxhash

from wgbench.errors import Error
from wgbench.files import cache_folder, remove_orphans
from wgbench.graph import Graph
from wgbench.representation import container
from wgbench.representation.saved import label_arrays, stored_labels
from wgbench.runtime import Array
from wgbench.runtime.budget import is_in_force
from wgbench.runtime.sources import source_digest

MIN_EDGES = 2**24  # a smaller graph decodes in less time than wgbench takes to import
_KEPT_DAYS = 30


def cached(source: Path, files: Mapping[str, Array], decode: Callable[[], Graph]) -> Graph:
    """The graph that `decode` makes of `files`, which are the contents of `source`."""
    place = xxhash.xxh3_64_hexdigest(os.fsencode(source.absolute()))
    entry = cache_folder() / "graphs" / f"{place}.safetensors"
    origin = {name: xxhash.xxh3_128_hexdigest(data) for name, data in files.items()}
    origin["reader"] = source_digest(["wgbench.formats.bvgraph"])
    with suppress(Error):
        if (graph := _load(entry, origin)) is not None:
            return graph
    graph = decode()
    with suppress(OSError, Error):
        _store(entry, origin, graph)
        if is_in_force():  # which frees its memory and its scratch files
            return _load(entry, origin) or graph
    return graph


def _load(entry: Path, origin: dict[str, str]) -> Graph | None:
    description, arrays = container.read(entry)
    if description.get("origin") != origin:
        return None
    graph = Graph(
        arrays["indptr"], arrays["indices"], stored_labels(arrays), **description["graph"]
    )
    graph.digest = description["digest"]
    if graph.labels is not None:
        graph.labels.digest = description["labels_digest"]
    with suppress(OSError):
        os.utime(entry)
    return graph


def _store(entry: Path, origin: dict[str, str], graph: Graph) -> None:
    arrays = {"indptr": graph.indptr, "indices": graph.indices}
    if graph.labels is not None:
        arrays |= label_arrays(graph.labels)
    entry.parent.mkdir(parents=True, exist_ok=True)
    remove_orphans(entry.parent, ".", ".part")  # before the free space is judged
    _remove_unused(entry.parent)
    if shutil.disk_usage(entry.parent).free < 2 * sum(array.nbytes for array in arrays.values()):
        return  # a cache must not be what fills the disk
    description = {
        "content": "cached graph",
        "origin": origin,
        "graph": {"name": graph.name, "synthetic": graph.synthetic},
        "digest": graph.digest,
        "labels_digest": None if graph.labels is None else graph.labels.digest,
    }
    container.write(entry, description, arrays, durable=False)


def _remove_unused(folder: Path) -> None:
    for path in [*folder.glob("*.safetensors"), *folder.glob(".*.part")]:
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_DAYS * 86400:
                path.unlink()
