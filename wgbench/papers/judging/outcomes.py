"""The verdicts, and how one measured value gets its own."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from wgbench.papers._webgraph_time import STOOD_IN
from wgbench.papers.judging.model import Expected
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.records._intervals import THROUGH_PYTHON, Time

# If it agrees and if it does not, strongest evidence first.
OWN = ("reproduced", "differs")
EXAMPLE = ("agrees with the example", "differs from the example")
ANOTHER = ("holds on another crawl", "fails on another crawl")
SLICE = ("holds on a slice", "fails on a slice")
SYNTHETIC = ("holds on synthetic data", "fails on synthetic data")
STAND_IN = ("holds on a stand-in", "fails on a stand-in")
REAL = (OWN, ANOTHER, SLICE)  # the verdicts that say something about a paper
INCONCLUSIVE, NOT_RUN = "inconclusive", "not run"
# These lines have a value, but pass no judgement.
CONTEXT, COUNTED, ERRATUM = "context", "counted above", "erratum"
VERDICTS = (
    *OWN,
    *EXAMPLE,
    *ANOTHER,
    *SLICE,
    *SYNTHETIC,
    *STAND_IN,
    INCONCLUSIVE,
    NOT_RUN,
    CONTEXT,
    COUNTED,
)

Line = dict[str, Any]


def judged(
    subject: Subject, measure: Callable[[], Any], expected: Expected, verdicts: tuple[str, str]
) -> Line:
    found = _measured(subject, measure)
    verdict = verdicts[0] if expected.agrees(found.value) else verdicts[1]
    evidence = subject.evidence
    notes = {
        "It rests on a single run": any(pd.isna(t.low) for t in evidence.times.values()),
        THROUGH_PYTHON.rstrip("."): "through_python" in evidence.flags,
        "Its times are too unsteady to trust": "disturbed" in evidence.flags,
        STOOD_IN: STOOD_IN in evidence.flags,
    }
    return found.columns("measured") | {
        "deviation (%)": expected.deviation(found.value),
        "verdict": verdict if expected.decides(found.low, found.high) else INCONCLUSIVE,
        "kind": verdicts,
        "stood in": notes[STOOD_IN],
        "allowed": expected.allowed(),
        "evidence": evidence.lines(),
        "note": ". ".join(note for note, applies in notes.items() if applies) or None,
    }


def _measured(subject: Subject, measure: Callable[[], Any]) -> Time:
    """Each of its times is moved to both ends of its interval, and the effects add as errors do."""
    evidence = subject.evidence
    for _ in range(2):  # the first may ask for something new, and have the rest timed again
        evidence.clear()
        value = _value(measure)
        if len(evidence.rounds) <= len(dict(evidence.rounds)):
            break
    if len(evidence.cpus) > 1:
        raise UnmeasuredError("Its times come from different CPUs")
    if not math.isfinite(value):
        raise UnmeasuredError("It has no value on this graph")
    down = up = 0.0
    for key, time in list(evidence.times.items()):
        effects = [0.0]
        for end in filter(pd.notna, (time.low, time.high)):
            evidence.moved = {key: end}
            effects.append(_value(measure) - value)
        down, up = math.hypot(down, min(effects)), math.hypot(up, max(effects))
    evidence.moved = {}
    return Time(value, value - down, value + up)


def _value(measure: Callable[[], Any]) -> float:
    try:
        with np.errstate(all="ignore"):
            return float(measure())
    except ZeroDivisionError:
        return math.nan
