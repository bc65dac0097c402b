"""Suel and Yuan, "Compressing the graph structure of the Web" (2001)."""
