import os
import uuid
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from models import SHORT_TURN_NS, load_noting

import wgbench
from wgbench.experiment import _interruptions
from wgbench.orderings import registry as orderings
from wgbench.representation import _plugin_files, registry
from wgbench.timing import _turns

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_collection_modifyitems(items):
    """The wheel's run is the longest, and fills the kernel cache for the rest.

    Meanwhile, the other worker takes the tests that compile with settings of their own.
    """
    first = ("installed_wheel", "leaves_its_arrays", "stock_numba", "generic_processor")
    items.sort(key=lambda item: [name not in item.name for name in first])


@pytest.fixture(autouse=True)
def short_turns(request, monkeypatch):
    """Only the tests of the timer itself and of its programs look at what a turn has measured."""
    if request.path.parent.name not in ("timing", "rivals"):
        monkeypatch.setattr(_turns, "RUN_NS", SHORT_TURN_NS)


@pytest.fixture(autouse=True)
def kept_builds(monkeypatch, tmp_path_factory):
    """The folder for an interrupted sweep's builds, which no other test is to find."""
    folder = tmp_path_factory.getbasetemp() / f"interrupted-{uuid.uuid4().hex}"
    monkeypatch.setattr(_interruptions, "kept_folder", lambda: folder)
    return folder


@pytest.fixture
def own_registries(monkeypatch):
    """The methods, orderings and plug-in files that a test adds are forgotten after it."""
    wgbench.method_names()
    monkeypatch.setattr(registry, "_methods", dict(registry._methods))
    monkeypatch.setattr(orderings, "_KINDS", dict(orderings._KINDS))
    for name in ("_by_module", "_by_path"):
        monkeypatch.setattr(_plugin_files, name, {})


def folder_from(variable):
    """Tests skip where the variable is unset. Where it is set, a missing file is a failure."""
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable]).absolute()


@pytest.fixture(scope="session")
def crawls():
    """The folder of the real crawls."""
    return folder_from("WGBENCH_DATA")


@pytest.fixture(scope="session")
def fixtures():
    """The folder that holds bvgraph-options/ and as-found/."""
    return folder_from("WGBENCH_FIXTURES")


@pytest.fixture(scope="session")
def crawl(crawls):
    """`crawl("cnr-2000-nat")` is that graph, loaded once."""
    return cache(lambda name: wgbench.load(crawls / name))


@pytest.fixture(scope="session")
def small_crawl():
    return wgbench.load("synthetic:nodes=3000,seed=7")


@pytest.fixture
def read(tmp_path):
    """Loads some text, and requires exactly one notice for each of `notices`."""

    def read(content, name="g.txt", notices=(), **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        graph, issued = load_noting(path, **options)
        assert len(issued) == len(notices), issued
        assert all(words in notice for words, notice in zip(notices, issued, strict=True)), issued
        return graph

    return read
