"""The terms in which a paper's module says what the paper found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from wgbench.papers._webgraph_time import as_timed
from wgbench.papers.judging.subject import Subject
from wgbench.papers.judging.tolerances import allowed
from wgbench.papers.published_values import all_published
from wgbench.study._plan import PlannedGraph, PlannedSweep, Scope

CNR, EU, INDOCHINA = "cnr-2000-nat", "eu-2005-nat", "indochina-2004-nat"
UK, ARABIC = "uk-2002-nat", "arabic-2005-nat"


@dataclass(frozen=True)
class Number:
    """A published value, or one worked out from published values."""

    value: float
    kind: str
    unit: str = ""
    cited: tuple[int, ...] = ()  # its rows in `all_published`

    def __truediv__(self, other: Self) -> "Number":
        kind = "time ratio" if self.kind == "time" else self.kind
        return Number(self.value / other.value, kind, "", self.cited + other.cited)

    def as_factor(self) -> Self:
        """An excess of 50% as 1.5."""
        return replace(self, value=1 + self.value / 100, unit="")

    def loosely(self) -> Self:
        return replace(self, kind="about")


@dataclass(frozen=True)
class Expected:
    """The published range, and the wider one in which a measured value agrees with it."""

    text: str
    published: tuple[float, float]
    accepted: tuple[float, float]
    cited: tuple[int, ...] = ()

    def agrees(self, value: float) -> bool:
        return self.accepted[0] <= value <= self.accepted[1]

    def allowed(self) -> str:
        """The accepted range, in words."""
        low, high = self.accepted
        return self.text if math.isinf(high - low) else f"{low:.3g} to {high:.3g}"

    def decides(self, low: float, high: float) -> bool:
        """Whether all the values of an interval get the same verdict."""
        is_inside = self.agrees(low) and self.agrees(high)
        return is_inside or high < self.accepted[0] or low > self.accepted[1]

    def deviation(self, value: float) -> float:
        """In per cent of the nearest published value: 0 within a range."""
        nearest = min(max(value, self.published[0]), self.published[1])
        if value == nearest:
            return 0.0
        return 100 * (value / nearest - 1) if nearest else math.nan


def near(number: Number, printed: str = "") -> Expected:
    accepted = allowed(number.value, number.kind, printed)
    return Expected(_text(number), (number.value, number.value), accepted, number.cited)


def between(low: Number, high: Number) -> Expected:
    accepted = near(low).accepted[0], near(high).accepted[1]
    text = f"{low.value:.3g} to {_text(high)}"
    return Expected(text, (low.value, high.value), accepted, low.cited + high.cited)


def spanning(numbers: Sequence[Number], stated: Number) -> Expected:
    """For a text that rounds several numbers of a table to one: the range of those numbers."""
    ordered = sorted(numbers, key=lambda number: number.value)
    found = between(ordered[0], ordered[-1])
    return replace(found, text=f"{found.text} (in the text, {_text(stated)})", cited=stated.cited)


def at_least(number: Number) -> Expected:
    """A bound is what the paper says at the least, so it has no tolerance."""
    accepted = number.value, math.inf
    return Expected(f"at least {_text(number)}", (number.value, math.inf), accepted, number.cited)


def at_most(number: Number) -> Expected:
    accepted = -math.inf, number.value
    return Expected(f"at most {_text(number)}", (-math.inf, number.value), accepted, number.cited)


def below(number: Number) -> Expected:
    """With no tolerance."""
    accepted = -math.inf, math.nextafter(number.value, -math.inf)
    return Expected(f"below {_text(number)}", (-math.inf, number.value), accepted, number.cited)


def _text(number: Number) -> str:
    unit = {"": "", "ratio": "", "%": "%"}.get(number.unit, f" {number.unit}")
    return f"{number.value:.3g}{unit}"


# For the ratio of two measurements.
LESS = below(Number(1, "order"))
MORE = Expected("above 1", (1, math.inf), (math.nextafter(1, math.inf), math.inf))
SAME_SIZE = near(Number(1, "size"))
NO_LARGER = at_most(Number(1, "size"))
NO_SMALLER = at_least(Number(1, "size"))
A_LITTLE_SMALLER = Expected("a little below 1", (1, 1), (SAME_SIZE.accepted[0], 1))
SIMILAR_SIZE = near(Number(1, "about"))
SIMILAR_TIME = near(Number(1, "time ratio"))


@dataclass(frozen=True)
class Citations:
    """The published values of one paper."""

    paper: str

    def __call__(self, table: str, row: str, column: str = "value", crawl: str = "") -> Number:
        values = all_published()
        keys = values[["paper", "table", "crawl", "row", "column"]]
        (found,) = values[
            (keys == [self.paper, table, crawl, row, column]).all(axis=1)
        ].itertuples()
        return Number(found.value, found.kind, found.unit, (found.Index,))

    def range(self, table: str, row: str) -> Expected:
        return between(self(table, row, "low"), self(table, row, "high"))


GRAPH, HARDWARE, READING, THE_CLAIM = "the graph", "modern hardware", "our reading", "the claim"
ORDERING = "the ordering"
CAUSES = (GRAPH, ORDERING, HARDWARE, READING, THE_CLAIM)


class Cause(NamedTuple):
    """An explanation of a failure, and the experiment that must bear it out.

    That is the claim itself, which must hold after `change`. If that change has side effects,
    `control` has only those, and the claim must still fail after it.
    """

    kind: str  # one of CAUSES
    text: str  # with {} for the experiment's value
    change: Callable[[Subject], Subject] | None = None
    measure: Callable[[Subject], float] | None = None
    expected: Expected | None = None
    control: Callable[[Subject], Subject] | None = None


class Reading(NamedTuple):
    """Another way to understand a claim. Its value is shown, and passes no verdict."""

    text: str  # with {} for its value
    measure: Callable[[Subject], float]


class Wording(str):
    """A claim's text, as its statement and then, in brackets, which value is measured."""

    statement: str

    def __new__(cls, statement: str, value: str = "") -> Self:
        text = super().__new__(cls, f"{statement} ({value})" if value else statement)
        text.statement = statement
        return text


