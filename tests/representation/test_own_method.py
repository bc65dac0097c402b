"""Methods from outside: the one in the notebook, and those of installed packages."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import wgbench
from wgbench.files import PACKAGE, notebook_folder
from wgbench.methods.plain import Plain
from wgbench.representation.registry import unregister

PLUGIN = """
import numpy as np
import wgbench
from wgbench.methods.plain import Plain

{decorator}
class Mine(Plain):
    name = {name!r}
{ending}
"""

PADDED_BUILD = """
    def build(graph, params):
        lists = Plain.build(graph, params)
        return lists._replace(targets=np.pad(lists.targets, (0, spare())))
"""


def code_cells():
    notebook = json.loads((notebook_folder() / "11-your-own-method.ipynb").read_text())
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def test_the_notebook_is_under_forty_lines_without_its_mistake():
    cells = [cell for cell in code_cells() if "Unpadded" not in cell]
    lines = [line for cell in cells for line in cell.splitlines() if line.strip()]
    assert len(lines) < 40


def test_running_the_cell_again_replaces_the_method(small_crawl, tmp_path, capsys):
    imports, *others = code_cells()
    [definition] = [cell for cell in others if "class Xor" in cell]
    [mistake] = [cell for cell in others if "class Unpadded" in cell]
    kernel = {"__name__": "__main__"}
    exec(imports, kernel)

    def define_and_sweep(old="", new=""):
        assert old in definition
        exec(definition.replace(old, new), kernel)
        return wgbench.sweep(small_crawl, "xor", store=tmp_path, budget=0, progress=False).iloc[0]

    try:
        first = define_and_sweep()
        assert "pass" in wgbench.check_method("xor")
        exec(mistake, kernel)
        unregister("unpadded")
        assert "outside an array" in capsys.readouterr().out
        earlier = wgbench.compress(small_crawl, "xor")

        padded = define_and_sweep("stream.PADDING", "stream.PADDING + 100")
        assert (padded.bits, padded.reused) == (first.bits + 800, False)

        broken = define_and_sweep("node ^ change", "node + change")
        assert "wrong answer" in broken.error
        with pytest.raises(wgbench.Error):
            wgbench.check_method("xor")
        assert earlier.to_graph() == small_crawl
    finally:
        unregister("xor")


def test_a_redefined_helper_is_measured_anew(small_crawl, tmp_path):
    kernel = {"__name__": "__main__", "spare": lambda: 0}
    exec(PLUGIN.format(name="mine", decorator="@wgbench.register", ending=PADDED_BUILD), kernel)
    try:
        before = wgbench.sweep(small_crawl, "mine", store=tmp_path, budget=0).iloc[0]
        kernel["spare"] = lambda: 100
        after = wgbench.sweep(small_crawl, "mine", store=tmp_path, budget=0).iloc[0]
    finally:
        unregister("mine")
    assert (after.bits, after.reused) == (before.bits + 3200, False)


def test_a_package_edited_after_its_import_leaves_no_stale_record(tmp_path):
    (tmp_path / "edited").mkdir()
    helper = tmp_path / "edited" / "helper.py"
    helper.write_text("def spare(): return 0")
    source = PLUGIN.format(name="mine", decorator="@wgbench.register", ending=PADDED_BUILD)
    helper.with_name("__init__.py").write_text(f"from edited.helper import spare{source}")

    def sweep_after(edit):
        script = f"""
