"""Sweeps, and the other experiments that build, verify and time. Start at `sweeps.py`."""
