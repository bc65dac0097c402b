"""Plain `numba.njit` in place of our overrides, Numba without its compiler, and pickled kernels."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import wgbench
from wgbench.runtime.arrays import with_room

STOCK = """
import sys, numba, wgbench
from wgbench.runtime.arrays import with_room
assert type(with_room) is type(numba.njit(lambda: 0))
assert "wgbench.runtime.compiler" not in sys.modules
graph = wgbench.open("source.wgb").to_graph()
for name in sys.argv[1:]:
    compressed = wgbench.compress(graph, name)
    wgbench.verify(compressed, graph)
    compressed.save(f"{name}.wgb")
assert wgbench.compare([compressed], budget=0)["code_generation"][0]["stock_numba"]
"""


def run(code, *arguments, folder=None, **settings):
    command, environment = [sys.executable, "-c", code, *arguments], os.environ | settings
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_stock_numba_gives_the_same_bytes(small_crawl, tmp_path):
    names = ["packed", "bv", "k2"]
    wgbench.compress(small_crawl, "plain").save(tmp_path / "source.wgb")
    result = run(STOCK, *names, folder=tmp_path, WGBENCH_STOCK_NUMBA="1")
    assert (result.returncode, result.stderr) == (0, "")
    for name in names:
        wgbench.compress(small_crawl, name).save(tmp_path / "usual.wgb")
        assert (tmp_path / "usual.wgb").read_bytes() == (tmp_path / f"{name}.wgb").read_bytes()


@pytest.mark.parametrize(("setting", "is_stock", "lines"), [("", True, 1), ("0", False, 0)])
def test_a_numba_that_was_not_tried_is_used_as_it_comes(setting, is_stock, lines):
    code = "import sys, numba; numba.__version__ = '9.0.0'; import wgbench;"
    result = run(
        code + "print('wgbench.runtime.compiler' not in sys.modules)", WGBENCH_STOCK_NUMBA=setting
    )
    assert result.stdout.split() == [str(is_stock)]
    assert (
        result.stderr.count("Numba 9.0.0 has not been tried") == result.stderr.count("\n") == lines
    )


def test_without_the_compiler_one_line_names_the_way_to_debug():
    code = (
        "import sys, wgbench.cli; print(wgbench.kernel(lambda: 7)()); sys.exit(wgbench.cli.main())"
    )
    result = run(code, "info", "synthetic:nodes=100", NUMBA_DISABLE_JIT="1")
    [line] = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (1, "7\n")
    assert "NUMBA_DISABLE_JIT" in line and "NUMBA_BOUNDSCHECK=1" in line


def test_kernels_can_be_pickled_for_another_process():
    @wgbench.inline_kernel
    def double(number):
        return 2 * number

    @wgbench.kernel
    def longer(array):
        return len(with_room(array, double(len(array)) + 1))

    assert pickle.loads(pickle.dumps(with_room)) is with_room
    code = (
        "import pickle, sys, numpy; print(pickle.loads(bytes.fromhex(sys.argv[1]))(numpy.ones(3)))"
    )
    assert int(run(code, pickle.dumps(longer).hex()).stdout) == longer(np.ones(3)) == 7
