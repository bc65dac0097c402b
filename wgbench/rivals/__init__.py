"""Other people's programs, timed beside the methods.

wgbench ships drivers for Java WebGraph, for webgraph-rs and for plain arrays in C. `get` builds
them on first use, and `wgbench.External` takes any other program. See docs/external.md.
"""

from wgbench.rivals._java_memory import java_memory
from wgbench.rivals._shipped import get, grid_specs, names

__all__ = ["get", "grid_specs", "java_memory", "names"]
