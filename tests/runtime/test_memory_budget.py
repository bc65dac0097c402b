"""Work under a memory budget: the same bytes, little memory, clear errors and no litter."""

import gzip
import os
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import wgbench
from wgbench import files
from wgbench.errors import BudgetError, FileAccessError
from wgbench.formats import graph_cache, text
from wgbench.runtime import allocator, budget
from wgbench.runtime.threads import parallel_map
from wgbench.transposition import reversed_lists

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="arrays go to disk only on Linux")

LARGE = 4096
SPECS = [
    "bv:both_ways=true",
    "k2",
    "k2:leaves=dac,top_levels=2",
    "stripes:both_ways=true",
    "stripes:height=8",
    "packed",
]


def is_in_scratch_file(array):
    """By the kernel's own list of this process's mappings."""
    for line in Path("/proc/self/maps").read_text().splitlines():
        start, end = (int(x, 16) for x in line.split()[0].split("-"))
        if start <= array.ctypes.data < end:
            return "/scratch/" in line and line.endswith("(deleted)")
    raise AssertionError("the array is nowhere")


@pytest.fixture(scope="module")
def graph():
    return wgbench.load("synthetic:nodes=60000,seed=3")  # more than two ranges of rows


@pytest.fixture
def tighten(monkeypatch, tmp_path):
    """After this is called, every array of a few kilobytes goes to a file."""

    def tighten(setting="1kB"):
        monkeypatch.setenv("WGBENCH_MEMORY", setting)
        monkeypatch.setattr(budget, "LARGE", LARGE)
        monkeypatch.setattr(budget, "scratch_home", lambda: tmp_path / "scratch")
        (tmp_path / "scratch").mkdir(exist_ok=True)

    return tighten


