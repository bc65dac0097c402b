"""The attributes that NetworkX writes after an edge, as in `0 1 {'weight': 2}`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_STRING_OR_MARK = re.compile(rf"{_STRING}|[(\[{{,}}\])]")
_ITEM = re.compile(rf"\s*({_STRING})\s*:\s*(?:np\.\w+\((.*)\)|(.*?))\s*")
_DEPTHS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)


@lru_cache(1 << 12)
def attributes_in(braces: bytes) -> dict[str, Any]:
    """Item by item, since any object may be a value. One that is no literal stays as its text."""
    items = map(_ITEM.fullmatch, _items(braces.decode(errors="replace")))
    return {item[1][1:-1]: _value(item[2] or item[3] or "") for item in items if item}


def _items(braces: str) -> Iterator[str]:
    """The text between the commas of the outermost braces."""
    depth, start = 0, braces.find("{") + 1
    for mark in _STRING_OR_MARK.finditer(braces, start):
        depth += _DEPTHS.get(mark[0], 0)
        if depth < 0 or (depth == 0 and mark[0] == ","):
            yield braces[start : mark.start()]
            start = mark.end()
        if depth < 0:
            return
    yield f"{braces[start:]} (with no closing brace)"  # so that half a number is not a weight


def _value(text: str) -> Any:
    for parse in (int, float):
        with suppress(ValueError):
            return parse(text)
    if re.fullmatch(_STRING, text):
        return text[1:-1]
    return {"None": None, "True": True, "False": False}.get(text, text)