class Claim(NamedTuple):
    """A statement that can be tried on any graph. `measure` gives the value that it is about."""

    source: str
    text: str
    measure: Callable[[Subject], float]
    expected: Expected
    crawls: Sequence[str] | None = None  # those that the paper says it of; None: all of its own
    only_there: bool = False  # the paper says it of these crawls as opposed to the others
    excepting: Sequence[str] = ()  # crawls for which the paper says something else
    headline: bool = False
    is_context: bool = False  # a fact about the data, or a constant of our design: no verdict
    numbers: Sequence[str] = ()  # items that name the same one judge the same measurement
    causes: Sequence[Cause] = ()  # tried before those of its paper; the first that stands is given
    other_reading: Reading | None = None


class Printed(NamedTuple):
    """A table of `all_published`, whose values are compared only on the paper's own crawl.

    `cell(subject, row, column)` measures one. A worked example that names no crawl gets None.
    """

    table: str
    text: str
    cell: Callable[[Any, str, str], float | str]
    times_over: tuple[str, str, str] | None = None  # the table, row and column of the unit time
    headline: bool = False
    is_context: bool = False
    numbers: Sequence[str] = ()


class Untestable(NamedTuple):
    source: str
    text: str
    reason: str


Item = Claim | Printed | Untestable


class Paper(NamedTuple):
    key: str  # in `all_published`
    name: str
    crawls: Sequence[str]
    items: Sequence[Item]
    specs: Sequence[str] = ()  # swept together, so that they share their work
    graphs: Callable[[Sequence[Any]], Sequence[Any]] = list  # those to test, given the study's
    suits: Callable[[Any], bool] = lambda graph: True  # those of them that `specs` are built on
    topic: str = ""  # a few words for a reader who does not know the paper
    suspects: Sequence[Cause] = ()  # for the failure of any of its claims
    timed_webgraph: Sequence[str] = ()  # the specs of `bv` whose times its claims read
    reads_urls: bool = False  # whether it is also judged on a run's `url_graphs`

    def planned(self, graphs: Sequence[PlannedGraph], rivals: Sequence[str] = ()) -> PlannedSweep:
        """What its claims need to have timed, in a run on these graphs."""
        specs = [*self.specs, *(as_timed(spec, rivals) for spec in self.timed_webgraph)]
        suited = list(filter(self.suits, self.graphs(graphs)))
        return PlannedSweep(list(dict.fromkeys(specs)), suited)

    def graphs_in(self, scope: Scope) -> list[Any]:
        """Those of a run that are meant for it."""
        return [*scope.graphs, *(scope.url_graphs if self.reads_urls else ())]


DIAGRAM = "A diagram or an algorithm, with nothing to measure"


def saving(size: float, other: float) -> float:
    """In per cent of `other`."""
    return 100 * (1 - size / other)


def bit_string(bits: Any) -> str:
    return "".join(str(int(bit)) for bit in bits)
