"""Write the missing files of tests/saved/weights/: `python tests/write_weighted_files.py`."""

import numpy as np
from write_saved_files import FOLDER, SOURCE

import wgbench


def weighted_source(kind):
    """Runs of one weight, a few common ones, and some that come once."""
    graph = wgbench.load(SOURCE)
    places = np.arange(graph.num_edges)
    weights = np.select([places % 97 == 0, places % 7 < 2], [-(places**5), places % 11], 1)
    return graph.with_weights(weights if kind == "int64" else weights / 3)


def write_missing_weights():
    paths = [FOLDER / "weights" / f"{x}.{y}" for x in ("int64", "float64") for y in ("wgb", "wgz")]
    missing = [path for path in paths if not path.exists()]
    for path in missing:
        graph = weighted_source(path.stem)
        if path.suffix == ".wgz":
            wgbench.save(graph, path, labels=False)
        else:
            wgbench.compress(graph, "packed").save(path)
    return missing


if __name__ == "__main__":
    for path in write_missing_weights():
        print(path)
