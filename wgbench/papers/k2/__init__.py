"""Brisaboa, Ladra and Navarro, "k2-trees for compact Web graph representation" (2009)."""
