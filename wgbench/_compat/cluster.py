"""`experiment.cluster`, whose runner took callbacks."""

from typing import Any

from wgbench._compat.runners import LocalRunner
from wgbench.experiment import _cluster
from wgbench.experiment._cluster import connect, environments
from wgbench.timing._rounds import Protocol

__all__ = ["ClusterRunner", "connect", "environments"]


class ClusterRunner(LocalRunner):
    """What is asked is done at once, and not in `wait`."""

    def __init__(self, client: Any, protocol: Protocol, isolate: bool) -> None:
        self._present = _cluster.ClusterRunner(client, protocol, isolate)
        self.environments = self._present.environments
