"""Graph files: which format a path is in, and its reader and writer."""

from pathlib import Path

from wgbench._guess import Guess
from wgbench.files import with_ending
from wgbench.formats.catalogue import FORMATS, Format
from wgbench.formats.reading import read_graph
from wgbench.formats.writing import output_format, save

__all__ = ["FORMATS", "Format", "Guess", "is_graph_file", "output_format", "read_graph", "save"]


def is_graph_file(path: Path) -> bool:
    """Whether `path` is a file, or the basename of a BVGraph."""
    try:
        return path.is_file() or with_ending(path, ".graph").is_file()
    except OSError:  # a name that is too long, or a folder that may not be entered
        return False
