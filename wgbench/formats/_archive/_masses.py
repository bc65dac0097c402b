"""How much any range of columns has been linked to, in four senses, from Fenwick trees."""

from wgbench.formats._archive._memory import LATEST, RECENT, Memory
from wgbench.runtime import Array, inline_kernel, signed, unsigned

# Hits outside the window: all, the last RECENT and the last LATEST. Then columns with a linker.
_POPULAR, _RECENT, _LATEST, LINKED = range(4)


@inline_kernel
def add_mass(masses: Array, kind: int, column: int, amount: int) -> None:
    at = column + 1
    while at < len(masses):
        masses[unsigned(at), kind] += amount
        at += at & -at


@inline_kernel
def note_far_target(memory: Memory, column: int) -> None:
    place, ring = memory.place[0], memory.far_targets
    for kind, span in ((_RECENT, RECENT), (_LATEST, LATEST)):
        if place.far_count >= span:
            add_mass(memory.masses, kind, signed(ring[(place.far_count - span) % RECENT]), -1)
    for kind in (_POPULAR, _RECENT, _LATEST):
        add_mass(memory.masses, kind, column, 1)
    ring[place.far_count % RECENT] = column
    place.far_count += 1


@inline_kernel
def masses_between(masses: Array, low: int, high: int) -> tuple[int, int, int, int]:
    """The two sums of a Fenwick tree meet, so a short range takes few steps."""
    popular = recent = latest = linked = 0
    while high != low:
        sign, own = (1, masses[unsigned(high)]) if high > low else (-1, masses[unsigned(low)])
        popular, recent = popular + sign * own[_POPULAR], recent + sign * own[_RECENT]
        latest, linked = latest + sign * own[_LATEST], linked + sign * own[LINKED]
        low, high = (low, high & high - 1) if high > low else (low & low - 1, high)
    return popular & 0xFFFFFFFF, recent, latest, linked  # the first may have wrapped round
