"""Tables, styles, frontiers and the study that a notebook works with."""

from wgbench.moved import forwarder

__getattr__ = forwarder(__name__)
