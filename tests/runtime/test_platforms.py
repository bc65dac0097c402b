"""What must hold on other processors and systems than the one that runs the tests."""

import importlib
import os
import pkgutil
import re
import subprocess
import sys
from unittest import mock

import numpy as np

import wgbench
from wgbench.cli import main
from wgbench.files import checkout

BUILD = """
import sys, wgbench
graph = wgbench.open("source.wgb").to_graph()
for name in sys.argv[1:]:
    compressed = wgbench.compress(graph, name)
    wgbench.verify(compressed, graph)
    compressed.save(f"{name}.wgb")
"""


def test_code_for_a_generic_processor_gives_the_same_bytes(small_crawl, tmp_path):
    """These methods use AVX-512 where it is there. Numba's generic processor does not have it."""
    names = ["bv", "k2", "stripes"]
    wgbench.compress(small_crawl, "plain").save(tmp_path / "source.wgb")
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-c", BUILD, *names], cwd=tmp_path, env=environment, check=True)
    for name in names:
        wgbench.compress(small_crawl, name).save(tmp_path / "native.wgb")
        assert (tmp_path / "native.wgb").read_bytes() == (tmp_path / f"{name}.wgb").read_bytes()


def test_lab_hands_over_arguments_with_spaces_whole():
    with mock.patch("jupyterlab.labapp.main") as start:
        assert main(["lab", "--LabApp.app_name=two words"]) == 0
    folder, option = start.call_args.args[0]
    assert (folder.endswith("notebooks"), option) == (True, "--LabApp.app_name=two words")


def test_the_constant_tables_that_space_leaves_out_are_those_that_the_docs_list():
    tables = {}
    for module in pkgutil.walk_packages(wgbench.__path__, "wgbench."):
        if module.name.split(".")[1] in ("bits", "grammar", "methods", "succinct"):
            for value in vars(importlib.import_module(module.name)).values():
                if isinstance(value, np.ndarray):
                    tables[id(value)] = value.nbytes
    page = (checkout() / "docs/measuring.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)\| (\d+) KiB \|$", page.partition("### Constant tables")[2])
    assert round(sum(tables.values()) / 1024) == sum(map(int, listed)) <= 64
