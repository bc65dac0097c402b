"""Suel and Yuan, "Compressing the graph structure of the Web" (2001)."""

__all__ = ["configurations", "tables"]
