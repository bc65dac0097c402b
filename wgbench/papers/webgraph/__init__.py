"""Boldi and Vigna's WebGraph, after Boldi's lecture."""

__all__ = ["configurations", "counts"]
