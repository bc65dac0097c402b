"""The kernel cache, on a copy of the package that the tests may edit."""

import os
import shutil
import subprocess
import sys
import threading

import pytest

import wgbench
from wgbench.files import PACKAGE
from wgbench.runtime import announcements

CALLEE = "from wgbench.runtime import inline_kernel\n@inline_kernel\ndef answer():\n    return {}\n"
CALLER = """
from wgbench.callee import answer
from wgbench.runtime import kernel
@kernel
def ask():
    return answer()
"""
REPORT = "from wgbench.caller import ask; print(ask(), len(ask.stats.cache_hits))"


@pytest.fixture
def project(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "wgbench", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "wgbench/callee.py").write_text(CALLEE.format(1))
    (tmp_path / "wgbench/caller.py").write_text(CALLER)
    return tmp_path


def answer_and_hits(project, cache, **settings):
    environment = os.environ | {"WGBENCH_CACHE": str(cache), "PYTHONPATH": str(project)}
    command = [sys.executable, "-B", "-c", REPORT]
    return subprocess.check_output(
        command, cwd=project, env=environment | settings, text=True
    ).split()


def test_an_edited_callee_or_a_damaged_entry_is_compiled_again(project):
    cache = project / "cache"
    assert answer_and_hits(project, cache) == ["1", "0"]
    assert answer_and_hits(project, cache) == ["1", "1"]
    (project / "wgbench/callee.py").write_text(CALLEE.format(2))
    assert answer_and_hits(project, cache) == ["2", "0"]
    for entry in cache.glob("kernels/*/*.bin"):
        entry.write_bytes(entry.read_bytes()[:-9])
    assert answer_and_hits(project, cache) == ["2", "0"]


def test_an_import_inside_a_function_does_not_make_kernels_stale(project):
    lazy = "def convenience():\n    from wgbench.later import nothing\n"
    (project / "wgbench/caller.py").write_text(CALLER + lazy)
    for text, hits in [("nothing = 1", "0"), ("nothing = 2", "1")]:
        (project / "wgbench/later.py").write_text(text)
        assert answer_and_hits(project, project / "cache") == ["1", hits]


def test_unoptimized_code_is_not_handed_to_a_normal_run(project):
    assert answer_and_hits(project, project / "cache", NUMBA_OPT="0") == ["1", "0"]
    assert answer_and_hits(project, project / "cache") == ["1", "0"]


def test_kernels_run_where_no_cache_can_be_written(project):
    (project / "file").touch()
    assert answer_and_hits(project, project / "file" / "cache") == ["1", "0"]


def test_someone_elses_inlined_kernel_can_print(capsys):
    @wgbench.inline_kernel
    def traced(number):
        print("at", number)
        return number + 1

    assert wgbench.query_kernel(lambda number: traced(number))(4) == 5
    assert capsys.readouterr().out == "at 4\n"


@pytest.mark.parametrize(("patience", "lines"), [(0, 1), (600, 0)])
def test_only_a_long_compilation_says_what_it_is_and_only_once(
    patience, lines, monkeypatch, caplog
):
    monkeypatch.setattr(announcements, "PATIENCE", patience)
    monkeypatch.setattr(announcements, "_wait", announcements._Wait())

    @wgbench.kernel
    def double(number):
        return 2 * number

    threads = threading.active_count()
    assert (double(1), double(1.5)) == (2, 3) and threading.active_count() == threads
    assert [message.count("double") for message in caplog.messages] == [1] * lines


def test_installations_share_the_cache_and_old_versions_go(project, tmp_path_factory):
    cache, other = project / "cache", tmp_path_factory.mktemp("other")
    shutil.copytree(project / "wgbench", other / "wgbench")
    assert answer_and_hits(project, cache) == ["1", "0"]
    assert answer_and_hits(other, cache) == ["1", "1"]
    [first] = cache.glob("kernels/*ask*/*.bin")
    for number in range(9):
        (old := first.with_stem(str(number))).touch()
        os.utime(old, (0, 0))
    (other / "wgbench/callee.py").write_text(CALLEE.format(2))
    assert answer_and_hits(other, cache) == ["2", "0"]
    assert first.exists() and len(list(first.parent.iterdir())) == 4
