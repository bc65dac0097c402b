"""The timing engine on a simulated machine, whose clock is fake and whose true costs are known."""

import math
import weakref

import numpy as np
import pytest

from wgbench.timing._estimates import are_disturbed
from wgbench.timing._rounds import Entrant, Protocol, Rounds, time_together
from wgbench.timing._turns import Stratum, Taken, Work

COSTS = np.geomspace(2e3, 2e4, 8)  # nanoseconds per unit
SAME = np.ones(len(COSTS))


class Machine:
    """Its speed jumps at random between 1 and 1 / `slowest`, about every `spell` seconds."""

    def __init__(self, seed, slowest=3.0, spell=0.05, jitter=0.03, stalls=0.0):
        self.random = np.random.default_rng(seed)
        self.slowest, self.spell, self.jitter, self.stalls = slowest, spell, jitter, stalls
        self.now, self.until, self.factor = 0.0, 0.0, 1.0

    def run(self, ns, sensitivity=1.0):
        if self.now >= self.until:
            self.until = self.now + 1e9 * self.random.exponential(self.spell)
            self.factor = self.random.choice([1, self.slowest ** self.random.random()])
        ns *= self.factor**sensitivity * math.exp(self.jitter * self.random.normal())
        ns += 2e7 * (self.random.random() < self.stalls)
        self.now += ns
        return ns


class Simulated(Work):
    """`costs` has a list of the units' costs for each stratum."""

    def __init__(self, machine, *costs, sensitivity=1.0, log=None):
        self.machine, self.costs, self.sensitivity, self.log = machine, costs, sensitivity, log
        self.strata = [Stratum(len(each), len(each), 3) for each in costs]

    def take(self, stratum, first, count):
        units = np.arange(first, first + count) % len(self.costs[stratum])
        if self.log is not None:
            self.log.extend(units)
        return Taken(self.machine.run(self.costs[stratum][units].sum(), self.sensitivity), count, 0)


def entrant(work, size=0):
    return Entrant(lambda: {"q": work}, size)


def run(machine, seed=0, memory=None, budget=0.05, sensitivities=SAME):
    works = [
        Simulated(machine, np.full(100_000, cost), sensitivity=sensitivity)
        for cost, sensitivity in zip(COSTS, sensitivities, strict=True)
    ]
    rounds = Rounds(
        [entrant(work, 1) for work in works], Protocol(seed=seed, budget=budget), memory
    )
    list(rounds.run())
    return [own["q"] for own in rounds.estimates()]


def errors(found):
    """Logarithms, less the common factor."""
    gaps = np.log([each.value for each in found] / (100_000 * COSTS))
    return gaps - np.median(gaps)


def test_a_steady_machine_gives_the_true_times():
    found = run(Machine(0, slowest=1, jitter=0))
    assert [each.value for each in found] == pytest.approx(100_000 * COSTS)
    assert [each.high / each.low for each in found] == pytest.approx([1] * len(COSTS))
    assert not are_disturbed(found)


@pytest.mark.parametrize("seed", range(3))
def test_drift_that_ruins_one_after_another_is_taken_out(seed):
    machine = Machine(seed)
    in_turn = [sum(machine.run(1e6) for _ in range(50)) for _ in COSTS]
    assert max(in_turn) > 1.3 * min(in_turn)
    found = run(machine)
    assert np.abs(errors(found)).max() < 0.03
    long_run = sum(machine.run(3e5) for _ in range(20_000)) / (20_000 * 3e5)
    assert found[0].value == pytest.approx(100_000 * COSTS[0] * long_run, rel=0.3)


def test_works_that_feel_the_noise_differently_keep_their_ratios():
    found = run(Machine(1), budget=0.1, sensitivities=np.linspace(0.3, 1.7, len(COSTS)))
    assert np.abs(errors(found)).max() < 0.05
    assert found[-1].high / found[-1].low > found[4].high / found[4].low


def test_stalls_are_left_out():
    found = run(Machine(2, slowest=1, stalls=0.05))
    assert [each.value for each in found] == pytest.approx(100_000 * COSTS, rel=0.02)


