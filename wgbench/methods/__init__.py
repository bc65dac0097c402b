"""The compression methods. Every module or package here is imported, and registers its own."""

from wgbench.moved import forwarder

__getattr__ = forwarder(__name__)
