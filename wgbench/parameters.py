"""Parameters with defaults and ranges, and the spec strings ("bv:window=7") that name them."""

import dataclasses
import math
import numbers
import typing
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, unknown_name

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parameter(
    default: Any, doc: str = "", *, low: float | None = None, high: float | None = None
) -> Any:
    """Declare a field of a method's `MethodParameters`.

    Args:
        default: Its value where a spec does not name it.
        doc: A line of help, for `wgbench methods` and the explorer.
        low: The least value that is allowed.
        high: The greatest value that is allowed.

    Returns:
        A dataclass field.

    Example:
        >>> class Params(wgbench.MethodParameters):
        ...     width: int = wgbench.parameter(8, "bits in a word", low=1, high=64)
        >>> Params.parse("mine", {"width": "16"}).width
        16
    """
    return dataclasses.field(default=default, metadata={"doc": doc, "low": low, "high": high})


@typing.dataclass_transform(frozen_default=True, kw_only_default=True)
class Parameters:
    """A frozen dataclass of int, float, bool and Literal fields, each with a default.

    Override `check` for rules that involve several fields.
    """

    __dataclass_fields__: typing.ClassVar[dict[str, dataclasses.Field[Any]]]

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True)(cls)

    @classmethod
    def fields(cls) -> dict[str, dataclasses.Field[Any]]:
        return {field.name: field for field in dataclasses.fields(cls)}

    @classmethod
    def parse(cls, owner: str, values: Mapping[str, Any]) -> Self:
        """Parameters from Python values or their text. `owner` is named in errors."""
        fields, hints = cls.fields(), typing.get_type_hints(cls)
        parsed = {}
        for name, value in values.items():
            if name not in fields:
                raise unknown_name(f"{owner} parameter", name, fields)
            what = f"{owner} parameter {name}"
            parsed[name] = _convert(value, hints[name], what)
            low, high = fields[name].metadata.get("low"), fields[name].metadata.get("high")
            if low is not None and parsed[name] < low:
                raise InvalidValueError(f"{what} must be at least {low}, not {value}")
            if high is not None and parsed[name] > high:
                raise InvalidValueError(f"{what} must be at most {high}, not {value}")
        parameters = cls(**parsed)
        parameters.check()
        return parameters

    def check(self) -> None:
        """Raise InvalidValueError if the fields do not go together."""

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fields()}

    def changed(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        fields = self.fields()
        return {
            name: value for name, value in self.as_dict().items() if value != fields[name].default
        }


def split_spec(spec: str) -> tuple[str, dict[str, Any]]:
    """'bv:window=7,max_ref=3' as ('bv', {'window': '7', 'max_ref': '3'})."""
    if not isinstance(spec, str):
        raise InvalidTypeError(f"a spec is a string such as 'bv:window=7', not {spec!r}")
    name, _, settings = spec.partition(":")
    values: dict[str, Any] = {}
    for setting in filter(str.strip, settings.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals and value):
            raise InvalidValueError(f"{spec!r}: expected name=value, found {setting.strip()!r}")
        if key in values:
            raise InvalidValueError(f"{spec!r} sets {key} twice")
        values[key] = value
    return name.strip(), values


def join_spec(name: str, values: Mapping[str, Any]) -> str:
    settings = ",".join(f"{key}={format_value(value)}" for key, value in values.items())
    return f"{name}:{settings}" if settings else name


def format_value(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _convert(value: Any, hint: Any, what: str) -> Any:
    if typing.get_origin(hint) is Literal:
        choices = {str(choice): choice for choice in typing.get_args(hint)}
        if str(value) not in choices:
            raise InvalidValueError(f"{what} must be one of {', '.join(choices)}, not {value!r}")
        return choices[str(value)]
    if hint is bool:
        if str(value).lower() not in _TRUTH:
            raise InvalidValueError(f"{what} must be true or false, not {value!r}")
        return _TRUTH[str(value).lower()]
    if hint not in (int, float):
        return value
    number = _number(value)
    if number is None or (hint is int and number != int(number)):
        expected = "a whole number" if hint is int else "a number"
        raise InvalidValueError(f"{what} must be {expected}, not {value!r}")
    return hint(number)


def _number(value: Any) -> float | None:
    if isinstance(value, bool | np.bool_) or not isinstance(value, str | numbers.Real):
        return None
    for kind in (int, float):
        try:
            number = kind(str(value))
            return number if math.isfinite(number) else None
        except (ValueError, OverflowError):
            continue
    return None
