"""The settings of `stripes`."""

from typing import Literal

from wgbench.errors import InvalidValueError
from wgbench.methods.stripes.build import SPEED
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters


class StripesParameters(MethodParameters):
    speed: float = parameter(SPEED, "the dial: higher is faster and larger", low=0, high=100)
    height: Literal[0, 1, 2, 4, 8, 16, 32, 64] = parameter(0, "rows in a stripe; 0 to let it vary")
    runs: bool = parameter(True, "one step for a run of adjacent columns")
    diagonals: bool = parameter(True, "shifted patterns, and rows relative to the diagonal")
    history: bool = parameter(True, "patterns from further back than the previous column")
    edits: bool = parameter(True, "patterns as changes to earlier ones")
    dictionary: bool = parameter(True, "far targets shared by neighbouring stripes")
    contexts: bool = parameter(True, "codes that depend on the steps before")
    reverse: Literal["index", "copy", "mutual", "once"] = parameter(
        "index", "for predecessors: an index, a second copy, or either with mutual links apart"
    )
    references: int = parameter(0, "longest chain of references to far rows", low=0, high=64)

    def check(self) -> None:
        if self.reverse != "index" and not self.both_ways:
            raise InvalidValueError("stripes parameter reverse needs both_ways=true")
        if self.references and (self.height > 1 or self.reverse in ("mutual", "once")):
            raise InvalidValueError(
                "stripes parameter references needs stripes of one row, and a second copy for "
                "predecessors: leave out height and reverse"
            )
