"""The option `--plugin`, which several commands share."""

from pathlib import Path

import click

import wgbench


def _load(_context: click.Context, _option: click.Parameter, files: tuple[Path, ...]) -> None:
    for file in files:
        wgbench.load_plugin(file)


plugin_option = click.option(
    "--plugin",
    multiple=True,
    type=click.Path(dir_okay=False, path_type=Path),
    callback=_load,
    expose_value=False,
    help="Run this Python file first, for its methods and orderings. Repeat it for more.",
)
