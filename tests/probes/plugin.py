"""The text of a plug-in file. It borrows the kernels of `plain`, so nothing is compiled for it."""

METHOD = '''
import wgbench
from wgbench.representation.registry import method_class

@wgbench.register
class Mine(method_class("plain")):
    """Lists of my own."""
    name = "mine"

    def statistics(self):
        return {"edition": 1}
'''
