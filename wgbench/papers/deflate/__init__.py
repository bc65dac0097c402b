"""Grabowski and Bieniecki, "Tight and simple Web graph compression" (2010)."""
