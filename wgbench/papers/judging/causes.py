"""Why a claim failed. A cause is given only if its experiment, run now, turns the verdict."""

from collections.abc import Callable, Sequence
from functools import partial

from wgbench.errors import Error
from wgbench.papers.judging.experiments import Experiment
from wgbench.papers.judging.model import Cause, Claim
from wgbench.papers.judging.outcomes import INCONCLUSIVE, OWN, Line, judged
from wgbench.papers.judging.subject import Subject, UnmeasuredError

NOT_TRACED = "not traced"


def traced(claim: Claim, subject: Subject, suspects: Sequence[Cause]) -> tuple[str | None, str]:
    """The kind of the first suspect whose experiment turns the verdict, and what that shows."""
    tried = []
    for cause in suspects:
        try:
            line = _tried_again(claim, subject, cause, cause.change)
            if line["verdict"] == OWN[0] and _control_fails(claim, subject, cause):
                shown = cause.text.format(f"{line['measured']:.3g}")
                notes = [f"{cause.kind}: {shown}", line["note"]]
                return cause.kind, ". ".join(filter(None, notes))
        except (UnmeasuredError, Error, MemoryError):  # an experiment must not cost the verdicts
            continue
        tried.append(cause.kind)
    kinds = " and ".join(dict.fromkeys(tried))
    return (
        None,
        f"{NOT_TRACED}: Our experiments on {kinds} do not explain it" if tried else NOT_TRACED,
    )


def _control_fails(claim: Claim, subject: Subject, cause: Cause) -> bool:
    return (
        not cause.control or _tried_again(claim, subject, cause, cause.control)["verdict"] == OWN[1]
    )


def _tried_again(
    claim: Claim, subject: Subject, cause: Cause, change: Callable[[Subject], Subject] | None
) -> Line:
    changed = subject.once(change) if change else subject
    measure = partial(cause.measure or claim.measure, changed)
    verdict = partial(judged, changed, measure, cause.expected or claim.expected, OWN)
    if isinstance(changed, Experiment):
        changed.prepare(measure)
        if verdict()["verdict"] == INCONCLUSIVE:
            changed.prepare(measure, is_closer_look=True)
    return verdict()
