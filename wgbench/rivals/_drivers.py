"""The drivers that we ship: their settings, and the commands that build and start them."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wgbench.parameters import Parameters, parameter

SOURCES = Path(__file__).with_name("drivers")

_JAVA_INT = 2**31 - 1
_JAVA_OPTIONS = (
    # Queries make much short-lived garbage on one thread. A small nursery stays in the caches.
    "-XX:+UseSerialGC",
    "-Xmn8m",
    # Many of these run at once, so each starts small, but a large graph may have what it needs.
    "-Xms32m",
    "-XX:MaxRAMPercentage=75",
    # Only Linux knows this one.
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseTransparentHugePages",
    # Java's own warnings would go to the standard output, among the answers.
    "-Xlog:disable",
    "-Xlog:all=warning:stderr",
    "-XX:+DisplayVMOutputToStderr",
)


class Settings(Parameters):
    both_ways: bool = parameter(False, "answer predecessors too")


class BvSettings(Settings):
    window: int = parameter(7, "how many lists back a reference may reach", low=0, high=4096)
    max_ref: int = parameter(3, "longest chain of references; -1: no limit", low=-1, high=_JAVA_INT)
    min_interval: int = parameter(4, "shortest interval; 0: no intervals", low=0, high=_JAVA_INT)


class Driver(NamedTuple):
    name: str  # also of its folder in SOURCES
    settings: type[Settings]
    format: str
    tools: tuple[str, ...]
    to_install: str  # in words, for those tools
    steps: tuple[str, ...]  # run in a copy of that folder
    product: str  # the folder in which they leave all that it needs to run
    command: Callable[[Path], list[str]]  # given where the product is kept
    runtime: tuple[str, ...] = ()  # the tools that it still needs once it is built
    is_native: bool = True  # whether a build suits only this CPU


def _java(product: Path) -> list[str]:
    class_path = os.pathsep.join([str(product), str(product / "*")])
    return [shutil.which("java") or "java", *_JAVA_OPTIONS, "-cp", class_path, "Driver"]


_JAVA = Driver(
    "webgraph_java",
    BvSettings,
    "bvgraph",
    tools=("java", "javac", "mvn"),
    to_install="a JDK (11 or later) and Maven",
    steps=(
        "mvn --batch-mode -DoutputDirectory=lib"
        " org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies",
        "javac --release 11 -proc:none -cp lib/* -d lib"
        " Driver.java Lists.java Memory.java Server.java",
    ),
    product="lib",
    command=_java,
    runtime=("java",),
    is_native=False,
)
_RUST = Driver(
    "webgraph_rs",
    BvSettings,
    "bvgraph",
    tools=("cargo", "cc"),
    to_install="Rust (1.88 or later) and a C compiler",
    steps=("cargo install --path . --root . --target-dir target",),
    product="bin",
    command=lambda product: [str(product / "driver")],
)
_ARRAYS = Driver(
    "arrays",
    Settings,
    "graph-txt",
    tools=("cc",),
    to_install="a C compiler",
    steps=("cc -O3 -march=native -o bin/arrays arrays.c",),
    product="bin",
    command=lambda product: [str(product / "arrays")],
)
DRIVERS = {driver.name: driver for driver in (_JAVA, _RUST, _ARRAYS)}
# No rival for a sweep: a second program of that crate, for benchmarks/hyperball.py.
RUST_HYPERBALL = _RUST._replace(
    steps=(f"{_RUST.steps[0]} --features hyperball --bin hyperball",),
    command=lambda product: [str(product / "hyperball")],
)
