"""Records: what was measured, where it came from, and the folder that keeps it."""

from wgbench.records._fields import to_frame
from wgbench.records._store import RecordStore

__all__ = ["RecordStore", "to_frame"]
