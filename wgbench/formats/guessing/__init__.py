"""What a text's first rows say about it. Nothing here reads a whole file or makes a graph.

`_opening` takes one bounded sample and tidies it. `_shapes` proposes what kind of table it is, and
the other modules each work out the layout of one kind. The readers are in `formats.delimited`.
"""