def test_rare_expensive_units_are_not_mistaken_for_stalls():
    machine, costs = Machine(3, slowest=1), np.full(4000, 1e4)
    costs[::200] = 2e6  # half of the time, in one slice out of five
    found = time_together([entrant(Simulated(machine, costs))] * 2, Protocol(budget=0.4))
    assert [own["q"].value for own in found] == pytest.approx([costs.sum()] * 2, rel=0.05)


def test_a_stratum_counts_by_its_size_however_little_of_it_is_sampled():
    machine, ordinary, hubs = Machine(4, slowest=1), np.full(10**6, 1e4), np.full(10, 1e9)
    [found] = time_together([entrant(Simulated(machine, ordinary, hubs))], Protocol(budget=0.01))
    assert found["q"].value == pytest.approx(2e10, rel=0.03)


def test_no_unit_comes_twice_before_the_rest_have_come():
    log = []
    work = Simulated(Machine(5, slowest=1), np.full(10**6, 1e4), log=log)
    time_together([entrant(work)], Protocol(budget=0.05))
    assert len(set(log)) == len(log) > 5000


def test_intervals_cover_a_second_run_about_95_times_in_100():
    runs = [run(Machine(seed, jitter=0.2), seed, budget=0.02) for seed in range(24)]
    covered = [
        math.log(own.low / own.value) <= gap <= math.log(own.high / own.value)
        for first, second in zip(runs, runs[1:] + runs[:1], strict=True)
        for own, gap in zip(first, errors(second) - errors(first), strict=True)
    ]
    assert 0.9 <= np.mean(covered) < 1


def test_a_machine_too_wild_for_the_budget_is_reported():
    assert are_disturbed(run(Machine(6, jitter=0.5), budget=0.01))
    assert not are_disturbed(run(Machine(6)))


def test_batches_that_fit_in_memory_are_linked_by_the_passes():
    assert np.abs(errors(run(Machine(7, spell=0.2), memory=3, budget=0.1))).max() < 0.08


@pytest.mark.parametrize(("memory", "most"), [(3, 3), (0, 1), (100, 8)])
def test_no_more_is_held_than_fits(memory, most):
    machine, alive, counts = Machine(8), weakref.WeakSet(), []

    def load():
        alive.add(work := Simulated(machine, np.full(1000, 1e4)))
        counts.append(len(alive))
        return {"q": work}

    rounds = Rounds([Entrant(load, 1)] * 8, Protocol(passes=3, budget=0), memory)
    shares = list(rounds.run())
    assert (max(counts), len(counts)) == (most, 3 * 8)
    assert shares == sorted(shares) and shares[-1] == 1


def test_what_runs_out_of_memory_waits_for_the_next_batch_and_a_failure_drops_out():
    machine, alive = Machine(9), weakref.WeakSet()

    def load():
        if len(alive) == 2:
            raise MemoryError
        alive.add(work := Simulated(machine, np.full(1000, 1e4)))
        return {"q": work}

    rounds = Rounds([Entrant(load)] * 4 + [Entrant(lambda: 1 / 0)], Protocol(budget=0))
    list(rounds.run())
    assert [list(own) for own in rounds.estimates()] == [["q"]] * 4 + [[]]
    assert list(map(type, rounds.failures.values())) == [ZeroDivisionError]


def test_a_larger_budget_buys_more_rounds_even_on_a_small_workload():
    work = entrant(Simulated(Machine(0), np.full(10, 1e3)))
    few, many = (time_together([work], Protocol(budget=budget))[0]["q"] for budget in (0.5, 5))
    assert many.slices > 2 * few.slices


def test_rounds_are_shuffled_and_give_everyone_a_turn():
    works = [entrant(Simulated(Machine(0), np.full(10**5, 1e3))) for _ in range(5)]
    rounds = Rounds(works, Protocol(budget=0.02))
    list(rounds.run())
    turns = np.reshape(
        list({each.slice: each.entrant for each in rounds.readings}.values()), (-1, 5)
    )
    assert (np.sort(turns) == np.arange(5)).all()
    assert len(np.unique(turns, axis=0)) > len(turns) / 2
