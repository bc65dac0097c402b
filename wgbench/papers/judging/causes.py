"""Why a claim failed. A cause is given only if its experiment, run now, bears it out."""

from functools import partial

from wgbench.datasets.authenticity import DIGESTS, EU_CORNER
from wgbench.errors import Error
from wgbench.papers.judging.experiments import Experiment
from wgbench.papers.judging.model import GRAPH, Cause, Claim
from wgbench.papers.judging.outcomes import ANOTHER, OWN, Line, judged
from wgbench.papers.judging.subject import Subject, UnmeasuredError

# By digest: the graphs on which the experiments were worked out and are known to be telling.
STUDIED = {
    DIGESTS["cnr-2000-nat"]: "cnr-2000-nat",
    "55e8caf646644d28": "cnr-2000",
    "f7e7d30301403845": "in-2004",
    "13a4e949b5fdcb59": "wb-cs.stanford",
    EU_CORNER: "eu-2005-80k",
}
NOT_TRACED = "not traced on this graph"


def traced(claim: Claim, line: Line, lines: list[Line]) -> tuple[str | None, str]:
    """The kind of a failure's cause, if one is found, and its text.

    `line` is one of `lines`, which are the claim's on all the graphs of this run.
    """
    subject = line["subject"]
    if subject.graph.digest not in STUDIED:
        kinds = " or ".join(dict.fromkeys(cause.kind for cause in claim.causes))
        elsewhere = f"; on the crawls that were studied, it was {kinds}" if kinds else ""
        return None, NOT_TRACED + elsewhere
    tried = []
    for cause in claim.causes:
        try:
            if text := _tried(cause, claim, subject, line["measured"]):
                return cause.kind, f"{cause.kind}: {text}"
            tried.append(cause.kind)
        except (UnmeasuredError, Error, MemoryError):  # an experiment must not cost the verdicts
            continue
    held = [each["subject"].graph for each in lines if each["verdict"] in (OWN[0], ANOTHER[0])]
    if others := [graph.name for graph in held if graph.digest in STUDIED]:
        places = " and ".join(others)
        return GRAPH, f"{GRAPH}: With the same code and machine, it holds on {places}"
    suspects = " or ".join(dict.fromkeys(tried))
    return None, f"unknown: No experiment laid it to {suspects}" if tried else "unknown"


def _tried(cause: Cause, claim: Claim, subject: Subject, failed: float) -> str | None:
    """What the experiment shows, if its whole interval bears the cause out."""
    changed = subject.once(cause.change) if cause.change else subject
    measure = partial(cause.measure or claim.measure, changed)
    if isinstance(changed, Experiment):
        changed.prepare(measure)
    expected = cause.expected or claim.expected
    line = judged(changed, measure, expected, OWN)
    text = cause.text.format(f"{line['measured']:.3g}")
    if line["verdict"] == OWN[0]:
        return text
    # The change may be larger than the gap that it is to explain.
    low, high = expected.accepted
    ends = line["measured low"], line["measured high"]
    is_past = min(ends) >= low if failed < low else max(ends) <= high
    return (
        f"{text}, so the paper's value is at or between the two"
        if is_past and not cause.expected
        else None
    )
