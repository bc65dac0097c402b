"""`wgbench.load_plugin`, and `--plugin`."""

import sys
from pathlib import Path

import pytest
from probes.plugin import METHOD

import wgbench
from wgbench.cli import main
from wgbench.representation._plugin_files import loaded_plugins

TINY = "synthetic:nodes=300"
pytestmark = pytest.mark.usefixtures("own_registries")


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(METHOD)
    return tmp_path / "mine.py"


def swept():
    row = wgbench.sweep(TINY, "mine", store="kept", timed=False, budget=0, progress=False).iloc[0]
    return row["statistics"]["edition"], row["build_reused"]


def test_a_file_runs_once_and_its_text_versions_its_builds(file):
    assert wgbench.load_plugin("mine.py") is wgbench.load_plugin(file)
    assert loaded_plugins() == [file]
    assert [swept(), swept()] == [(1, False), (1, True)]
    file.write_text(METHOD.replace(": 1", ": 2"))
    assert swept() == (1, True)  # the code that runs is still the first
    wgbench.load_plugin(file)
    assert swept() == (2, False)
    file.write_text(METHOD)
    wgbench.load_plugin(file)
    assert swept()[0] == 1
    file.write_text(METHOD.replace('"mine"', '"renamed"'))
    wgbench.load_plugin(file)
    assert {"mine", "renamed"} & set(wgbench.method_names()) == {"renamed"}


def test_a_file_that_imports_another_of_the_users_is_never_reused(file, monkeypatch):
    monkeypatch.syspath_prepend(file.parent)
    Path("my_helper.py").touch()
    file.write_text(f"import my_helper\n{METHOD}")
    wgbench.load_plugin(file)
    del sys.modules["my_helper"]
    assert [swept(), swept()] == [(1, False), (1, False)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("def f(:", "SyntaxError"), ("raise SystemExit", "Exit")],
)
def test_a_file_that_fails_names_its_line_and_registers_nothing(file, line, cause):
    file.write_text(METHOD + line)
    with pytest.raises(wgbench.Error, match=cause) as raised:
        wgbench.load_plugin("mine.py")
    assert f"mine.py failed at line {METHOD.count(chr(10)) + 1} ({line})" in str(raised.value)
    assert "mine" not in wgbench.method_names() and not loaded_plugins()


def test_the_commands_take_plugins(file, capsys):
    Path("g.txt").write_text("0 1\n0 2\n2 1\n")
    for line, expected in [
        ("methods mine", "mine: Lists of my own."),
        ("compress g.txt mine g.wgb", "g.wgb: mine"),
        ("query g.wgb 0", "1 2"),
        ("info g.wgb", "mine"),
        ("index build g.txt g.wgi --spec mine", "method mine"),
        ("index query g.wgi 2", "2\t1"),
        ("bench g.txt mine --budget 0 --store kept", "mine"),
    ]:
        assert main(line.split()) == 1
        assert main([*line.split(), "--plugin", "mine.py"]) == 0
        assert expected in capsys.readouterr().out
        wgbench.representation.registry.unregister("mine")
    assert main(["methods", "--plugin", "absent.py"]) == 1
    assert "absent.py: no such file" in capsys.readouterr().err


def test_reproduce_passes_on_what_to_compare(file, monkeypatch):
    asked = {}
    monkeypatch.setattr(
        "wgbench.reproduce.reproduction.reproduce", lambda *_, **given: asked.update(given) or []
    )
    flags = "--plugin mine.py --methods mine bv:window=3 --orderings bfs --budget 0"
    assert main(["reproduce", "--datasets", TINY, *flags.split()]) == 0
    assert (asked["methods"], asked["orderings"]) == (("mine", "bv:window=3"), ("bfs",))
    assert (asked["plugins"], asked["budget"]) == ((Path("mine.py"),), 0)
