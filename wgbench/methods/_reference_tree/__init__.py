"""Adler and Mitzenmacher's references: any list may be the reference of any other.

`_offers` finds a few cheap references for each list. `_arborescence` takes one for each, so that
the sum is least and no list depends on itself. `_method` then shortens chains that are too long.
"""

from wgbench.methods._reference_tree._method import ReferenceTree

__all__ = ["ReferenceTree"]
