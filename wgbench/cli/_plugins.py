"""The option `--plugin`, which several commands share."""

from functools import partial
from pathlib import Path

import click

import wgbench


def _load(_context: click.Context, _option: click.Parameter, files: tuple[Path, ...]) -> object:
    for file in files:
        wgbench.load_plugin(file)
    return files


_option = partial(
    click.option,
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_load,
    help="Run this Python file first, for its methods and orderings. Repeat it for more.",
)
plugin_option = _option(expose_value=False)
plugin_files_option = _option()  # for a command that passes the files on to other processes
