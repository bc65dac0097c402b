"""One small file that answers by name, keeps weights and takes updates.

The *file* is a compressed graph with its names, and never changes. Updates wait in a *buffer*
beside it, and a query reads both, as one *snapshot*. A node has three numbers: its public
*number*, that number's *rank* among those in the file, and its *place* in the compressed graph.
"""

from wgbench.link_index._index import LinkIndex
from wgbench.link_index._updates import Changes

__all__ = ["Changes", "LinkIndex"]
