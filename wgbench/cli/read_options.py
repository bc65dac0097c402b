"""The options of every command that reads a graph file. They are those of `wgbench.load`."""

from collections.abc import Callable
from typing import Any

import click

from wgbench.formats import FORMATS
from wgbench.formats.options import IDS, ReadOptions


def _columns(context: Any, option: Any, value: str | None) -> list[str | int] | None:
    if value is None:
        return None
    return [int(column) if column.isdecimal() else column for column in value.split(",")]


def _header(context: Any, option: Any, value: str | None) -> bool | int | None:
    if value is None or value.isdecimal():
        return None if value is None else int(value)
    return click.BOOL.convert(value, option, context)


def _weights(context: Any, option: Any, value: str | None) -> bool | str | int | None:
    if value is None or value.isdecimal():
        return None if value is None else int(value)
    return {"yes": True, "true": True, "no": False, "false": False}.get(value.lower(), value)


_OPTIONS = (
    click.option("--format", type=click.Choice(list(FORMATS)), help="The input's format."),
    click.option("--ids", type=click.Choice(IDS), help="Keep ids, renumber them, or take names."),
    click.option("--num-nodes", type=int, help="The number of nodes, isolated ones included."),
    click.option("--mirror/--no-mirror", default=None, help="Add the reverse of every edge."),
    click.option(
        "--columns", callback=_columns, metavar="SOURCE,TARGET", help="Names, or positions from 0."
    ),
    click.option("--header", callback=_header, metavar="yes|no|LINE", help="The header row."),
    click.option("--delimiter", help="One character, or space or tab."),
    click.option("--comments/--no-comments", default=None, help="Skip lines that start # or %."),
    click.option("--encoding", help="Such as cp1251."),
    click.option("--quotes/--no-quotes", default=None, help="Take quotes for the ends of a field."),
    click.option("--node-file", metavar="PATH", help="A table of the nodes' ids and labels."),
    click.option("--variable", help="The array in a MATLAB or .npz file."),
    click.option(
        "--weights",
        callback=_weights,
        metavar="yes|no|count|COLUMN",
        help="The edges' weights: the format's own, how often each edge is listed, or a column's.",
    ),
)


def split_off(options: dict[str, Any]) -> dict[str, Any]:
    """Take the reading options out of a command's, and return those that were given."""
    taken = {name: options.pop(name) for name in ("format", *vars(ReadOptions()))}
    return {name: value for name, value in taken.items() if value is not None}


def read_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
