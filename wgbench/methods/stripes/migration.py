"""Files of layout 0, where all stripes have one height. Their streams and tables are kept."""

from typing import Any

import numpy as np

from wgbench.methods.stripes.cuts import mark_cuts
from wgbench.succinct.elias_fano import elias_fano

Outline = dict[str, Any]


def from_one_height(state: Outline, parameters: dict[str, Any]) -> tuple[Outline, dict[str, Any]]:
    fields = state["fields"]
    for name in ("column_index", "lists"):
        lists = fields[name]["fields"]
        height = lists["height"]
        tops = height * np.arange(lists["offsets"]["fields"]["low"]["fields"]["length"])
        lists["cuts"] = _outline(mark_cuts(tops, height))
    fields["checkpoints"]["fields"]["pattern_bytes"] = height // 8
    fields["tops"] = _outline(elias_fano(tops if parameters["both_ways"] else tops[:1]))
    fields["band"] = height
    return state, parameters


def _outline(member: Any) -> Any:
    if not isinstance(member, tuple):
        return member
    fields = {name: _outline(item) for name, item in member._asdict().items()}  # type: ignore[attr-defined]
    return {"class": type(member).__name__, "fields": fields}
