"""What the explorer shows while it works."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import ipywidgets as widgets
from IPython import get_ipython

from wgbench.experiment.progress import Kind, Step, listening
from wgbench.explorer.elements import Line


class SweepProgress(widgets.HBox):
    """A bar, half for the builds and half for their times, and the step that is under way."""

    def __init__(self) -> None:
        self.bar, self.step = widgets.FloatProgress(max=1, layout={"width": "160px"}), Line()
        super().__init__([self.bar, self.step], layout={"display": "none"})
        self.add_class("wgbench-progress")

    @contextmanager
    def following(self, specs: Sequence[str]) -> Iterator[None]:
        def show(step: Step, share: float) -> None:
            if step.kind is Kind.COMPILE:
                self.step.show("Compiling")
            elif step.kind is Kind.BUILD:
                self.step.show(f"Building {step.name}")
                if step.name in specs:
                    self.bar.value = (specs.index(step.name) + share) / len(specs) / 2
            elif step.kind is Kind.TIME:
                self.step.show("Timing")
                self.bar.value = (1 + share) / 2

        self.bar.value, self.layout.display = 0, None
        self.step.show("")
        try:
            with listening(show):
                yield
        finally:
            self.layout.display = "none"


class Passing(widgets.Output):
    """It shows what a block displays, such as a reader's bar, until the block ends."""

    @contextmanager
    def showing(self) -> Iterator[None]:
        if get_ipython() is None:
            yield
            return
        self.__enter__()
        try:
            yield
        finally:
            self.__exit__(None, None, None)  # given an error, it would print it and swallow it
            self.clear_output()
