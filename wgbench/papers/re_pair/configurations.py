"""The curves of the paper's figures, and of those of the k2-tree paper that include Re-Pair."""

from collections.abc import Sequence

from wgbench.papers._webgraph_time import webgraph_series
from wgbench.papers.k2.configurations import HYBRID5, HYBRIDS, UNIFORM
from wgbench.representation.registry import twice

Curves = dict[str, list[str]]

# The wavelet trees that the paper cites have RRR blocks of 15 bits. Ours are smaller with 63.
WT, WAVELET_TREE = "repair_wt:block=15,batch=false", "binrel:block=15"
OUR_WT, OUR_WAVELET_TREE = "repair_wt", "binrel"
GMR = "repair_gmr:batch=false"  # the second point of its curve
GMR_2 = f"{GMR},fast=access"
OUR_CHANGES = {
    "GMR, runs of symbols together": (GMR, "repair_gmr"),
    "GMR (2), the same": (GMR_2, "repair_gmr:fast=access"),
    "WT, the same and blocks of 63 bits": (WT, OUR_WT),
    "Re-Pair, packed pairs and no forest": ("repair", "repair:dictionary=plain"),
}
SWAPPED = f"{GMR},swapped=true"  # footnote 4
# Each without and with the extension.
EXTENSIONS = {
    "Stop at the first loss": ("repair", "repair:stop=loss"),
    "Stop where it is smallest": ("repair", "repair:stop=smallest"),
    "Packed pairs, at the first loss": (
        "repair:dictionary=plain",
        "repair:dictionary=plain,stop=loss",
    ),
    "GMR on the transpose, for GMR (2)": (GMR_2, SWAPPED),
}
PLAIN_RULES = "repair:dictionary=plain,starts=pointers"
PLAIN_IDS = "repair:lists=ids,dictionary=plain,starts=pointers"
SMALLEST_WEBGRAPH = "bv:window=10,max_ref=-1,both_ways=true"
SMALLER = "matrix_blocks"
TABLE_3F = {
    "Hybrid5": HYBRID5,
    "Smaller (our reading)": SMALLER,
    "Smaller x2 (our reading)": twice(SMALLER),
}
# The balanced version is the approximate one with a condition added. Section 5 wants the marks.
ALGORITHMS = {
    name: f"{GMR},dictionary=binary_louds,marks=true,algorithm={name}"
    for name in ("auto", "approximate", "balanced")
}

DICTIONARIES = {
    "GMR": "dictionary=basic",
    "GMR M": "marks=true",
    "GMR LOUDS*": "dictionary=binary_louds",
    "GMR LOUDS* M": "dictionary=binary_louds,marks=true",
    "GMR LOUDS M": "dictionary=louds,marks=true",
    "GMR GLOUDS": "dictionary=reduced",
}


def _samples(full: bool) -> list[int]:
    return [2, 4, 8, 16, 32, 64] if full else [4, 16, 32, 64]


def gmr_curve(full: bool = False) -> list[str]:
    return [f"{GMR},sample={sample}" for sample in _samples(full)]


def dictionary_curve(setting: str, full: bool = False) -> list[str]:
    return [f"{GMR},{setting},sample={sample}" for sample in _samples(full)]


def at_usual_sample() -> dict[str, str]:
    return {name: f"{GMR},{setting}" for name, setting in DICTIONARIES.items()}


def wavelet_curve(base: str, full: bool = False) -> list[str]:
    return [f"{base},sample={sample}" for sample in [*([8, 32] if full else []), 16, 64, 128, 256]]


def re_pair_curve(full: bool = False) -> list[str]:
    """The variants of the authors' earlier work. They are points, and no parameter joins them."""
    more = ["repair:starts=pointers", "repair:lists=ids"] if full else []
    return [
        "repair",
        "repair:dictionary=plain",
        PLAIN_RULES,
        "repair:lists=reord",
        PLAIN_IDS,
        *more,
    ]


def webgraph_curve(full: bool = False) -> list[str]:
    return [
        f"bv:max_ref={limit}" for limit in ([100, 30, 10, 3, 2, 1] if full else [100, 10, 3, 1])
    ]


GMR_CURVE, RE_PAIR_CURVE, WEBGRAPH_CURVE = gmr_curve(), re_pair_curve(), webgraph_curve()
FASTER_WEBGRAPH = ["bv:window=1,max_ref=1", "bv:window=0"]  # where the curve goes on, and grows
RE_PAIR_TWICE, WEBGRAPH_TWICE = list(map(twice, RE_PAIR_CURVE)), list(map(twice, WEBGRAPH_CURVE))


def figure_4(full: bool = False) -> Curves:
    return {name: dictionary_curve(setting, full) for name, setting in DICTIONARIES.items()}


def figure_5(full: bool = False, rivals: Sequence[str] = ()) -> Curves:
    return {
        "Re-Pair": list(map(twice, re_pair_curve(full))),
        "Re-Pair GMR": gmr_curve(full),
        "Re-Pair GMR (2)": [f"{spec},fast=access" for spec in gmr_curve(full)],
        **_points(HYBRIDS),
        **webgraph_series("WebGraph", [*map(twice, webgraph_curve(full))], rivals),
    }


def k2_figure_3d(full: bool = False, rivals: Sequence[str] = ()) -> Curves:
    return _points(UNIFORM | HYBRIDS) | {
        "RePair both": gmr_curve(full),
        "RePair x 2": list(map(twice, re_pair_curve(full))),
        **webgraph_series("WebGraph x 2", [*map(twice, webgraph_curve(full))], rivals),
    }


def k2_figure_3e(full: bool = False, rivals: Sequence[str] = ()) -> Curves:
    webgraph = webgraph_series("WebGraph", [*webgraph_curve(full), *FASTER_WEBGRAPH], rivals)
    return _points(UNIFORM | HYBRIDS) | {"RePair": re_pair_curve(full)} | webgraph


def undirected(full: bool = False) -> list[str]:
    return [
        spec
        for name in ["k2", *(["repair_gmr"] if full else [])]
        for spec in (name, f"{name}:undirected=true")
    ]


def timed(full: bool = False, rivals: Sequence[str] = ()) -> list[str]:
    """All whose times the notebook shows."""
    figures = [
        figure_4(full),
        *(each(full, rivals) for each in (figure_5, k2_figure_3d, k2_figure_3e)),
    ]
    drawn = [spec for curves in figures for curve in curves.values() for spec in curve]
    changed = [spec for pair in OUR_CHANGES.values() for spec in pair]
    return [*drawn, *TABLE_3F.values(), *ALGORITHMS.values(), *changed]


def _points(named: dict[str, str]) -> Curves:
    return {name: [spec] for name, spec in named.items()}
