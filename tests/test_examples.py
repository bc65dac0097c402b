"""The examples in the docstrings, the README and the docs, and what a docstring must hold."""

import doctest
import importlib
import inspect
import pydoc
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot as plt

import wgbench
from wgbench.cli import main
from wgbench.files import PACKAGE, checkout
from wgbench.report import style
from wgbench.representation import registry

pytestmark = pytest.mark.xdist_group("examples")

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PAGES = [*checkout().glob("*.md"), *sorted(checkout().glob("docs/**/*.md"))]
# A block is run unless the line before it is a comment that says why it cannot be.
BLOCK = re.compile(r"(<!-- not run: .* -->\n)?```(python|pycon|sh)\n((?s:.*?))```")
# What a method's author overrides. `register` has the example for all of them.
HOOKS = {"build", "from_graph", "has_own_predecessors", "new_scan_scratch", "new_scratch"}
HOOKS |= {"memory_needed", "part_for_disk"}
HOOKS |= {"explain_list", "parts", "product_kernels", "states_read", "statistics", "text_space"}


@pytest.fixture(autouse=True)
def playground(tmp_path, monkeypatch, own_registries):
    """An empty folder. Methods that an example registers or restyles are forgotten after it."""
    monkeypatch.chdir(tmp_path)
    for name in ("_LOOKS", "_NAMES"):
        monkeypatch.setattr(style, name, dict(getattr(style, name)))
    yield
    plt.close("all")


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_of_a_module(name):
    module, runner = importlib.import_module(name), doctest.DocTestRunner(optionflags=FLAGS)
    names = vars(module) | {"np": np, "wgbench": wgbench}
    finder = doctest.DocTestFinder()
    kernels = [each.py_func for each in vars(module).values() if hasattr(each, "py_func")]
    own = [module, *(kernel for kernel in kernels if kernel.__module__ == name)]
    found = {each.docstring: each for source in own for each in finder.find(source, globs=names)}
    for example in found.values():
        runner.run(example)
    assert runner.tries == sum(
        len(re.findall(r">>> (?!.*\+SKIP)", line)) for line in inspect.getsourcelines(module)[0]
    )
    assert runner.failures == 0


@pytest.fixture
def small_stand_ins(tmp_path, monkeypatch):
    """The crawls and files that the pages name, and "synthetic" itself, are one small graph."""
    graph = wgbench.load("synthetic:nodes=20000")
    for name in ("cnr-2000-nat", "cnr-2000"):
        wgbench.save(graph, tmp_path / "data" / f"{name}.graph")
    wgbench.save(graph, "links.csv.gz", labels=False)
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path / "data"))
    real = wgbench.datasets.synthetic_crawl
    monkeypatch.setattr(wgbench.datasets, "synthetic_crawl", lambda **s: real(**s) if s else graph)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_of_a_page(page, small_stand_ins):
    """Python blocks run in one namespace. Of the shell's commands, those of wgbench run."""
    names = {"__name__": "__main__"}
    for excuse, language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if excuse:
            continue
        if language == "python":
            exec(code, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names = example.globs
        else:
            for command in re.findall("(?m)^wgbench (.*)", code):
                words = shlex.split(command, comments=True)
                assert main(words + ["--budget=0", "--store=."] * (words[0] == "bench")) == 0, (
                    command
                )


def test_the_guides_take_half_an_hour_to_read():
    guides = [page.read_text(encoding="utf-8") for page in PAGES if page.parent.name == "guides"]
    assert 0 < sum(len(text.split()) for text in guides) <= 5500


def test_the_index_links_to_every_page():
    index = checkout() / "docs/index.md"
    links = re.findall(r"\]\((.*?\.md)\)", index.read_text(encoding="utf-8"))
    linked = {index, *((index.parent / link).resolve() for link in links)}
    assert {page for page in PAGES if page.is_relative_to(index.parent)} <= linked


def public_callables():
    found = {name: getattr(wgbench, name) for name in [*wgbench.__all__, "open"]}
    for name in (
        "algorithms",
        "grammar",
        "jit",
        "orderings",
        "plot",
        "records",
        "rivals",
        "study",
        "succinct",
    ):
        module = importlib.import_module(f"wgbench.{name}")
        found |= {f"{name}.{member}": getattr(module, member) for member in module.__all__}
    for kind in (wgbench.Graph, wgbench.Labels, wgbench.LinkIndex, wgbench.Representation):
        members = (
            name
            for name in (dir if kind is wgbench.LinkIndex else vars)(kind)
            if name[0] != "_" and name not in HOOKS
        )
        found |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in members}
    # A structure's class is a named tuple, and the function that builds it has its example.
    is_structure = lambda each: inspect.isclass(each) and issubclass(each, tuple)  # noqa: E731
    return {name: each for name, each in found.items() if callable(each) and not is_structure(each)}


def test_each_public_callable_documents_its_parameters_its_result_and_an_example():
    lacking = []
    for name, each in public_callables().items():
        each = getattr(each, "py_func", each)
        text, needed = each.__doc__ or "", [">>> "]
        if not (inspect.isclass(each) and issubclass(each, Exception)):
            signature = inspect.signature(each)
            needed += [
                f"{parameter}: " for parameter in signature.parameters if parameter != "self"
            ]
            needed += ["Returns:"] * (signature.return_annotation is not None)
        lacking += [(name, part) for part in needed if part not in text]
    assert lacking == []


def test_help_leads_from_the_package_to_every_method_and_its_paper():
    text = pydoc.render_doc(wgbench, renderer=pydoc.plaintext)
    assert all(f"\n    {name}(" in text for name in ("sweep", "measure", "compare", "verify"))
    assert "wgbench.open(" in text and "open" not in wgbench.__all__
    bibliography = (checkout() / "docs/bibliography.md").read_text(encoding="utf-8")
    for name in wgbench.method_names():
        assert f"`{name}`" in wgbench.compress.__doc__ and f"`{name}`" in bibliography
        assert re.search(r"\(20\d\d\)", registry.method_class(name).__doc__), name
    assert "window=7" in wgbench.method_help("bv")


def test_a_type_checker_sees_the_lazy_names(tmp_path):
    names = ["sweep", "measure", "compare", "verify", "fetch", "check_method", "open"]
    names += ["plot.pareto", "jit.successors", "algorithms.bfs"]
    lines = ["import wgbench", *(f"reveal_type(wgbench.{name})" for name in names), "wgbench.swep"]
    (tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"]
    report = subprocess.run(command, cwd=checkout(), capture_output=True, text=True).stdout
    assert report.count('Revealed type is "def (') == len(names), report
    assert 'no attribute "swep"' in report
