"""`wgbench reproduce`, `report`, `publish` and `lab`."""

import shutil
import sys
from pathlib import Path
from typing import Any

import click

from wgbench.cli._plugins import plugin_files_option
from wgbench.cli.read_options import read_options, split_off
from wgbench.datasets import DEFAULT_CRAWL, default_dataset, is_still_to_fetch
from wgbench.errors import RunError
from wgbench.files import checkout, data_folder, notebook_folder, replacing


class _GreedyOptions(click.Command):
    """Lets a repeatable option take several values, as in `--datasets a b c`."""

    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        repeatable = {name for option in self.params if option.multiple for name in option.opts}
        spelt_out: list[str] = []
        current = ""
        for argument in arguments:
            if argument.startswith("-"):
                current = argument.partition("=")[0]
            elif current in repeatable and spelt_out[-1] != current:
                spelt_out.append(current)
            spelt_out.append(argument)
        return super().parse_args(context, spelt_out)


@click.command(cls=_GreedyOptions)
@click.option(
    "--datasets",
    multiple=True,
    metavar="NAME...",
    help=f"Graphs to run on.  [default: {DEFAULT_CRAWL} if it is there, else synthetic]",
)
@click.option(
    "--url-graphs",
    multiple=True,
    metavar="NAME...",
    help="Further graphs with URLs, only for Suel and Yuan's method.",
)
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="results/latest",
    show_default=True,
    help="Folder for index.html, the notebooks, tables, figures and records.",
)
@click.option("--quick", is_flag=True, help="Only the Pareto plots, with each method's defaults.")
@click.option("--full", is_flag=True, help="Run the papers' whole grids.")
@click.option(
    "--notebooks", multiple=True, metavar="NAME...", help="Only these, as 03 or webgraph."
)
@click.option("--methods", multiple=True, metavar="SPEC...", help="Compare only these methods.")
@click.option("--orderings", multiple=True, metavar="SPEC...", help="Compare only these orderings.")
@plugin_files_option
@click.option("--budget", type=click.FloatRange(0), help="Timed seconds per spec and query.")
@click.option("--rivals", is_flag=True, help="Time Java WebGraph, webgraph-rs and C arrays too.")
@click.option("--download", is_flag=True, help="First get the crawls and URLs that are missing.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the sweeps on this Dask scheduler.")
@click.option("--plan", is_flag=True, help="Only print what is to do, and what it should take.")
@click.option("--no-disk-check", is_flag=True, help="Start even if the disk seems too small.")
@read_options
def reproduce(
    datasets: tuple[str, ...],
    output: Path,
    full: bool,
    notebooks: tuple[str, ...],
    download: bool,
    scheduler: str | None,
    plan: bool = False,
    no_disk_check: bool = False,
    rivals: bool = False,
    quick: bool = False,
    url_graphs: tuple[str, ...] = (),
    **options: Any,
) -> None:
    """Run the notebooks, and collect their tables and figures in an index.html."""
    from wgbench.reproduce import _display, reproduction

    if not datasets:
        datasets = (DEFAULT_CRAWL if download else default_dataset(),)
        if datasets != (DEFAULT_CRAWL,):
            click.echo(
                f"{DEFAULT_CRAWL} is not in {data_folder()}, so this run is on synthetic data.\n"
                "To get the real crawl, run again with --download."
            )
    settings: Any = {
        "full": full,
        "only": notebooks,
        "scheduler": scheduler,
        "url_graphs": url_graphs,
    }
    asked = {
        name: options.pop(name, None) for name in ("methods", "orderings", "plugins", "budget")
    }
    settings |= {name: value for name, value in asked.items() if value not in (None, ())}
    settings |= {"read_options": split_off(options), "rivals": rivals, "quick": quick}
    if plan:
        parts = reproduction.plan(datasets, output, download=download, **settings)
        click.echo(_display.describe(parts, output))
        if rivals:
            click.echo("The rivals take longer than this allows for, and a first use builds them.")
        return
    if download:
        from wgbench.datasets.download import fetch_missing

        reproduction.select_notebooks(notebooks)  # a misspelt one should not wait for a download
        if not no_disk_check and any(map(is_still_to_fetch, datasets)):
            parts = reproduction.plan(datasets, output, download=True, **settings)
            # Only a warning, since a mirror's files need not have the catalogue's sizes.
            if lack := _display.lack_of_disk(parts, output):
                click.echo(f"warning: {lack}", err=True)
        fetch_missing(datasets, progress=sys.stderr.isatty())
    failures = reproduction.reproduce(datasets, output, check_disk=not no_disk_check, **settings)
    click.echo(f"Results for {', '.join(datasets)} are in {output}: open {output / 'index.html'}")
    for failure in failures:
        click.echo(failure, err=True)
    if failures:
        raise RunError(f"{len(failures)} of the notebooks and configurations failed")


@click.command()
@click.argument(
    "folder", type=click.Path(file_okay=False, path_type=Path), default="results/latest"
)
def report(folder: Path) -> None:
    """Write a run's pages again, linking only to the files that are left in FOLDER."""
    from wgbench.reproduce.reproduction import rewrite_index

    rewrite_index(folder)
    click.echo(f"Wrote {folder / 'index.html'}")


@click.command()
@click.argument("run", type=click.Path(file_okay=False, path_type=Path))
@click.argument("destination", type=click.Path(file_okay=False, path_type=Path))
@click.option("--no-notebooks", is_flag=True, help="Leave the executed notebooks out.")
def publish(run: Path, destination: Path, no_notebooks: bool) -> None:
    """Copy what a reader needs of the folder RUN to a new one, with no local paths."""
    from wgbench.reproduce import publishing

    if lacking := publishing.publish(run, destination, notebooks=not no_notebooks):
        click.echo(f"warning: the run is incomplete in {', '.join(lacking)}", err=True)
    if disturbed := publishing.disturbed_tables(run):
        advice = "run them again on a quieter machine before you pass this on"
        click.echo(f"warning: the times are unsteady in {', '.join(disturbed)}: {advice}", err=True)
    elif vague := publishing.graphs_with_wide_intervals(destination):
        advice = "a larger --budget narrows them"
        click.echo(f"warning: most intervals are wide on {', '.join(vague)}: {advice}", err=True)
    click.echo(f"Wrote {destination / 'index.html'}")


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("jupyter_options", nargs=-1, type=click.UNPROCESSED)
def lab(jupyter_options: tuple[str, ...]) -> None:
    """Open the notebooks in JupyterLab, passing on any JUPYTER_OPTIONS.

    Outside a checkout, those that ./notebooks lacks are first copied there.
    """
    folder = notebook_folder()
    if checkout() is None:
        folder = Path("notebooks")
        for notebook in notebook_folder().glob("*.ipynb"):
            if not (folder / notebook.name).exists():
                with replacing(folder / notebook.name) as temporary:
                    shutil.copyfile(notebook, temporary)
    from jupyterlab import labapp

    # In this process, since on Windows `os.execv` splits a path at its spaces.
    labapp.main([str(folder), *jupyter_options])


COMMANDS = (reproduce, report, publish, lab)
