"""The error for a node that an index does not have, with the nearest that it has."""

import difflib
import string
from itertools import takewhile
from typing import Any

from wgbench.display import shortened
from wgbench.errors import LabelError
from wgbench.labels import decode_label, encode_label
from wgbench.link_index._numbering import ABSENT, rank_from
from wgbench.link_index._snapshot import Snapshot, as_id

_SHOWN, _AROUND = 3, 8
_LONGEST = 500  # characters that are compared
_TYPED = string.ascii_letters + string.digits + string.punctuation


def number_of(snapshot: Snapshot, given: Any) -> int:
    if (number := snapshot.find(given)) != ABSENT:
        return number
    nearest: list[Any]
    if snapshot.file.names is None:
        kind, nearest = "id", _nearest_ids(snapshot, as_id(given))
    else:
        text = decode_label(given) if isinstance(given, bytes) else str(given)
        kind, nearest = "name", _nearest_names(snapshot, text.encode(errors="replace").decode())
    hint = f"; the nearest are {', '.join(map(repr, nearest))}" if nearest else ""
    shown = shortened(repr(given if isinstance(given, str | bytes) else int(given)), _LONGEST)
    raise LabelError(f"no node has the {kind} {shown}{hint}")


def _nearest_ids(snapshot: Snapshot, wanted: int | None) -> list[int]:
    if wanted is None:
        return []
    rank = rank_from(snapshot.file.numbering, wanted)
    near = snapshot.file.numbers_of_ranks(rank - _AROUND, rank + _AROUND).tolist()
    present = filter(snapshot.has_number, {*near, *_added_around(snapshot, "number", wanted)})
    return sorted(present, key=lambda number: (abs(number - wanted), number))[:_SHOWN]


def _nearest_names(snapshot: Snapshot, wanted: str) -> list[str]:
    """Names that sort beside it, or beside another spelling of a URL, or are one slip away."""
    assert snapshot.file.names is not None
    wanted = wanted[:_LONGEST]
    rest = wanted.split("://", 1)[-1].removeprefix("www.")
    starts = [scheme + www for scheme in ("", "http://", "https://") for www in ("", "www.")]
    near: set[str] = set()
    for spelling in {wanted, wanted.lower(), wanted.title(), *(start + rest for start in starts)}:
        near.update(snapshot.file.names.around(spelling, _AROUND))
        near.update(map(decode_label, _added_around(snapshot, "name", encode_label(spelling))))
    # A slip lies where the name parts from all others, or just before.
    agreed = max((_common_length(wanted, name) for name in near), default=0)
    for at in range(max(agreed - 1, 0), agreed + 1):
        head, tail = wanted[:at], wanted[at:]
        near.update((head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]))
        near.update(head + letter + tail[skip:] for letter in _TYPED for skip in (0, 1))
    likeness = {
        name: difflib.SequenceMatcher(None, wanted, name[:_LONGEST], autojunk=False).ratio()
        for name in sorted(near)
        if snapshot.find(name) != ABSENT
    }
    return sorted(likeness, key=lambda name: -likeness[name])[:_SHOWN]


def _added_around(snapshot: Snapshot, column: str, value: Any) -> list[Any]:
    query = (
        f"SELECT {column} FROM nodes WHERE {column} {{}} ? ORDER BY {column} {{}} LIMIT {_AROUND}"
    )
    sides = (("<", "DESC"), (">=", "ASC"))
    return [row[0] for side in sides for row in snapshot.rows(query.format(*side), value)]


def _common_length(one: str, other: str) -> int:
    return sum(1 for _ in takewhile(bool, map(str.__eq__, one, other)))
