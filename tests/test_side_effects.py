"""Using wgbench changes no setting of Matplotlib, NumPy or the process."""

import subprocess
import sys

import matplotlib
from matplotlib import pyplot as plt

import wgbench
from wgbench.study import Study

CHECK = """
import gc, io, logging, os, random, signal, sys, threading, warnings, zipfile
import matplotlib, numpy as np
import IPython.display, matplotlib.pyplot, numba, pandas, pyarrow, scipy.stats  # not our doing
from numpy._core.multiarray import get_handler_name

def settings():
    return {
        "Matplotlib": {name: matplotlib.rcParams._get(name) for name in matplotlib.rcParams},
        "NumPy": (np.geterr(), np.get_printoptions(), get_handler_name()),
        "seeds": (np.random.get_state()[1].tolist(), random.getstate()),
        "Numba": {name: value for name, value in vars(numba.config).items() if name.isupper()},
        "environment": (dict(os.environ), os.getcwd(), sys.path.copy()),
        "interpreter": (gc.isenabled(), sys.getrecursionlimit(), sys.excepthook),
        "messages": (warnings.filters.copy(), logging.root.handlers.copy(), logging.root.level),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "threads": threading.active_count(),
    }

with zipfile.ZipFile("tiny.zip", "w") as archive:
    archive.writestr("edges.txt", "0 1\\n1 2\\n")
before = settings()
import wgbench
from wgbench.study import Study
study = Study("tiny.zip", "results")
for graph in (*study.graphs, wgbench.load(io.BytesIO(b"0 1\\n1 2\\n"))):
    assert graph.num_edges == 2 and get_handler_name(graph.indptr.base) == get_handler_name()
assert wgbench.runtime.allocator.accounts.cache_info().currsize == 0
print([name for name, value in settings().items() if value != before[name]])
"""


def test_importing_making_a_study_and_loading_small_files_change_nothing(tmp_path):
    result = subprocess.run(
        [sys.executable, "-c", CHECK], cwd=tmp_path, capture_output=True, text=True
    )
    assert (result.stdout, result.stderr) == ("[]\n", "")


def test_a_users_own_logarithmic_axis_keeps_its_powers_of_ten(tmp_path):
    with matplotlib.rc_context():
        wgbench.plot.use_style()
        _, ax = plt.subplots()
        ax.loglog([1, 1000], [1, 1000])
        ax.figure.draw_without_rendering()
        Study("synthetic:nodes=100", tmp_path).figure(ax, "mine")
    labels = ax.get_xticklabels()
    assert all("mathdefault" in each.get_text() and each.get_parse_math() for each in labels)
