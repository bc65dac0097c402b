"""What an edit to the source makes stale, on a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest

from wgbench.files import PACKAGE

DIGESTS = """
from wgbench.records._origin import code_version, timer_version
from wgbench.representation.registry import method_class
print(code_version(method_class("bv")), code_version(method_class("k2")), timer_version())
"""


@pytest.fixture(scope="module")
def digests(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    shutil.copytree(PACKAGE, folder / "wgbench")

    def after_editing(*names):
        for name in names:
            with (folder / "wgbench" / name).open("a") as source:
                source.write("# an edit\n")
        environment = os.environ | {"PYTHONPATH": str(folder)}
        found = subprocess.check_output(
            [sys.executable, "-c", DIGESTS], cwd=folder, env=environment
        )
        return dict(zip(["bv", "k2", "timer"], found.split(), strict=True))

    return after_editing


def test_an_edit_makes_stale_only_what_depends_on_it(digests):
    before = digests()
    for names, stale in [
        (["timing/_turns.py", "timing/_workloads.py"], {"timer"}),
        (["experiment/_timing.py"], {"timer"}),
        (["experiment/_building.py"], {"bv", "k2"}),
        (["methods/k2/lines.py"], {"k2"}),
        (["_compat/paths.py", "experiment/_steps.py", "formats/text.py", "plot.py"], set()),
        (["representation/contract.py"], {"bv", "k2", "timer"}),
    ]:
        before, earlier = digests(*names), before
        assert {name for name in before if before[name] != earlier[name]} == stale, names
