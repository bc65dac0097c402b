"""How far a measured value may be from a published one. They depend only on the kind of number."""

import pandas as pd

SIZE = 0.05
ABOUT = 0.25
TIME_FACTOR = 1.5

_RULES = {
    "exact": ("Counts", "equal"),
    "example": ("Code words and bitmaps of a worked example", "equal"),
    "rounded": ("Counts and shares, printed to a few digits", "one unit of the last digit"),
    "size": ("Sizes", f"{SIZE:.0%}"),
    "about": ("Figures given loosely, or for a crawl that is not public", f"{ABOUT:.0%}"),
    "time ratio": (
        "One time over another; times are never compared",
        f"a factor of {TIME_FACTOR}, narrowing to {1 + ABOUT} for a ratio near 1",
    ),
    "order": ("Claims that something is smaller or faster, or at least so much", "none"),
}

# Why a number of these kinds is not compared with anything.
NOT_COMPARED = {
    "hardware": "A time on the authors' machine, with no second method of ours to compare it to",
    "quoted": "Quoted from other work, whose own code wgbench does not run",
    "misprint": "A misprint, which the errata list",
    "setting": "A setting or an input, not a result",
    "context": "About the web or a crawl that is not public, or plain arithmetic",
}


def tolerance_table() -> pd.DataFrame:
    rows = [(kind, *rule) for kind, rule in _RULES.items()]
    return pd.DataFrame(rows, columns=["kind", "what", "tolerance"])


def allowed(value: float, kind: str, printed: str = "") -> tuple[float, float]:
    """The least and the greatest measured values that agree with a published one."""
    if kind == "time ratio":
        # A ratio must be nearer to the published one than to no difference at all.
        factor = min(max(max(value, 1 / value) ** 0.5, 1 + ABOUT), TIME_FACTOR)
        return value / factor, value * factor
    last_digit = 10.0 ** -len(printed.partition(".")[2])
    slacks = {"exact": 0, "rounded": last_digit, "size": SIZE * value, "about": ABOUT * value}
    return value - slacks[kind], value + slacks[kind]
