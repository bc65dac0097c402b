"""Released paths, and released code that wgbench itself no longer uses.

Importing this package makes the old paths work. Only `wgbench/__init__.py` does so.
"""

import sys

from wgbench._compat.paths import OldPaths

# First, or a folder that is left from an older checkout would be taken for the old package.
sys.meta_path.insert(0, OldPaths())
