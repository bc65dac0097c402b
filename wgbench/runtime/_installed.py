"""Telling installed libraries from the user's own code, which may change at any time."""

import site
import sys
from importlib.util import find_spec
from pathlib import Path


def is_installed(module: str) -> bool:
    """Whether a module is part of Python, of wgbench, or of a library in site-packages."""
    package = module.partition(".")[0]
    if package == "wgbench" or package in sys.stdlib_module_names:
        return True
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):  # it has no spec, as in a notebook
        return False
    if spec is None:
        return False
    places = spec.submodule_search_locations or [spec.origin or ""]
    homes = [*site.getsitepackages(), site.getusersitepackages()]
    return all(any(Path(place).is_relative_to(home) for home in homes) for place in places)
