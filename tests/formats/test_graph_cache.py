"""The cache of large decoded BVGraphs, with "large" set to nothing."""

import os
import subprocess
import sys

import pytest
from models import is_mapped
from write_saved_files import FOLDER, SOURCE

import wgbench
from wgbench.formats import bvgraph, graph_cache


@pytest.fixture
def graph():
    return wgbench.load(SOURCE)


@pytest.fixture
def source(graph, tmp_path, monkeypatch):
    wgbench.save(graph, tmp_path / "g.graph")
    monkeypatch.setattr(graph_cache, "MIN_EDGES", 0)
    monkeypatch.setattr(graph_cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "g.graph"


def entries(source):
    return list(source.parent.glob("cache/graphs/*"))


def test_the_second_load_maps_everything_and_decodes_nothing(graph, source, monkeypatch):
    wgbench.load(source)
    monkeypatch.setattr(bvgraph, "_decode", None)
    again = wgbench.load(source)
    assert all(map(is_mapped, (again.indptr, again.indices, again.labels.data)))
    assert (
        vars(again)["digest"] == wgbench.Graph(again.indptr, again.indices).digest == graph.digest
    )
    assert vars(again.labels)["digest"] == graph.labels.digest
    assert (list(again.labels), again.name) == (list(graph.labels), "g (synthetic)")


def test_small_graphs_are_not_cached(graph, source, monkeypatch):
    monkeypatch.setattr(graph_cache, "MIN_EDGES", graph.num_edges + 1)
    assert wgbench.load(source) == graph and not entries(source)


def test_a_change_that_keeps_sizes_and_times_is_seen(source):
    for target, labels in [(1, "abc"), (1, "abd"), (2, "abd")]:
        graph = wgbench.Graph.from_edges([0], [target], labels=labels)
        wgbench.save(graph, source)
        for path in source.parent.glob("g.*"):
            os.utime(path, (0, 0))
        loaded = wgbench.load(source)
        assert (loaded, loaded.labels) == (graph, list(labels))
    source.with_suffix(".urls.gz").unlink()
    assert wgbench.load(source).labels is None
    source.with_suffix(".offsets").write_bytes(b"\xff")
    with pytest.raises(wgbench.Error, match="stale"):
        wgbench.load(source)
    assert len(entries(source)) == 1


def test_a_damaged_entry_is_written_again(graph, source):
    wgbench.load(source)
    (entry,) = entries(source)
    sound = entry.read_bytes()
    for damaged in (b"", sound[:-100], sound[:-50] + b"?" + sound[-49:]):
        entry.write_bytes(damaged)
        assert list(wgbench.load(source).labels) == list(graph.labels)
        assert entry.read_bytes() == sound


def test_a_cache_that_cannot_be_written_is_done_without(graph, source):
    (source.parent / "cache").write_text("a file is in the way")
    assert wgbench.load(source) == graph


def test_entries_unused_for_a_month_are_removed(graph, source):
    wgbench.load(source)
    (old,) = entries(source)
    os.utime(old, (0, 0))
    wgbench.save(graph, source.with_stem("h"))
    wgbench.load(source.with_stem("h"))
    assert len(entries(source)) == 1 and not old.exists()


WRITER = """
import sys, pathlib, wgbench
from wgbench.records._store import RecordStore
from wgbench.formats import graph_cache

folder, me = pathlib.Path(sys.argv[1]), sys.argv[2]
graph = wgbench.load(folder / "g")
compressed = wgbench.compress(graph, "plain")
graph_cache.MIN_EDGES, graph_cache.cache_folder = 0, lambda: folder / "cache"
print(flush=True)
input()
for i in range(60):
    for entry in folder.glob("cache/graphs/*.safetensors") if i % 2 else ():
        entry.unlink(missing_ok=True)
    assert (wgbench.load(folder / "g").indices == graph.indices).all()
    compressed.save(folder / "both.wgb")
    assert wgbench.open(folder / "both.wgb").num_edges == graph.num_edges
    for spec in (f"{me}{i}", f"both{i}"):
        RecordStore(folder / "records").add({"format": 1, "method": "m", "spec": spec, "bits": i})
"""


def test_two_processes_share_a_cache_a_saved_file_and_a_store(source):
    from wgbench.records._store import RecordStore

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": FOLDER.parent.parent}
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER, source.parent, me], **pipes) for me in "ab"
    ]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        os.write(writer.stdin.fileno(), b"\n")
    for writer in writers:
        writer.communicate(timeout=120)
    assert [writer.returncode for writer in writers] == [0, 0]
    assert len(list(RecordStore(source.parent / "records"))) == 180
    assert not list(source.parent.rglob("*.part"))


def test_a_real_crawl_is_large_enough(crawls, tmp_path, monkeypatch):
    monkeypatch.setattr(graph_cache, "cache_folder", lambda: tmp_path)
    first, second = (wgbench.load(crawls / "in-2004") for _ in range(2))
    assert is_mapped(second.indices) and not is_mapped(first.indices)
    assert second.indices.sum(dtype="int64") == 12_755_168_088_443
