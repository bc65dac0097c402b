"""Where a figure came from: the code that made it and the machine that it ran on."""

import hashlib
import os
import platform
import sys
import uuid
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numba

from wgbench.representation.contract import Representation
from wgbench.runtime import packages, sources
from wgbench.runtime.cache import code_generation
from wgbench.runtime.threads import thread_count

CPU = "WGBENCH_CPU"  # through which a batch run spares its notebooks the search for the model

_MEASURING_CODE = "wgbench.experiment.contest"
# Those that shape compiled code or compressed bytes.
_LIBRARIES = ("wgbench", "numba", "llvmlite", "numpy", "deflate", "zstandard")


def code_version(method: type[Representation]) -> str:
    """A digest of a method's source and of the code that measures it.

    Where the source is not known, it stands for this class in this process.
    """
    modules = [base.__module__ for base in method.__mro__]
    digest = hashlib.sha256(sources.source_digest([_MEASURING_CODE, *modules]).encode())
    if not sources.is_ours(method.__module__):
        digest.update("".join(map(packages.package_digest, packages.homes(method))).encode())
        if not has_known_source(method):
            digest.update(_token(method))
    return digest.hexdigest()[:16]


def has_known_source(method: type[Representation]) -> bool:
    """Whether `code_version` tells what a method runs, so that its records may be reused.

    A notebook can redefine any helper. After an edit to a package, old or new code may be loaded.
    """
    return sources.is_ours(method.__module__) or (
        is_importable(method) and all(map(packages.is_unchanged, packages.homes(method)))
    )


def is_importable(method: type[Representation]) -> bool:
    """Whether a method is part of a package, so that another machine can have the same code."""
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
    try:
        pairs = (line.partition(":") for line in Path("/proc/cpuinfo").read_text().splitlines())
        found = {name.strip(): value.strip() for name, _, value in pairs}
        return f"{found['model name']} (family {found['cpu family']}, model {found['model']})"
    except (OSError, KeyError):  # not Linux on x86
        import cpuinfo  # it takes a second to run

    info = cpuinfo.get_cpu_info()
    name = info.get("brand_raw") or platform.processor() or "unknown CPU"
    # Virtual machines give many generations one name.
    if "family" in info and "model" in info:
        name += f" (family {info['family']}, model {info['model']})"
    return name


@cache
def _token(method: type[Representation]) -> bytes:
    return uuid.uuid4().bytes
