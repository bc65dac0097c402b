"""The file in which the studies of a batch run note what they do, for each other and the run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from wgbench.files import PathLike


class Journal:
    """A line of JSON for each event. Without a path, nothing is noted."""

    def __init__(self, path: PathLike | None) -> None:
        self.path = Path(path) if path else None

    def note(self, **event: Any) -> None:
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps(event))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for line in self.path.read_bytes().splitlines() if self.path and self.path.exists() else ():
            with suppress(ValueError):  # a kill may cut a line short
                yield json.loads(line)
