"""Matrix blocks, after Asano, Miyawaki and Nishizeki: each host's links as shapes in its matrix.

A host is a stretch of consecutive pages, and its matrix has a row for each. The columns are those
pages and the pages outside that they link to, all in their order. The ones of the matrix are
covered by blocks that do not overlap. A host's record is:

1. Its outside pages, as a list of `wgbench.bits.gap_lists`.
2. Its blocks, in the order of their top left corners, row by row. A block is its shape; how many
   rows it starts below the block before; its column; and its height and width less two, where the
   shape has them. The column is the gap after the block before, if that starts in the same row.
   Otherwise it is signed, and relative to that block's column.
3. The shape END.

The numbers are in the Huffman codes of `wgbench.bits.contexts`, with a context for each field and
shape. A block's shape has the context of the shape before.
"""

from wgbench.methods.matrix_blocks.method import MatrixBlocks

__all__ = ["MatrixBlocks"]
