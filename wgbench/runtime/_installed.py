"""Telling installed libraries from the user's own code, which may change at any time."""

import site
import sysconfig
from importlib.util import find_spec
from pathlib import Path


def is_installed(module: str) -> bool:
    """Whether a module is part of Python, of wgbench, or of a library in site-packages."""
    package = module.partition(".")[0]
    if package in ("wgbench", "__main__"):  # a tool may run the user's script as its own main
        return package == "wgbench"
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):  # it has no spec, as a plug-in file has none
        return False
    if spec is None:
        return False
    if spec.origin in ("built-in", "frozen"):
        return True
    places = spec.submodule_search_locations or [spec.origin or ""]
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return all(any(Path(place).is_relative_to(home) for home in homes) for place in places)
