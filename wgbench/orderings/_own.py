"""Orderings that are a user's function from a graph to a permutation."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from wgbench.errors import InvalidTypeError, InvalidValueError, describe_failure
from wgbench.graph import Graph
from wgbench.orderings.renumbering import checked_permutation
from wgbench.parameters import Parameters
from wgbench.runtime import Array
from wgbench.runtime._installed import is_installed

OrderingFunction = Callable[..., Any]


@dataclass(frozen=True)
class OwnFunction:
    """A user's function, and its fingerprint at the time when it was asked for."""

    digest: str
    function: OrderingFunction = field(compare=False)

    def permutation(self, name: str, graph: Graph, params: Parameters) -> Array:
        try:
            numbers = self.function(graph, **params.as_dict())
        except MemoryError:
            raise
        except Exception as error:
            raise InvalidValueError(
                f"the ordering {name} failed{_place(error)}: {describe_failure(error)}"
            ) from error
        return checked_permutation(numbers, graph.num_nodes, f"what the ordering {name} returned")


def name_of(function: OrderingFunction) -> str:
    inner = getattr(function, "func", function)  # that of a `partial`
    return getattr(inner, "__name__", type(inner).__name__).strip("<>")


def settings_of(name: str, function: OrderingFunction) -> type[Parameters]:
    """The arguments whose defaults are numbers or truth values, which a spec can then set."""
    try:
        signature = inspect.signature(function)
        signature.bind("graph")
    except ValueError:  # compiled code may not tell
        return _parameters()
    except TypeError as error:
        raise InvalidTypeError(
            f"the ordering {name} must be a function that needs only a graph: {error}"
        ) from None
    settings: list[Any] = [
        (each.name, type(each.default), each.default)
        for each in list(signature.parameters.values())[1:]
        if type(each.default) in (bool, int, float) and not hasattr(Parameters, each.name)
    ]
    return _parameters(*settings)


@cache  # so that equal settings are of one class, and compare as equal
def _parameters(*settings: tuple[str, type, Any]) -> type[Parameters]:
    members = {name: default for name, _, default in settings}
    hints = {name: kind for name, kind, _ in settings}
    return type("Settings", (Parameters,), members | {"__annotations__": hints})


def _place(error: Exception) -> str:
    """The last line of the user's own code that ran."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if not is_installed(frame.f_globals.get("__name__", "__main__")):
            code = frame.f_code
            return f" at line {line} of {Path(code.co_filename).name}, in {code.co_name}"
    return ""
