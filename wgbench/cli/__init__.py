"""The `wgbench` command. Each module here holds a few of its subcommands."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

import wgbench
from wgbench.cli import _index, describe, experiments, graphs, notebooks
from wgbench.runtime.announcements import unannounced


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(wgbench.__version__, prog_name="wgbench")
def commands() -> None:
    """A workbench for web-graph compression."""


for _module in (describe, graphs, _index, experiments, notebooks):
    for _command in _module.COMMANDS:
        commands.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line. A user's mistake is one line on stderr and a non-zero status."""
    try:
        with _notices_as_lines(), unannounced(not sys.stderr.isatty()):
            return commands.main(arguments, "wgbench", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        return _complain(error.format_message(), error.exit_code)
    except wgbench.Error as error:
        return _complain(str(error), 1)
    except MemoryError:
        return _complain("out of memory", 1)
    except click.Abort as error:
        return _complain(str(error.__cause__ or "") or "interrupted", 130)


@contextmanager
def _notices_as_lines() -> Iterator[None]:
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Any, category: type[Warning], *place: Any) -> None:
            if issubclass(category, wgbench.Notice):
                _complain(f"note: {message}", 0)
            else:
                show_others(message, category, *place)

        warnings.simplefilter("always", wgbench.Notice)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def _complain(message: str, status: int) -> int:
    print("wgbench:", *message.split(), file=sys.stderr)
    return status
