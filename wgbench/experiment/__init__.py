"""Measuring one configuration, sweeping many, and keeping the records."""

from wgbench.moved import forwarder

__getattr__ = forwarder(__name__)