@pytest.fixture
def full_disk():
    """No file may grow past a megabyte."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    yield lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, before[1]))
    resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_arrays_in_files_behave_as_any_others_and_outlive_the_block(tighten, tmp_path):
    tighten()
    with budget.within_budget(10**9):
        squares, zeros, small = np.arange(10**5) ** 2, np.zeros(10**5), np.arange(5)
        grown = np.arange(5)
        grown.resize(10**5, refcheck=False)
        with pytest.raises(ZeroDivisionError):
            [np.ones(10**5), 1 // 0]  # the array is freed while the exception is raised
    assert all(map(is_in_scratch_file, (squares, zeros, grown)))
    assert not any(map(is_in_scratch_file, (small, squares + 1)))
    assert (squares[-1], zeros.any(), grown.sum()) == (99_999**2, False, 10)
    grown.resize(3, refcheck=False)
    assert grown.tolist() == [0, 1, 2] and not list((tmp_path / "scratch").iterdir())


def test_memory_is_used_first_and_is_given_back(tighten, monkeypatch):
    tighten("1GiB")
    monkeypatch.setattr(budget, "own_memory", lambda: (640 << 20) - 2_500_000)
    held = allocator.accounts()[allocator.HELD]
    with budget.within_budget(10**9):
        arrays = [np.ones(10**6, np.uint8) for _ in range(3)]
        assert [*map(is_in_scratch_file, arrays)] == [False, False, True]
        del arrays
        assert not is_in_scratch_file(np.ones(2 * 10**6, np.uint8))
    assert allocator.accounts()[allocator.HELD] == held


@pytest.mark.parametrize("count", [1, 2])
def test_the_small_results_of_threads_go_to_files_too(tighten, count):
    tighten()
    with wgbench.threads(count), budget.within_budget(10**9):
        found = parallel_map(lambda i: (i, np.full((i % 7, 9), i, np.int16)), range(500))
    assert all(own.shape == (i % 7, 9) and (own == i).all() for i, own in found)
    assert is_in_scratch_file(found[-1][1])


@pytest.mark.parametrize("spec", SPECS)
def test_a_saved_representation_has_the_same_bytes(graph, tighten, tmp_path, spec):
    wgbench.compress(graph, spec).save(tmp_path / "free.wgb")
    tighten()
    compressed = wgbench.compress(graph, spec)
    wgbench.verify(compressed, graph)
    compressed.save(tmp_path / "tight.wgb")
    assert (tmp_path / "free.wgb").read_bytes() == (tmp_path / "tight.wgb").read_bytes()
    decoded = compressed.to_graph()
    assert decoded == graph and is_in_scratch_file(decoded.indices)


def test_a_bvgraph_is_written_and_read_the_same(graph, tighten, tmp_path, monkeypatch):
    wgbench.save(graph, tmp_path / "free" / "g.graph")
    tighten()
    wgbench.save(graph, tmp_path / "tight" / "g.graph")
    for path in (tmp_path / "free").iterdir():
        assert path.read_bytes() == (tmp_path / "tight" / path.name).read_bytes()
    urls = gzip.decompress((tmp_path / "tight" / "g.urls.gz").read_bytes())
    assert urls.decode().splitlines() == list(graph.labels)

    loaded = wgbench.load(tmp_path / "tight" / "g")
    assert (loaded, loaded.labels) == (graph, graph.labels)
    assert all(map(is_in_scratch_file, (loaded.indptr, loaded.indices, loaded.labels.data)))
    monkeypatch.setattr(graph_cache, "MIN_EDGES", 0)
    monkeypatch.setattr(graph_cache, "cache_folder", lambda: tmp_path)
    cached = wgbench.load(tmp_path / "tight" / "g")
    assert np.array_equal(cached.indices, graph.indices) and not is_in_scratch_file(cached.indices)


def test_untidy_urls_are_mended_a_block_at_a_time(small_crawl, tighten, tmp_path, monkeypatch):
    wgbench.save(small_crawl, tmp_path / "g.graph", labels=False)
    ends = ["\n", " \r\n", "\n\n", "\t\n"]
    lines = (url + ends[i % len(ends)] for i, url in enumerate(small_crawl.labels))
    (tmp_path / "g.urls").write_bytes("".join(lines).encode())
    tighten()
    monkeypatch.setattr(text, "BLOCK_BYTES", 500)
    assert wgbench.load(tmp_path / "g").labels == small_crawl.labels


def test_shuffled_part_files_with_repeats_are_sorted_on_disk(graph, tighten, tmp_path, monkeypatch):
    edges = np.column_stack(graph.edges())[:100_000]
    rows = np.random.default_rng(0).permutation(np.concatenate([edges, edges[:7]]))
    (tmp_path / "parts").mkdir()
    for number, part in enumerate(np.array_split(rows, 3)):
        np.savetxt(tmp_path / "parts" / f"part-{number}.txt.gz", part, "%d", "\t")
    tighten()
    monkeypatch.setattr(text, "BLOCK_BYTES", 5000)
    with pytest.warns(wgbench.Notice, match="merged 7 duplicate edges"):
        loaded = wgbench.load(tmp_path / "parts", num_nodes=graph.num_nodes)
    assert np.array_equal(np.column_stack(loaded.edges()), edges)
    assert is_in_scratch_file(loaded.indices)


def test_the_transpose_through_disk_is_scipys(graph, tighten):
    expected = graph.to_scipy().T.tocsr()
    tighten()
    found = graph.transpose()
    assert np.array_equal(found.indptr, expected.indptr)
    assert np.array_equal(found.indices, expected.indices) and is_in_scratch_file(found.indices)


@given(st.integers(1, 40), st.sampled_from([1, 511, 512, 513, 1024, 5000]), st.floats(0, 1))
def test_buckets_suit_any_shape(tighten, rows, columns, density):
    matrix = sparse.random_array((rows, columns), density=density, format="csr", random_state=0)
    expected = matrix.T.tocsr()
    tighten()
    with budget.within_budget(10**9):
        starts, sources = reversed_lists(matrix.indptr.astype(np.int64), matrix.indices, columns)
    assert np.array_equal(starts, expected.indptr) and np.array_equal(sources, expected.indices)


def test_a_method_that_needs_memory_refuses_a_budget_that_was_set(graph, tighten):
    tighten()
    tracemalloc.start()
    with pytest.raises(BudgetError, match=r"repair on .* needs about \d+ MiB .*WGBENCH_MEMORY=1kB"):
        wgbench.compress(graph, "repair")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < graph.indices.nbytes  # it had not started


def test_under_the_default_budget_it_says_so_and_goes_on(small_crawl, tighten, monkeypatch):
    tighten("")
    monkeypatch.setattr(budget, "memory_budget", lambda: 1000)
    with pytest.warns(wgbench.Notice, match="repair on .* cannot work from disk"):
        assert wgbench.compress(small_crawl, "repair").to_graph() == small_crawl


def test_a_full_disk_is_a_clear_error_and_loses_nothing(graph, tighten, full_disk, tmp_path):
    wgbench.save(graph, tmp_path / "g.graph")
    plain = wgbench.compress(graph, "plain")
    before = {path: path.read_bytes() for path in tmp_path.glob("g.*")}
    tighten()
    full_disk()
    for work in (
        graph.transpose,
        lambda: wgbench.load(tmp_path / "g"),
        lambda: wgbench.save(graph, tmp_path / "g.graph", window=0),
        lambda: wgbench.compress(graph, "stripes"),
    ):
        with pytest.raises(FileAccessError, match=r"scratch file of .* too large.*WGBENCH_CACHE"):
            work()
    with pytest.raises(FileAccessError, match=r"cannot write .*g\.graph"):
        plain.save(tmp_path / "g.graph")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_the_default_budget_gives_way_to_a_full_disk(graph, tighten, full_disk, monkeypatch):
    expected = graph.transpose()
    tighten("")
    monkeypatch.setattr(budget, "memory_budget", lambda: 2 * graph.indices.nbytes)
    full_disk()
    assert graph.transpose() == expected


KILLED = """
import os, signal, sys, pathlib, numpy
from wgbench import files
from wgbench.runtime import budget

