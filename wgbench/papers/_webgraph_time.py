"""Whose time stands for WebGraph's. The papers timed the Java program, and our `bv` is faster."""

from collections.abc import Sequence

from wgbench.parameters import join_spec, split_spec
from wgbench.rivals._drivers import BvSettings
from wgbench.rivals._shipped import shortest

JAVA = "webgraph_java"
STOOD_IN = "Our bv, which is faster than the Java WebGraph of the papers, stood in for it"


def as_timed(spec: str, rivals: Sequence[str]) -> str:
    """Java WebGraph at the settings of a `bv`, if it is among the rivals. Other specs stay."""
    method, settings = split_spec(spec)
    if method == "bv" and JAVA in rivals and settings.keys() <= BvSettings.fields().keys():
        return shortest(join_spec(JAVA, settings))
    return spec


def webgraph_series(name: str, specs: Sequence[str], rivals: Sequence[str]) -> dict[str, list[str]]:
    """A figure's curve for WebGraph, whose name says if `bv` stands in."""
    shown = name if JAVA in rivals else f"{name} (our bv)"
    return {shown: [as_timed(spec, rivals) for spec in specs]}
