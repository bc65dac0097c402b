"""Grabowski and Bieniecki, "Tight and simple Web graph compression" (2010)."""

__all__ = ["configurations", "counts", "tables"]
