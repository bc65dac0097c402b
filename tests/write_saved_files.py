"""Write the files of tests/saved/ that are missing: `python tests/write_saved_files.py`.

They stand for files that users have saved, so one that exists is never written again.
"""

import re
from pathlib import Path

import wgbench
from wgbench.representation import saved
from wgbench.representation.registry import configuration

FOLDER = Path(__file__).parent / "saved"
SOURCE = FOLDER / "source.graph"
MOST_VARIANTS = 4
LABEL_ORDERS = ("url", "bfs")
# Settings that change what is stored, and that the choice from the grids would miss.
MORE = {
    "deflate_lists": ["deflate_lists:window=7"],
    "repair_gmr": ["repair_gmr:swapped=true"],
    "stripes": [f"stripes:both_ways=true,reverse={kind}" for kind in ("copy", "mutual", "once")]
    + ["stripes:references=3"],
    "suel_yuan": ["suel_yuan:directories=true,domains=true,relative=true"],
}


def file_name(spec):
    return re.sub("[:,]", "+", spec) + ".wgb"


def chosen_specs(name):
    """The default, both ways, the end of the grid, and grid points that make a new choice."""
    chosen = [name, configuration(name, both_ways=True).spec, wgbench.grid_specs(name)[-1]]
    seen, variants = set().union(*map(choices, chosen)), []
    for spec in wgbench.grid_specs(name, full=True):
        if choices(spec) - seen and len(variants) < MOST_VARIANTS:
            variants.append(spec)
            seen |= choices(spec)
    return list(dict.fromkeys(chosen + variants + MORE.get(name, [])))


def choices(spec):
    settings = configuration(spec).params.as_dict()
    return {(key, value) for key, value in settings.items() if isinstance(value, str | bool)}


def write_missing(folder=FOLDER, names=None):
    if not SOURCE.exists():
        wgbench.save(wgbench.load("synthetic:nodes=150,seed=3"), SOURCE)
    graph = wgbench.load(SOURCE)
    written = []
    for name in names or wgbench.method_names():
        for spec in chosen_specs(name):
            path = folder / file_name(spec)
            if not path.exists():
                compressed = wgbench.compress(graph, spec)
                wgbench.verify(compressed, graph)
                compressed.save(path, labels=spec == "plain")
                written.append(path)
    return written


def labelled_path(ordering, version=saved.FORMAT):
    return FOLDER / "labels" / f"format={version}+{ordering}.wgb"


def write_missing_labels():
    """Labels that are sorted, and labels that need a permutation."""
    missing = [order for order in LABEL_ORDERS if not labelled_path(order).exists()]
    for order in missing:
        graph = wgbench.reorder(wgbench.load(SOURCE), order)
        wgbench.compress(graph, "packed").save(labelled_path(order), labels=True)
    return map(labelled_path, missing)


if __name__ == "__main__":
    for path in (*write_missing(), *write_missing_labels()):
        print(path)