import pathlib, edited, wgbench
{edit}
graph = wgbench.Graph.from_edges([0], [1])
row = wgbench.sweep(graph, "mine", store={str(tmp_path / "records")!r}, budget=0).iloc[0]
print(row.bits, row.reused)
"""
        result = python(tmp_path, "-c", script)
        assert result.returncode == 0, result.stderr
        bits, reused = result.stdout.split()
        return int(bits), reused == "True"

    old, _ = sweep_after(f"pathlib.Path({str(helper)!r}).write_text('def spare(): return 100')")
    assert [sweep_after(""), sweep_after("")] == [(old + 3200, False), (old + 3200, True)]


def define(**members):
    return wgbench.register(type("Mine", (Plain,), {"name": "mine", **members}))


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"grid": "both_ways=true"}, "tuple of strings"),
        ({"full_grid": ("k=3",)}, "mine parameter"),
        ({"Params": object}, "MethodParameters"),
        ({"scan_kernel": lambda state, scratch, node, out: 0}, "needs a decorator"),
    ],
)
def test_a_slip_in_the_class_is_refused_before_it_stops_other_methods(members, cause):
    with pytest.raises(wgbench.Error, match=cause):
        define(**members)
    assert "mine" not in wgbench.method_names()


def test_the_checks_cover_the_defaults_whatever_the_grid():
    def build(graph, params):
        return Plain.build(graph, params)._replace(targets=np.zeros_like(graph.indices))

    try:
        method = define(grid=(), build=build)
        with pytest.raises(wgbench.Error, match="wrong answer"):
            wgbench.check_method("mine")
        with pytest.raises(wgbench.Error, match="the name of a method"):
            wgbench.check_method(method)
    finally:
        unregister("mine")


def test_statistics_that_cannot_be_stored_fail_only_their_row(small_crawl, tmp_path):
    try:
        define(statistics=lambda self: {"histogram": np.arange(3)})
        frame = wgbench.sweep(small_crawl, ["mine", "plain"], store=tmp_path, budget=0)
    finally:
        unregister("mine")
    assert "histogram" in frame["error"][0] and frame["successors_ns"][1] > 0


def install(folder, module, entry, name=None, decorator="", ending=""):
    source = PLUGIN.format(name=name or module, decorator=decorator, ending=ending)
    (folder / f"{module}.py").write_text(source)
    info = folder / f"{module}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[wgbench.methods]\n{module} = {entry}\n")


def python(folder, *arguments):
    path = os.pathsep.join([str(folder), str(PACKAGE.parent)])
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )


def test_sound_plugins_work_beside_broken_ones(tmp_path):
    registers = "@wgbench.register"
    install(tmp_path, "by_class", "by_class:Mine")
    install(
        tmp_path, "by_module", "by_module", decorator=registers, ending="wgbench.method_names()"
    )
    install(tmp_path, "raises", "raises", decorator=registers, ending="raise OSError('one\\ntwo')")
    install(tmp_path, "exits", "exits", ending="raise SystemExit(3)")
    install(tmp_path, "gone", "no_such_module:Mine")
    install(tmp_path, "no_class", "no_class:wgbench")
    install(tmp_path, "usurper", "usurper:Mine", name="bv")
    install(tmp_path, "twin", "twin:Mine", name="by_class")
    script = """
import json, wgbench
from wgbench.representation.registry import broken_plugins, method_class
graph = wgbench.Graph.from_edges([0], [1])
assert wgbench.compress(graph, "by_class").to_graph() == graph
homes = {name: method_class(name).__module__ for name in wgbench.method_names()}
print(json.dumps([homes, broken_plugins()]))
"""
    result = python(tmp_path, "-c", script)
    assert result.returncode == 0, result.stderr
    homes, broken = json.loads(result.stdout)
    assert set(homes) == {*wgbench.method_names(), "by_class", "by_module"}
    assert (homes["by_class"], homes["bv"]) == ("by_class", "wgbench.methods.bv.method")
    causes = {
        "exits = exits": "SystemExit: 3",
        "gone = no_such_module:Mine": "No module named",
        "no_class = no_class:wgbench": "subclass of wgbench.Representation",
        "raises = raises": "OSError: one two",
        "twin = twin:Mine": "is taken by by_class",
        "usurper = usurper:Mine": "belongs to a built-in method",
    }
    assert list(broken) == list(causes)
    for (entry, cause), line in zip(causes.items(), result.stderr.splitlines(), strict=True):
        assert cause in broken[entry] and entry in line and cause in line


def test_asking_for_a_broken_plugin_gives_its_cause(tmp_path):
    install(tmp_path, "mine", "mine:Mine", ending="import missing_dependency")
    result = python(tmp_path, "-m", "wgbench", "methods", "mine")
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "is broken: ModuleNotFoundError" in result.stderr.splitlines()[-1]


def test_a_plugin_may_be_imported_before_it_is_discovered(tmp_path):
    install(tmp_path, "mine", "mine:Mine", decorator="@wgbench.register")
    result = python(tmp_path, "-c", "import mine, wgbench; assert 'mine' in wgbench.method_names()")
    assert (result.returncode, result.stderr) == (0, "")


def test_damaged_package_metadata_leaves_the_built_in_methods(tmp_path):
    install(tmp_path, "mine", "mine:Mine\na line without an equals sign")
    result = python(tmp_path, "-m", "wgbench", "methods")
    assert result.returncode == 0 and "k2:" in result.stdout
    assert "is left out" in result.stderr
