"""Building a driver into the cache folder, once."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from llvmlite import binding

from wgbench.errors import RunError
from wgbench.files import cache_folder, owner_prefix, remove_orphans
from wgbench.rivals._drivers import SOURCES, Driver
from wgbench.runtime.sources import digest_of

# This variable overrides all of Cargo's other sources of flags, so no user's setting slows a rival.
_NATIVE_RUST = {"CARGO_ENCODED_RUSTFLAGS": "-Ctarget-cpu=native"}


def built(driver: Driver) -> Path:
    """The folder of its product. A RunError says in one line why there is none."""
    product = cache_folder().absolute() / "rivals" / f"{driver.name}-{_digest(driver)}"
    _require(driver, driver.runtime if product.is_dir() else driver.tools)
    if not product.is_dir():
        try:
            _build(driver, product)
        except OSError as error:
            raise RunError(f"{driver.name} cannot be built in {product.parent}: {error}") from error
    return product


def _require(driver: Driver, tools: Sequence[str]) -> None:
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise RunError(
            f"to run {driver.name}, install {driver.to_install}: "
            f"the PATH has no {' or '.join(missing)}"
        )


def _build(driver: Driver, product: Path) -> None:
    """Each build works apart and ends by renaming, so that no one ever sees half a product."""
    home, log = product.parent, product.with_suffix(".log")
    home.mkdir(parents=True, exist_ok=True)
    remove_orphans(home)
    print(
        f"wgbench: building {driver.name}, which only a first use has to wait for "
        f"(it may take a few minutes; see {log})",
        file=sys.stderr,
        flush=True,
    )
    with tempfile.TemporaryDirectory(None, owner_prefix(), home, True) as name:
        folder = Path(name)
        for source in _sources(driver):
            (folder / source).parent.mkdir(exist_ok=True)
            shutil.copyfile(SOURCES / driver.name / source, folder / source)
        (folder / driver.product).mkdir()
        _run_steps(driver, folder, log)
        try:
            (folder / driver.product).rename(product)
        except OSError:
            if not product.is_dir():  # else another process has finished first
                raise


def _run_steps(driver: Driver, folder: Path, log: Path) -> None:
    with log.open("wb") as output:
        for tool, *arguments in map(str.split, driver.steps):
            status = subprocess.call(
                [Path(shutil.which(tool) or tool).absolute(), *arguments],
                cwd=folder,
                env=os.environ | _NATIVE_RUST,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
            if status:
                needs = f"which needs {driver.to_install}"
                raise RunError(f"{tool} failed to build {driver.name}, {needs}: see {log}")


def _sources(driver: Driver) -> list[Path]:
    """By pattern, to leave out what an editor or a build by hand has put there."""
    folder, patterns = SOURCES / driver.name, ("*.c", "*.java", "*.xml", "*.toml", "src/*.rs")
    return sorted(path.relative_to(folder) for each in patterns for path in folder.glob(each))


def _digest(driver: Driver) -> str:
    files = [(str(path), (SOURCES / driver.name / path).read_bytes()) for path in _sources(driver)]
    # The machines of a cluster may share a cache folder, but not all their instructions.
    cpu = driver.is_native and _cpu()
    return digest_of((files, driver.steps, cpu))


def _cpu() -> tuple[str, ...]:
    features = binding.get_host_cpu_features().flatten()
    return binding.get_process_triple(), binding.get_host_cpu_name(), features