budget.scratch_home = lambda: pathlib.Path(sys.argv[1])
with budget.within_budget(10**9), files.replacing(pathlib.Path(sys.argv[1], "result")) as part:
    part.write_bytes(scratch := numpy.ones(budget.LARGE, "u1"))
    os.kill(os.getpid(), signal.SIGKILL)
"""


def test_what_a_killed_run_leaves_goes_with_the_next_write(tmp_path):
    settings = os.environ | {"WGBENCH_MEMORY": "1MiB"}
    killed = subprocess.run([sys.executable, "-c", KILLED, tmp_path], env=settings)
    assert killed.returncode == -signal.SIGKILL
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]
    with files.replacing(tmp_path / "first") as first:
        first.write_text("a live process's file stays")
        with files.replacing(tmp_path / "second") as second:
            second.write_text("")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["first", "second"]


def test_the_limits_end_with_the_block(tighten):
    tighten()
    with budget.within_budget(1 << 30):
        array = np.zeros(LARGE)
    assert is_in_scratch_file(array)
    array.resize(4 * LARGE, refcheck=False)
    assert not is_in_scratch_file(array)


@pytest.mark.parametrize("line", ["0::/slurm/job/step", "4:cpu,memory:/slurm/job/step"])
def test_the_default_budget_is_within_the_least_limit_of_the_nested_groups(
    line, tmp_path, monkeypatch
):
    limits = {"": 9000, "slurm": "max", "slurm/job": 3000, "slurm/job/step": 6000, "other": 30}
    for group, limit in limits.items():
        (tmp_path / group).mkdir(exist_ok=True)
        (tmp_path / group / "limit").write_text(f"{limit}\n")
    (tmp_path / "own").write_text(f"9:pids:/other\n{line}\n")
    monkeypatch.delenv("WGBENCH_MEMORY", raising=False)
    monkeypatch.setattr(budget, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(budget, "_GROUP_LIMITS", dict.fromkeys(["", "memory"], (tmp_path, "limit")))
    assert budget.memory_budget() == 1000
