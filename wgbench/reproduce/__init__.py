"""The batch run of the notebooks. `PLANS` has what each of them measures."""

from wgbench.reproduce._plans import PLANS

__all__ = ["PLANS"]
