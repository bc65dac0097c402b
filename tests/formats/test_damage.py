"""Seeded mutations: a damaged file gives a `wgbench.Error`, or a graph that is sound."""

import random
import shutil
import tracemalloc

import pytest
from write_saved_files import FOLDER, SOURCE

import wgbench

pytestmark = pytest.mark.filterwarnings("ignore::wgbench.Notice")


def mutations(data, count, seed=0):
    rng = random.Random(seed)
    for _ in range(count):
        changed, at = bytearray(data), rng.randrange(len(data))
        kind = rng.randrange(6)
        if kind == 0:
            del changed[at:]
        elif kind == 1:
            del changed[at]
        elif kind == 2:
            changed[at : at + 9] = rng.choice([bytes(9), b"\xff" * 9, b"9" * 9, rng.randbytes(9)])
        else:
            changed[at] ^= 1 << rng.randrange(8)
        if changed != data:
            yield bytes(changed)


def outcomes(path, count, load=wgbench.load):
    """What each mutation of a file loads as: None for an error, which must name the file."""
    original, found = path.read_bytes(), []
    for data in mutations(original, count):
        path.write_bytes(data)
        try:
            found.append(load(path))
        except wgbench.Error as error:
            assert str(path.parent) in str(error) and "\n" not in str(error)
            found.append(None)
    path.write_bytes(original)
    return found


@pytest.fixture(scope="module")
def graph():
    return wgbench.load(SOURCE)


@pytest.fixture
def base(graph, tmp_path):
    wgbench.save(graph, tmp_path / "g.graph")
    return tmp_path / "g"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"window": 0, "min_interval": 0},
        {"residual_code": "nibble", "outdegree_code": "delta", "reference_code": "gamma"},
        {"residual_code": "golomb", "block_count_code": "unary", "block_code": "delta"},
    ],
)
def test_mutated_streams(graph, tmp_path, settings):
    wgbench.save(graph, tmp_path / "g.graph", labels=False, **settings)
    (tmp_path / "g.offsets").unlink()
    found = outcomes(tmp_path / "g.graph", 1000)
    assert found.count(None) > len(found) / 2
    for other in filter(None, found):
        assert (other.num_nodes, other.num_edges) == (graph.num_nodes, graph.num_edges)


def test_every_truncation_of_a_stream(base):
    path = base.with_suffix(".graph")
    data = path.read_bytes()
    for size in range(len(data.rstrip(b"\0"))):
        path.write_bytes(data[:size])
        with pytest.raises(wgbench.Error):
            wgbench.load(base)


@pytest.mark.parametrize("ending", [".properties", ".offsets", ".urls.gz"])
def test_mutated_companions_never_change_the_graph(graph, base, ending):
    found = outcomes(base.with_suffix(ending), 400, lambda path: wgbench.load(base))
    assert None in found
    assert all((other, other.labels) == (graph, graph.labels) for other in filter(None, found))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("nodes", None, "'nodes' is missing"),
        ("arcs", None, "'arcs' is missing"),
        ("nodes", 149, "does not match"),
        ("nodes", 151, "does not match"),
        ("nodes", -1, "natural number"),
        ("nodes", 2**31 - 1, "cannot hold"),
        ("nodes", 2**31, "2\\^31"),
        ("arcs", 10**15, "edges, not"),
        ("windowsize", 10**20, "at most"),
        ("zetak", 0, "at least"),
        ("compressionflags", "RESIDUALS_PI5", "not supported"),
    ],
)
def test_wrong_properties_cost_no_memory(base, key, value, message):
    path = base.with_suffix(".properties")
    lines = [line for line in path.read_text().splitlines() if not line.startswith(f"{key}=")]
    path.write_text("\n".join(lines + ([] if value is None else [f"{key}={value}"])))
    tracemalloc.start()
    try:
        with pytest.raises(wgbench.Error, match=message):
            wgbench.load(base)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_a_missing_setting_is_named_when_its_default_does_not_fit(graph, tmp_path):
    wgbench.save(graph, tmp_path / "g.graph", min_interval=2)
    path = tmp_path / "g.properties"
    path.write_text(path.read_text().replace("minintervallength=2\n", ""))
    with pytest.raises(wgbench.Error, match="lacks minintervallength"):
        wgbench.load(path)


def test_files_that_do_not_belong(graph, base, tmp_path):
    wgbench.save(graph.transpose(), tmp_path / "other.graph")
    shutil.copy(tmp_path / "other.offsets", base.with_suffix(".offsets"))
    with pytest.raises(wgbench.Error, match=r"g\.offsets is stale"):
        wgbench.load(base)
    base.with_suffix(".graph").write_text("\n<html><body>404 Not Found</body></html>")
    with pytest.raises(wgbench.Error, match="HTML"):
        wgbench.load(base)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\r", " \r\n", "\n\n"])
def test_companions_that_an_editor_saved_again(graph, base, encoding, end):
    lines = base.with_suffix(".properties").read_text().splitlines()
    for ending, content in {".properties": lines, ".urls": graph.labels}.items():
        base.with_suffix(ending).write_bytes((end.join(content) + end).encode(encoding))
    assert wgbench.load(base).labels == graph.labels


@pytest.mark.parametrize("name", ["plain.wgb", "k2.wgb", "bv+both_ways=true.wgb"])
def test_no_mutation_of_a_saved_file_goes_unnoticed(tmp_path, name):
    path = shutil.copyfile(FOLDER / name, tmp_path / name)
    assert set(outcomes(path, 600, wgbench.open)) == {None}


@pytest.mark.parametrize("name", ["g.txt.gz", "g.txt.bz2", "g.mtx.xz", "g.npz"])
def test_mutated_files_with_checksums_never_change_the_graph(graph, tmp_path, name):
    wgbench.save(graph, tmp_path / name)
    assert set(outcomes(tmp_path / name, 120)) - {graph} == {None}


@pytest.mark.parametrize(
    "name", ["g.txt", "g.csv", "g.mtx", "g.txt.zst", "g.graph-txt", "g.parquet"]
)
def test_mutated_files_without_checksums_fail_cleanly(tmp_path, name):
    small, path = (
        wgbench.Graph.from_edges([0, 0, 1, 2], [1, 2, 2, 0], labels="abc"),
        tmp_path / name,
    )
    if name == "g.parquet":
        small.to_pandas(labels=True).to_parquet(path)
    elif name == "g.graph-txt":
        path.write_text("3\n1 2\n2\n0\n")
    else:
        wgbench.save(small, path, labels=name == "g.csv")
    assert wgbench.load(path) == small
    assert None in outcomes(path, 250)


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz", ".zst"])
def test_compressed_text_that_is_cut_short(graph, tmp_path, suffix):
    path = tmp_path / f"g.csv{suffix}"
    wgbench.save(graph, path)
    path.write_bytes(path.read_bytes()[:-3])
    with pytest.raises(wgbench.Error, match="cut short"):
        wgbench.load(path)


def test_unknown_datasets_suggest_the_nearest(tmp_path, monkeypatch):
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path))
    for name, message in [
        ("uk2002", "did you mean 'uk-2002'"),
        ("uk-2002", "wgbench fetch uk-2002"),
        (tmp_path, "holds no graph file"),
        ("x" * 5000, "no such file"),
    ]:
        with pytest.raises(wgbench.Error, match=message):
            wgbench.load(name)
