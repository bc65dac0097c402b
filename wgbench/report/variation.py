"""Which parameters tell the points of one curve apart."""

from typing import Any

import pandas as pd

from wgbench.errors import Error
from wgbench.parameters import format_value, split_spec
from wgbench.representation.registry import configuration

_NO_LIMIT = -1


class Variation:
    """Of rows of a sweep. `dial` is the parameter in which they differ, if there is just one."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._specs = list(rows.get("spec", rows["method"]))
        recorded = rows.get("parameters", [None] * len(rows))
        self._settings = list(map(_settings, self._specs, recorded))
        names = dict.fromkeys(name for own in self._settings for name in own)
        self._varied = [name for name in names if len(set(map(str, self._values(name)))) > 1]
        is_one_method = rows["method"].nunique() == 1
        self.dial = self._varied[0] if len(self._varied) == 1 and is_one_method else None
        self._is_one_method = is_one_method

    def order(self) -> list[int]:
        """The rows' positions along the dial. With none, or one of words, they keep their order."""
        values = pd.to_numeric(pd.Series(self._values(self.dial or "")), errors="coerce")
        return values.replace(_NO_LIMIT, float("inf")).sort_values(kind="stable").index.tolist()

    def is_gradual(self) -> bool:
        """Whether they lie along one dial, or differ only in numbers."""
        values = [value for name in self._varied for value in self._values(name)]
        are_numbers = bool(values) and all(type(value) in (int, float) for value in values)
        return bool(self.dial) or (are_numbers and self._is_one_method)

    def labels(self, is_short: bool) -> list[str]:
        """A short label is a dial's value alone. Without a dial, what is default goes unsaid."""
        if not self._is_one_method:
            return self._specs
        if self.dial is None:
            changes = (_written(spec).items() for spec in self._specs)
            texts = ("\n".join(f"{k}={v}" for k, v in own if k in self._varied) for own in changes)
            return [text or ("default" if self._varied else "") for text in texts]
        values = self._values(self.dial)
        if is_short:
            return ["\N{INFINITY}" if value == _NO_LIMIT else _text(value) for value in values]
        return [f"{self.dial}={_text(value)}" for value in values]

    def _values(self, name: str) -> list[Any]:
        return [own.get(name) for own in self._settings]


def _settings(spec: str, recorded: Any) -> dict[str, Any]:
    """A record knows best, since defaults can change. A table that was read from CSV has none."""
    if isinstance(recorded, dict):
        return recorded
    try:
        return configuration(spec).params.as_dict()
    except Error:
        return _written(spec)


def _written(spec: str) -> dict[str, Any]:
    try:
        return split_spec(spec)[1]
    except Error:
        return {}


def _text(value: Any) -> str:
    if value is None:
        return "default"
    return f"{value:g}" if isinstance(value, float) else format_value(value)
