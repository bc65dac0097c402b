"""What `Representation.explain` returns: how one list is stored, piece by piece."""

from wgbench.explanation.pieces import Picture, Piece, Section
from wgbench.explanation.whole import Explanation

__all__ = ["Explanation", "Picture", "Piece", "Section"]
