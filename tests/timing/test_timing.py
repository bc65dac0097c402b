"""The timing engine on a simulated machine, whose clock is fake and whose true costs are known."""

import math
import weakref
from itertools import accumulate

import numpy as np
import pytest
from scipy import stats

from wgbench.timing._estimates import Reading, are_disturbed, estimate
from wgbench.timing._rounds import Entrant, Protocol, Rounds, time_together
from wgbench.timing._turns import RUN_NS, Stratum, Taken, Work, take_turn

COSTS = np.geomspace(2e3, 2e4, 8)  # nanoseconds per unit


class Machine:
    """Its speed jumps at random between 1 and 1 / `slowest`, about every `spell` seconds."""

    def __init__(self, seed, slowest=2.0, spell=1.0, jitter=0.03):
        self.random = np.random.default_rng(seed)
        self.slowest, self.spell, self.jitter = slowest, spell, jitter
        self.now, self.until, self.factor = 0.0, 0.0, 1.0

    def run(self, ns):
        if self.now >= self.until:
            self.until = self.now + 1e9 * self.random.exponential(self.spell)
            self.factor = self.random.choice([1, self.slowest ** self.random.random()])
        ns *= self.factor * math.exp(self.jitter * self.random.normal())
        self.now += ns
        return ns


class Simulated(Work):
    """`costs` has a list of the units' costs for each stratum."""

    def __init__(self, machine, *costs):
        self.machine, self.costs, self.log = machine, costs, []
        self.strata = [Stratum(len(each), len(each), 3) for each in costs]

    def take(self, stratum, first, count):
        units = np.arange(first, first + count) % len(self.costs[stratum])
        self.log.append((stratum, units))
        return Taken(self.machine.run(self.costs[stratum][units].sum()), count, 0)


class Cold(Work):
    """After anything else has run, its first 20 ms are three times as slow."""

    strata, last = [Stratum(10**6, 10**6, 3)], None

    def take(self, stratum, first, count):
        if Cold.last is not self:
            Cold.last, self.cold_units = self, 2e7 / 3e3
        slow = min(count, self.cold_units)
        self.cold_units -= slow
        return Taken(1e3 * (count + 2 * slow), count, count)


def entrant(work):
    return Entrant(lambda: {"q": work})


def run(machine, seed=0, budget=0.5):
    works = [Simulated(machine, np.full(100_000, cost)) for cost in COSTS]
    found = time_together(list(map(entrant, works)), Protocol(seed=seed, budget=budget))
    return [own["q"] for own in found]


def errors(found):
    """Logarithms, less the common factor."""
    gaps = np.log([each.value for each in found] / (100_000 * COSTS))
    return gaps - np.median(gaps)


def test_a_steady_machine_gives_the_true_times():
    found = run(Machine(0, slowest=1, jitter=0))
    assert [each.value for each in found] == pytest.approx(100_000 * COSTS)
    assert [each.high / each.low for each in found] == pytest.approx([1] * len(COSTS))
    assert not are_disturbed(found)


@pytest.mark.parametrize("budget", [0, 0.01, 0.5])
def test_no_budget_lets_a_cold_start_into_the_time(budget):
    found = time_together([entrant(Cold()), entrant(Cold())], Protocol(budget=budget))
    assert [own["q"].value for own in found] == pytest.approx([1e9] * 2)


def test_a_budget_buys_rounds_and_leaves_the_turns_as_long_as_they_are():
    widths = []
    for budget, count in [(0, 3), (0.2, 5), (2, 50)]:
        work = Simulated(Machine(0, slowest=1, jitter=0.05), np.full(10**6, 1e3))
        rounds = Rounds([entrant(work)], Protocol(budget=budget))
        list(rounds.run())
        turns = np.bincount(*zip(*((each.slice, each.ns) for each in rounds.readings), strict=True))
        assert turns == pytest.approx([RUN_NS] * count, rel=0.2)
        widths.append(rounds.estimates()[0]["q"].high / rounds.estimates()[0]["q"].low)
    assert widths[0] > widths[2] < widths[1]


@pytest.mark.parametrize("seed", range(3))
def test_drift_that_ruins_one_after_another_is_shared_out(seed):
    machine = Machine(seed, spell=3)
    in_turn = [sum(machine.run(RUN_NS) for _ in range(50)) for _ in COSTS]
    assert max(in_turn) > 1.3 * min(in_turn)
    assert np.abs(errors(run(machine, budget=2))).max() < 0.04


def test_rare_expensive_units_count_in_full():
    machine, costs = Machine(3, slowest=1), np.full(10**6, 1e4)
    costs[::20_000] = 2e7  # a tenth of the time, in one turn out of five: a median would lose it
    [found] = time_together([entrant(Simulated(machine, costs))], Protocol(budget=16))
    assert found["q"].value == pytest.approx(costs.sum(), rel=0.03)


def test_a_stratum_counts_by_its_size_however_little_of_it_is_sampled():
    machine, ordinary, hubs = Machine(4, slowest=1), np.full(10**6, 1e4), np.full(10, 1e9)
    [found] = time_together([entrant(Simulated(machine, ordinary, hubs))], Protocol(budget=0.4))
    assert found["q"].value == pytest.approx(2e10, rel=0.03)


def test_work_can_ask_for_longer_turns():
    work = Simulated(Machine(0, slowest=1, jitter=0), np.full(10**6, 1e3))
    work.turn_length = 3
    timed = take_turn(work, 3, np.random.default_rng(0))
    assert sum(taken.ns for _, taken in timed) == pytest.approx(3 * RUN_NS, rel=0.1)


