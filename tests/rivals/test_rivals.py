"""What needs no Java or Rust. `make test-rivals` builds and tests the real ones."""

import json
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import wgbench
from wgbench.cli import main
from wgbench.files import PACKAGE, checkout
from wgbench.rivals import _building
from wgbench.rivals._drivers import SOURCES
from wgbench.study._study import Study

pytestmark = pytest.mark.xdist_group("external")
needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="arrays needs a C compiler")

TINY = "synthetic:nodes=500"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Where rivals are built. The kernels keep their usual cache."""
    monkeypatch.setattr(_building, "cache_folder", lambda: tmp_path / "a cache")
    return tmp_path / "a cache/rivals"


@pytest.fixture
def no_tools(monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A copy of the C driver, to edit."""
    monkeypatch.setattr(_building, "SOURCES", shutil.copytree(SOURCES, tmp_path / "sources"))
    return tmp_path / "sources/arrays/arrays.c"


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("webgraph-rust", "unknown rival 'webgraph-rust' .did you mean 'webgraph_rs'"),
        ("webgraph-java:windw=3", "did you mean 'window'"),
        ("webgraph_rs:max_ref=-2", "at least -1"),
        ("webgraph-rs:both_ways=maybe", "true or false"),
        ("arrays:window=3", "unknown arrays parameter 'window'"),
        (["arrays"], "a spec is a string"),
    ],
)
def test_a_mistake_is_named_before_anything_is_built(spec, cause, home):
    with pytest.raises(wgbench.Error, match=cause):
        wgbench.rivals.get("arrays", spec)
    assert not home.exists()


@pytest.mark.parametrize("both_ways", [False, True])
def test_the_curves_have_the_settings_of_ours(both_ways):
    ours = wgbench.grid_specs("bv", both_ways=both_ways)
    theirs = [
        spec.replace("bv", name) for name in ("webgraph_java", "webgraph_rs") for spec in ours
    ]
    arrays = "arrays" + ":both_ways=true" * both_ways
    assert wgbench.rivals.grid_specs(both_ways=both_ways) == [*theirs, arrays]


def test_without_tools_bench_says_what_to_install_and_goes_on(no_tools, tmp_path, capsys):
    words = ["bench", TINY, "plain", "--rivals", "--budget=0", "--json", f"--store={tmp_path}"]
    assert main(words) == 0
    printed = capsys.readouterr()
    assert [row["spec"] for row in json.loads(printed.out)] == ["plain"]
    java, rust, arrays = printed.err.splitlines()
    assert "and Maven" in java and "install Rust" in rust and "install a C compiler" in arrays


@needs_cc
def test_a_rival_is_built_once_and_then_needs_no_compiler(monkeypatch, capsys):
    first = wgbench.rivals.get("arrays:both_ways=yes", "arrays", "arrays:both_ways=false")
    assert [rival.spec for rival in first] == ["arrays:both_ways=true", "arrays"]
    assert capsys.readouterr().err.count("building arrays") == 1
    monkeypatch.setenv("PATH", "")
    with pytest.warns(wgbench.Notice, match="no cargo"):
        [again] = wgbench.rivals.get("webgraph-rs", "arrays")
    assert again.code_version() == first[1].code_version() and not capsys.readouterr().err


@needs_cc
def test_another_source_or_cpu_gets_another_build(source, monkeypatch):
    versions = [wgbench.rivals.get("arrays")[0].code_version()]
    source.write_text(source.read_text().replace("out of memory", "no memory"))
    versions.append(wgbench.rivals.get("arrays")[0].code_version())
    monkeypatch.setattr(_building, "_cpu", lambda: ("another",))
    versions.append(wgbench.rivals.get("arrays")[0].code_version())
    assert len(set(versions)) == 3


@needs_cc
def test_a_failed_build_leaves_only_its_log(source, home):
    source.write_text("#error this is broken\n")
    with pytest.warns(wgbench.Notice, match="cc failed to build arrays") as caught:
        assert wgbench.rivals.get("arrays") == []
    [log] = home.iterdir()
    assert str(caught[0].message).endswith(str(log)) and "this is broken" in log.read_text()


@needs_cc
def test_a_cache_that_cannot_be_written_is_one_line(home):
    home.parent.touch()
    with pytest.warns(wgbench.Notice, match="arrays cannot be built in"):
        assert wgbench.rivals.get("arrays") == []


@needs_cc
def test_an_interrupted_build_is_not_taken_for_a_whole_one(home, monkeypatch):
    def interrupted(command, cwd, **_):
        (cwd / "bin/arrays").write_text("half")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(subprocess, "call", interrupted)
        wgbench.rivals.get("arrays")
    assert [path.suffix for path in home.iterdir()] == [".log"]


@needs_cc
def test_builds_at_the_same_time_end_with_one_product(home):
    with ThreadPoolExecutor(3) as pool:
        [command] = {rival.command for [rival] in pool.map(wgbench.rivals.get, ["arrays"] * 3)}
    assert [path for path in home.iterdir() if path.is_dir()] == [Path(command[0]).parent]


@needs_cc
def test_studies_that_share_their_times_time_a_rival_once(tmp_path):
    first = Study(TINY, tmp_path, rivals="arrays", times=tmp_path / "times")
    first.budget = 0
    specs = ["plain", *first.rival_specs(), *first.rival_specs(both_ways=True)]
    first.plan(specs)
    first.time_plan()
    rounds = first.sweep(["plain"])["rounds"][0]
    second = Study(TINY, tmp_path, times=tmp_path / "times")
    second.budget = 0
    frame = second.sweep(specs)
    assert frame["rounds"].tolist() == [rounds] * 3
    assert frame["predecessors_ns"].notna().tolist() == [False, False, True]


def test_a_plan_counts_the_rivals_and_builds_none(tmp_path, home, capsys):
    counts = []
    for flags in ([], ["--rivals"]):
        words = ["reproduce", "--plan", "--datasets", TINY, "--notebooks", "13", *flags]
        assert main([*words, f"--output={tmp_path}"]) == 0
        [line] = [line for line in capsys.readouterr().out.splitlines() if "in all" in line]
        counts.append(int(line.split()[3]))
    assert counts[1] - counts[0] == 2 * len(wgbench.rivals.grid_specs())
    assert not home.exists()


def test_the_wheel_has_the_drivers(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=checkout(), check=True, capture_output=True)
    files = [path.relative_to(PACKAGE.parent) for path in SOURCES.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".c", ".java", ".xml", ".rs", ".toml"}
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {path.as_posix() for path in files} <= set(wheel.namelist())


def test_the_package_is_loaded_on_first_use():
    code = "import sys, wgbench; assert 'wgbench.rivals' not in sys.modules; wgbench.rivals.get"
    subprocess.run([sys.executable, "-c", code], check=True)
