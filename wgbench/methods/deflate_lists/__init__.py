"""Grabowski and Bieniecki's Algorithm 1: each list against the one before, in deflated blocks.

A list adds to two streams of bytes. The *flags* have a byte for each node j of the previous list:
0 if this list has j, else 2 if it has j + 1, else 3 if it has j + 2, else 1. The *residuals* are
the nodes that no flag names, as numbers in a byte code: a gap g is g + 1, counting from -1; a run
of r >= 5 gaps of one is 1 and then r - 5; and 0 ends the list.

A block ends when its residuals reach `block` bytes, and its two streams are compressed apart. Its
first list has no flags. An *entry* marks a list within a block that takes nothing from the one
before, so that a query need not decode what precedes it.

With a `window` above 1, a list's flags may be for any of so many lists before it, back to the last
entry. A byte before the flags then says how many lists lie between the two.
"""

from wgbench.methods.deflate_lists.method import DeflateLists

__all__ = ["DeflateLists"]