def test_a_turn_asks_for_no_unit_twice_before_the_rest_have_come():
    work = Simulated(Machine(5, slowest=1), np.full(10**6, 1e4))
    take_turn(work, 3, np.random.default_rng(0))
    units = np.concatenate([units for _, units in work.log[1:]])
    assert len(set(units)) == len(units) > 7000


def test_a_small_workload_goes_a_lap_at_a_time_and_ends_early():
    work = Simulated(Machine(5, slowest=1), np.full(1000, 10.0), np.full(4, 100.0))
    pieces = take_turn(work, 3, np.random.default_rng(0))
    assert [(stratum, taken.amount) for stratum, taken in pieces] == [(0, 1000), (1, 4)] * 16


@pytest.mark.parametrize(("cost", "runs"), [(1e7, 8), (1e8, 2), (1e9, 1)])
def test_a_whole_run_gets_its_turns_and_a_warm_up_unless_it_is_long(cost, runs):
    work = Simulated(Machine(0, slowest=1, jitter=0), np.array([cost]))
    work.is_whole = True
    [found] = time_together([entrant(work)], Protocol(budget=0.4))
    assert (found["q"].value, found["q"].slices) == (pytest.approx(cost), 3)
    assert len(work.log) == 3 * runs


@pytest.mark.parametrize(("budget", "turns"), [(0, 3), (0.2, 3), (0.4, 5)])
def test_work_that_takes_every_other_round_still_gets_an_interval(budget, turns):
    work = Simulated(Machine(0), np.full(10**6, 1e3))
    work.rounds_per_turn = 2
    [found] = time_together([entrant(work)], Protocol(budget=budget))
    assert found["q"].slices == turns and found["q"].low < found["q"].high


def test_intervals_cover_a_second_run_nearly_always_but_not_always():
    runs = [run(Machine(seed, slowest=1, jitter=0.2), seed) for seed in range(24)]
    covered = [
        math.log(own.low / own.value) <= gap <= math.log(own.high / own.value)
        for first, second in zip(runs, runs[1:] + runs[:1], strict=True)
        for own, gap in zip(first, errors(second) - errors(first), strict=True)
    ]
    assert 0.9 <= np.mean(covered) < 1


def test_the_interval_is_students_for_a_second_run_with_the_error_of_the_common_factor():
    times = np.array([9.0, 10.0, 12.0, 9.5, 11.0])
    readings = [
        Reading(entrant, "q", 0, 1, turn, turn, ns if entrant else 5, 1, 1)
        for turn, ns in enumerate(times)
        for entrant in range(3)
    ]
    steady, found, _ = estimate(readings).values()
    margin = stats.t.ppf(0.975, 4) * stats.sem(times) * 2**0.5 / times.mean()
    assert found.value == pytest.approx(times.mean())
    assert math.log(found.high / found.value) == pytest.approx(math.hypot(margin, margin))
    assert math.log(steady.high / steady.value) == pytest.approx(margin)


@pytest.mark.parametrize("count", [2, 8])
def test_one_unsteady_entrant_widens_only_its_own_interval(count):
    readings = [
        Reading(entrant, "q", 0, 1, turn, turn, 1 if entrant else ns, 1, 1)
        for turn, ns in enumerate([1, 2, 1, 1.5])
        for entrant in range(count)
    ]
    unsteady, *steady = (each.high / each.low for each in estimate(readings).values())
    assert unsteady > 2 and steady == pytest.approx([1] * (count - 1))


def test_a_machine_too_wild_for_the_budget_is_reported():
    assert are_disturbed(run(Machine(6, jitter=0.5)))
    assert not are_disturbed(run(Machine(6, slowest=1.1)))


def test_one_entrant_is_loaded_at_a_time_and_a_failure_drops_out():
    machine, alive, counts = Machine(8), weakref.WeakSet(), []

    def load():
        alive.add(work := Simulated(machine, np.full(1000, 1e4)))
        counts.append(len(alive))
        return {"q": work}

    rounds = Rounds([Entrant(load, 1)] * 4 + [Entrant(lambda: 1 / 0)], Protocol(budget=0), 0)
    shares = list(rounds.run())
    assert counts == [1] * 3 * 4
    assert shares == list(accumulate(shares, max)) and shares[-1] == 1
    assert [list(own) for own in rounds.estimates()] == [["q"]] * 4 + [[]]
    assert list(map(type, rounds.failures.values())) == [ZeroDivisionError]


def test_rounds_are_shuffled_and_give_everyone_a_turn():
    works = [entrant(Simulated(Machine(0), np.full(10**5, 1e3))) for _ in range(5)]
    rounds = Rounds(works, Protocol())
    list(rounds.run())
    order = [entrant for _, entrant in dict.fromkeys((e.slice, e.entrant) for e in rounds.readings)]
    turns = np.reshape(order, (-1, 5))
    assert (np.sort(turns) == np.arange(5)).all()
    assert len(np.unique(turns, axis=0)) > len(turns) / 2


def test_the_released_series_takes_turns_of_the_present_length():
    from wgbench.experiment.slices import Series

    work = Simulated(Machine(0, slowest=1, jitter=0), np.full(10**6, 1e3))
    series = Series(work, 6e5, np.random.default_rng(0))
    assert sum(taken.ns for _, taken in series.take_turn(work, 1, 10)) == pytest.approx(RUN_NS, 0.1)
    assert series.covered == pytest.approx(0.04, 0.1)
