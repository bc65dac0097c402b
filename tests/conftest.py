import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from models import load_noting

import wgbench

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
    """The longest test starts first, so that one worker is not left to run it alone."""
    items.sort(key=lambda item: "installed_wheel" not in item.name)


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
