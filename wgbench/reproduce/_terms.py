"""The report's glossary. A page explains each term once, where it first uses it."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.parameters import split_spec
from wgbench.report.style import proper_name
from wgbench.representation.registry import method_class, method_names


class Term(NamedTuple):
    name: str
    meaning: str


class Terms:
    """Those that one page has yet to explain."""

    def __init__(self) -> None:
        self._left = dict(_glossary())

    def new_in(self, *texts: Any) -> list[Term]:
        """The texts may be nested in lists, as the rows of a table are."""
        text = "\n".join(dict.fromkeys(_flat(texts)))
        found = [term for term, pattern in self._left.items() if pattern.search(text)]
        for term in found:
            del self._left[term]
        return found


def meaning_of(method: str) -> str:
    """Nothing, for a method that a user has added."""
    return _stored()["methods"].get(method, ["", ""])[1]


def settings_in(specs: Iterable[str]) -> list[Term]:
    found: dict[Term, None] = {}
    for method, settings in map(split_spec, specs):
        fields = method_class(method).Params.fields() if method in method_names() else {}
        for name in (name for name in settings if name in fields and name != "both_ways"):
            meaning = fields[name].metadata["doc"]
            found[Term(f"{name}, in {method}", f"{meaning[:1].upper()}{meaning[1:]}.")] = None
    return list(found)


@cache
def _stored() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_name("terms.toml").read_text(encoding="utf-8"))


@cache
def _glossary() -> dict[Term, re.Pattern[str]]:
    return {
        Term(proper_name(name), meaning): re.compile(pattern, re.IGNORECASE | re.MULTILINE)
        for group in _stored().values()
        for name, (pattern, meaning) in group.items()
    }


def _flat(texts: Any) -> list[str]:
    return [texts] if isinstance(texts, str) else [text for each in texts for text in _flat(each)]
