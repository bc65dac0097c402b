"""Claude and Navarro, "Extended compact Web graph representations" (2010)."""

__all__ = ["configurations", "counts", "tables"]
