"""The curves of the paper's figures, and of those of the k2-tree paper that include Re-Pair."""

from wgbench.moved import forwarder
from wgbench.papers.k2.configurations import HYBRIDS, UNIFORM
from wgbench.representation.registry import grid_specs, twice

__getattr__ = forwarder(__name__)

Curves = dict[str, list[str]]

WT = "repair_wt"
GMR, GMR_2 = "repair_gmr", "repair_gmr:fast=access"  # the second point of each curve
PLAIN_RULES = "repair:dictionary=plain,starts=pointers"
PLAIN_IDS = "repair:lists=ids,dictionary=plain,starts=pointers"
SMALLEST_WEBGRAPH = "bv:window=10,max_ref=-1,both_ways=true"

DICTIONARIES = {
    "GMR": "dictionary=basic",
    "GMR M": "marks=true",
    "GMR LOUDS*": "dictionary=binary_louds",
    "GMR LOUDS* M": "dictionary=binary_louds,marks=true",
    "GMR LOUDS M": "dictionary=louds,marks=true",
    "GMR GLOUDS": "dictionary=reduced",
}


def _samples(full: bool) -> list[int]:
    return [2, 4, 8, 16, 32, 64] if full else [4, 16]


def gmr_curve(full: bool = False) -> list[str]:
    return [f"repair_gmr:sample={sample}" for sample in sorted({*_samples(full), 64})]


def dictionary_curve(setting: str, full: bool = False) -> list[str]:
    return [f"repair_gmr:{setting},sample={sample}" for sample in _samples(full)]


def re_pair_curve(full: bool = False) -> list[str]:
    more = ["repair:starts=pointers", "repair:dictionary=plain"] if full else []
    return ["repair", PLAIN_RULES, PLAIN_IDS, *more]


def webgraph_curve(full: bool = False) -> list[str]:
    more = ["bv:max_ref=100", "bv:max_ref=1", "bv:window=0"] if full else []
    return ["bv:max_ref=10", "bv", "bv:window=1,max_ref=1", *more]


GMR_CURVE, RE_PAIR_CURVE, WEBGRAPH_CURVE = gmr_curve(), re_pair_curve(), webgraph_curve()
RE_PAIR_TWICE, WEBGRAPH_TWICE = list(map(twice, RE_PAIR_CURVE)), list(map(twice, WEBGRAPH_CURVE))


def figure_4(full: bool = False) -> Curves:
    return {name: dictionary_curve(setting, full) for name, setting in DICTIONARIES.items()}


def figure_5(full: bool = False) -> Curves:
    return {
        "Re-Pair": list(map(twice, re_pair_curve(full))),
        "Re-Pair GMR": gmr_curve(full),
        "Re-Pair GMR (2)": [f"{spec},fast=access" for spec in gmr_curve(full)],
        **_points(HYBRIDS),
        "WebGraph": list(map(twice, webgraph_curve(full))),
    }


def k2_figure_3d(full: bool = False) -> Curves:
    return _points(UNIFORM | HYBRIDS) | {
        "RePair both": gmr_curve(full),
        "Re-Pair WT": grid_specs(WT) if full else [WT],
        "RePair x 2": list(map(twice, re_pair_curve(full))),
        "WebGraph x 2": list(map(twice, webgraph_curve(full))),
    }


def k2_figure_3e(full: bool = False) -> Curves:
    one_way = {"RePair": re_pair_curve(full), "WebGraph": webgraph_curve(full)}
    return _points(UNIFORM | HYBRIDS) | one_way


def timed(full: bool = False) -> list[str]:
    """All whose times the notebook shows."""
    figures = (figure(full) for figure in (figure_4, figure_5, k2_figure_3d, k2_figure_3e))
    return [spec for curves in figures for curve in curves.values() for spec in curve]


def _points(named: dict[str, str]) -> Curves:
    return {name: [spec] for name, spec in named.items()}
