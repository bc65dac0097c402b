"""Brisaboa, Ladra and Navarro, "k2-trees for compact Web graph representation" (2009)."""

__all__ = ["configurations", "counts", "figure_1"]
