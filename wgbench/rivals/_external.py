"""Another program as an entry in a sweep. docs/external.md has the protocol that it speaks."""

import hashlib
import os
import shlex
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.files import PathLike
from wgbench.formats.writing import FIXED_SUFFIXES, output_format
from wgbench.parameters import join_spec, split_spec
from wgbench.representation.registry import Configuration, method_names


class External:
    """A program in any language, for `wgbench.sweep` to time beside the methods.

    The program reports its own size, and only a sample of its answers is proved, so tables and
    plots mark it as external. docs/external.md says what it must read and print.

    Args:
        spec: Its name in tables and plots, of letters, digits and _. Settings may follow, as in
            "mine:level=2". They only label the row, and the settings of one name share a curve.
        command: The program and its arguments, as a list or as one string that is split as a
            shell would split it. The path of the graph's file is added as the last argument.
        format: The format of that file: any that `wgbench.save` writes.
        start_timeout: The seconds that it may take to read the graph and build.
        timeout: The seconds that it may take for any later answer.

    Example:
        >>> wgbench.External("mine:level=2", "./mine --level 2").command
        ('./mine', '--level', '2')
    """

    both_ways = False  # until the program says otherwise

    def __init__(
        self,
        spec: str,
        command: PathLike | Sequence[PathLike],
        *,
        format: str = "graph-txt",
        start_timeout: float = 3600,
        timeout: float = 60,
    ) -> None:
        self.name, self.settings = split_spec(spec)
        if not (self.name.isidentifier() and self.name.isascii()):
            raise InvalidValueError(f"a program needs a name of letters, digits and _: {spec!r}")
        if self.name in method_names():
            raise InvalidValueError(f"the name {self.name!r} belongs to a method: choose another")
        for limit in (start_timeout, timeout):
            if not (isinstance(limit, int | float) and limit > 0):
                raise InvalidValueError(f"a timeout is a positive number of seconds, not {limit!r}")
        self.spec = join_spec(self.name, self.settings)
        self.command = _words(command)
        self.file_name = f"graph{FIXED_SUFFIXES.get(format, '')}"
        self.format = output_format(Path(self.file_name), format)
        self.start_timeout, self.timeout = start_timeout, timeout

    def code_version(self) -> str:
        """A digest of the command, and of the files that it names."""
        digest = hashlib.sha256(repr((self.command, self.format)).encode())
        for word in (shutil.which(self.command[0]) or "", *self.command[1:]):
            with suppress(OSError, ValueError):
                if Path(word).is_file():
                    with Path(word).open("rb") as file:
                        digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        return f"External({self.spec!r}, {shlex.join(self.command)!r})"


MethodOrProgram = Configuration | External  # what a row of a sweep measures


def method_name(subject: MethodOrProgram) -> str:
    return subject.name if isinstance(subject, External) else subject.method.name


def _words(command: PathLike | Sequence[PathLike]) -> tuple[str, ...]:
    try:
        if isinstance(command, str):
            words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
        else:
            parts = [command] if isinstance(command, os.PathLike) else command
            words = [os.fspath(part) for part in parts]
    except TypeError:
        raise InvalidTypeError(f"a command is a string or a list of them: {command!r}") from None
    except ValueError as error:
        raise InvalidValueError(f"cannot split the command {command!r}: {error}") from None
    if not words:
        raise InvalidValueError("the command is empty")
    return tuple(words)
