"""Where a figure came from: the code that made it and the machine that it ran on."""

import hashlib
import os
import platform
import subprocess
import sys
import uuid
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numba

from wgbench.files import PACKAGE
from wgbench.representation._plugin_files import plugin_of
from wgbench.representation.contract import Representation
from wgbench.runtime import packages, sources
from wgbench.runtime._settings import code_generation
from wgbench.runtime.threads import thread_count

CPU = "WGBENCH_CPU"  # a name for the processor, in place of the one that the system gives

# A digest covers these modules and all that they import.
_BUILDING_CODE = ("wgbench.representation.saved", "wgbench.verification._verify")
_TIMING_CODE = ("wgbench.timing._measure",)
# These set builds and rounds up. They import both kinds of code, so only their own text counts.
_BUILDING_SETUP, _TIMING_SETUP = (
    hashlib.sha256((PACKAGE / "experiment" / name).read_bytes()).hexdigest()
    for name in ("_building.py", "_timing.py")
)
_CPU_INFO = Path("/proc/cpuinfo")
# Those that shape compiled code or compressed bytes.
_LIBRARIES = ("wgbench", "numba", "llvmlite", "numpy", "deflate", "zstandard")


def code_version(method: type[Representation]) -> str:
    """A digest of a method's source and of the code that saves and verifies its builds.

    Where the source is not known, it stands for this class in this process.
    """
    modules = [base.__module__ for base in method.__mro__]
    digest = hashlib.sha256(sources.source_digest([*_BUILDING_CODE, *modules]).encode())
    digest.update(_BUILDING_SETUP.encode())
    if not sources.is_ours(method.__module__):
        digest.update("".join(map(packages.package_digest, packages.homes(method))).encode())
        for plugin in filter(None, map(plugin_of, method.__mro__)):
            digest.update(plugin.source)
        if not has_known_source(method):
            digest.update(_token(method))
    return digest.hexdigest()[:16]


def timer_version() -> str:
    """A digest of the code that takes times. A build does not depend on it."""
    return sources.digest_of((sources.source_digest(_TIMING_CODE), _TIMING_SETUP))


def has_known_source(method: type[Representation]) -> bool:
    """Whether `code_version` tells what a method runs, so that its records may be reused.

    A notebook can redefine any helper. After an edit to a package, old or new code may be loaded.
    """
    return sources.is_ours(method.__module__) or (
        is_importable(method) and all(map(packages.is_unchanged, packages.homes(method)))
    )


def is_importable(method: type[Representation]) -> bool:
    """Whether a method is in a package or a plug-in file, so that another machine can have it."""
    if plugins := list(filter(None, map(plugin_of, method.__mro__))):
        return plugin_of(method) is not None and all(each.stands_alone for each in plugins)
    package = sys.modules.get(method.__module__.partition(".")[0])
    return hasattr(package, "__path__") and "<locals>" not in method.__qualname__


def environment() -> dict[str, Any]:
    """All about this process that bears on a time."""
    return {
        **machine(),
        "versions": library_versions(),
        "build_threads": thread_count(),
        "bounds_checked": bool(numba.config.BOUNDSCHECK),
        "code_generation": code_generation(),
    }


@cache
def machine() -> dict[str, str]:
    return {
        "cpu": os.environ.get(CPU) or _cpu_model(),
        # A digest, so that a published record does not give the host's name away.
        "machine": hashlib.sha256(platform.node().encode()).hexdigest()[:8],
        "system": f"{platform.system()} {platform.machine()}",
    }


@cache
def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            continue
    return versions


def _cpu_model() -> str:
    """With its family and model, since virtual machines give many generations one name."""
    if sys.platform == "darwin":
        return subprocess.getoutput("/usr/sbin/sysctl -n machdep.cpu.brand_string")
    lines = _CPU_INFO.read_text().splitlines() if _CPU_INFO.exists() else []
    found = {name.strip(): value.strip() for name, _, value in (x.partition(":") for x in lines)}
    name = found.get("model name") or platform.processor() or platform.machine()
    for family, model in [("cpu family", "model"), ("CPU implementer", "CPU part")]:  # x86, Arm
        if family in found and model in found:
            return f"{name} (family {found[family]}, model {found[model]})"
    return name


@cache
def _token(method: type[Representation]) -> bytes:
    return uuid.uuid4().bytes
