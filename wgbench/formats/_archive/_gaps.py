"""Coding a new column, which lies somewhere in the gap between two candidates.

The first decision is which half of the gap it is in. From that end, steps of doubling length
*climb* until they pass it, and the last step is then *halved* until one column is left.
"""

from wgbench.bits.stream import bit_length
from wgbench.formats._archive._facts import CLIMB, HALVE
from wgbench.formats._archive._logistic import log, signed_size
from wgbench.formats._archive._masses import masses_between
from wgbench.formats._archive._memory import Memory
from wgbench.formats._archive._mixing import Model, decide
from wgbench.runtime import inline_kernel, query_kernel

_NARROW = 4  # such a gap is climbed from its lower end
_HALVING = 128  # keeps the paths of halving apart from the stages of a climb


@inline_kernel
def code_new_column(model: Model, memory: Memory, low: int, high: int, target: int) -> int:
    """It is in `range(low, high)`. A decoder ignores `target`. Both return it."""
    facts, is_upward, step = memory.facts[0], 1, 1
    facts.stage = facts.path = 0
    if high - low > _NARROW:
        middle = (low + high + 1) >> 1
        is_upward = _is_below(model, memory, CLIMB, (low, middle, high), target)
        low, high = (low, middle) if is_upward else (middle, high)
    while step < high - low:
        facts.stage = facts.path = 2 * bit_length(step) + is_upward
        middle = low + step if is_upward else high - step
        is_below = _is_below(model, memory, CLIMB, (low, middle, high), target)
        low, high = (low, middle) if is_below else (middle, high)
        if is_below == is_upward:
            break
        step *= 2
    facts.path += _HALVING
    while high - low > 1:
        middle = (low + high + 1) >> 1
        is_below = _is_below(model, memory, HALVE, (low, middle, high), target)
        low, high = (low, middle) if is_below else (middle, high)
        facts.path = 2 * facts.path + is_below
    return low


@query_kernel
def _is_below(
    model: Model, memory: Memory, kind: int, cut: tuple[int, int, int], target: int
) -> int:
    (low, middle, high), facts, place = cut, memory.facts[0], memory.place[0]
    left = masses_between(memory.masses, low, middle)
    right = masses_between(memory.masses, middle, high)
    below, above = middle - low, high - middle
    facts.size_logit = log(below) - log(above)
    facts.popular_logit, facts.popular = _odds(4 * left[0] + below, 4 * right[0] + above)
    # One more hit is shared out by the numbers of columns, so that no side is ruled out.
    share = 1 + 16 * below // (high - low), 1 + 16 * above // (high - low)
    facts.recent_logit, facts.recent = _odds(16 * left[1] + share[0], 16 * right[1] + share[1])
    facts.latest_logit, facts.latest = _odds(16 * left[2] + share[0], 16 * right[2] + share[1])
    unlinked = below - left[3], above - right[3]
    facts.unlinked_logit, facts.unlinked = _odds(16 * unlinked[0] + 1, 16 * unlinked[1] + 1)
    facts.busy_logit = facts.busy = 0
    if high <= place.row:
        first, second, end = memory.indptr[low], memory.indptr[middle], memory.indptr[high]
        facts.busy_logit, facts.busy = _odds(second - first + below, end - second + above)
    facts.middle, facts.middle_distance = middle, signed_size(middle - place.row)
    facts.width = bit_length(min(below, above))
    facts.last_new = _part_of(cut, place.last_new)
    facts.same_gap = _part_of(cut, facts.position + facts.gap_1)
    one, other = memory.nodes[middle - 1], memory.nodes[middle]
    sizes = 4 * min(bit_length(one.indegree), 3) + min(bit_length(other.indegree), 3)
    facts.edge = 2 * sizes + (one.linkers == other.linkers)
    return decide(model, kind, int(target < middle))


@inline_kernel
def _part_of(cut: tuple[int, int, int], column: int) -> int:
    return int(column >= cut[0]) + int(column >= cut[1]) + int(column >= cut[2])


@inline_kernel
def _odds(left: int, right: int) -> tuple[int, int]:
    """As a logit, and roughly."""
    logit = log(left) - log(right)
    return logit, (logit + 64) >> 7
