"""Errors that a user can cause. Each is a `wgbench.Error` and the fitting built-in type."""

import difflib
import sys
import warnings
from collections.abc import Iterable

_INSIDE = ("wgbench", "contextlib", "functools")  # a decorator may stand before the caller


class Error(Exception):
    """The base of every error that is about the input and not about wgbench.

    Each such error is also of the fitting built-in type, such as ValueError or IndexError.

    Example:
        >>> try:
        ...     wgbench.load("synthetic:nodes=-1")
        ... except wgbench.Error as error:
        ...     print(isinstance(error, ValueError))
        True
    """


class InvalidValueError(Error, ValueError):
    """An argument is out of range, or a name is unknown."""


class InapplicableOptionError(InvalidValueError):
    """An option means nothing for the format that is being read."""


class InvalidTypeError(Error, TypeError):
    """An argument is of the wrong kind."""


class NodeError(Error, IndexError):
    """A node number is not in the graph."""


class LabelError(Error, KeyError, ValueError):
    """No node has this label."""

    __str__ = Exception.__str__  # KeyError would print the message in quotes


class FormatError(Error, ValueError):
    """A file is damaged, or is not in the format it was taken for."""


class MissingFileError(Error, FileNotFoundError):
    """A file or a dataset is not there."""


class FileAccessError(Error, OSError):
    """A file cannot be read or written."""


class BusyError(Error, TimeoutError):
    """Another writer holds a file."""


class DownloadError(Error, OSError):
    """A file could not be downloaded whole."""


class BudgetError(Error, MemoryError):
    """The work needs more memory than WGBENCH_MEMORY allows."""


class UnsupportedError(Error, NotImplementedError):
    """The representation cannot answer this kind of query."""


class VerificationError(Error, RuntimeError):
    """A representation disagrees with the graph it was built from."""


class RunError(Error, RuntimeError):
    """Part of a batch run failed."""


class Notice(UserWarning):
    """A warning that something was done to the input, or that a result needs care.

    Example:
        >>> import warnings
        >>> labelled = wgbench.Graph.from_edges([0], [1], labels=["/", "/a"])
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     wgbench.save(labelled, "tiny.mtx")  # this format has no room for the labels
        >>> caught[0].category is wgbench.Notice
        True
    """


def notify(message: str) -> None:
    """Issue a `Notice`, from the line that called wgbench."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _INSIDE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InvalidValueError:
    """The error for a misspelt name, with the nearest known one."""
    names = list(known)
    choices = f"choose from {', '.join(names)}" if names else "there are none"
    return InvalidValueError(f"unknown {kind} {name!r}{suggestion(name, names)}; {choices}")


def suggestion(name: str, known: Iterable[str]) -> str:
    """' (did you mean ...?)', or nothing when no known name is near."""
    nearest = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    return f" (did you mean {nearest[0]!r}?)" if nearest else ""


def describe_failure(error: BaseException) -> str:
    """The cause, on one line."""
    text = " ".join(str(error).split())
    if isinstance(error, MemoryError) and not isinstance(error, Error):
        return f"out of memory: {text}".rstrip(": ")
    return text if isinstance(error, Error) else f"{type(error).__name__}: {text}".rstrip(": ")
