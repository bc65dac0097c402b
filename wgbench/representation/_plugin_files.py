"""Plug-ins that are one Python file, which registers methods and orderings when it is run."""

import ast
import hashlib
import linecache
import re
import sys
import threading
import traceback
from importlib.util import decode_source, find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from wgbench.errors import InvalidValueError, describe_failure
from wgbench.files import PathLike, as_path, reading
from wgbench.orderings import registry as orderings
from wgbench.representation import registry as methods
from wgbench.runtime._installed import is_installed


class PluginFile(NamedTuple):
    path: Path
    source: bytes  # as it was run
    module: ModuleType  # its name ends with a digest of the source
    stands_alone: bool  # it imports only installed libraries, so its source tells what it does
    registered: list[dict[str, Any]]  # what it put in each of the registries


_by_module: dict[str, PluginFile] = {}  # with earlier versions, whose classes may live on
_by_path: dict[Path, PluginFile] = {}
_lock = threading.RLock()


def load_plugin(path: PathLike) -> ModuleType:
    """Run a Python file that registers methods or orderings of your own.

    A file that has not changed is not run again. After an edit, what it registers takes the place
    of what it had registered, and the builds of the earlier code are not reused.

    Args:
        path: The file. If it fails, the error names the line, and nothing of it is registered.

    Returns:
        The file as a module.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("mine.py").write_text("WIDTH = 8")
        >>> wgbench.load_plugin("mine.py").WIDTH
        8
    """
    shown = as_path(path)
    with reading(shown):
        path, source = shown.resolve(), shown.read_bytes()
    # The same on every machine, and never that of a library.
    name = re.sub(r"\W", "_", f"{path.stem}_{hashlib.sha256(source).hexdigest()[:16]}")
    with _lock:
        plugin = _by_module.get(name) or _run(name, path, source, shown)
        earlier = _by_path.get(path, plugin)
        for registry, old, new in zip(
            _registries(), earlier.registered, plugin.registered, strict=True
        ):
            for dropped in old.keys() - new.keys():
                if registry.get(dropped) is old[dropped]:
                    del registry[dropped]
            registry.update(new)
        _by_module[name] = _by_path[path] = plugin
    return plugin.module


def loaded_plugins() -> list[Path]:
    """The absolute paths of the files, in the order in which they were first loaded."""
    return list(_by_path)


def plugin_of(kind: type) -> PluginFile | None:
    """The file that defines a class, if a plug-in file does."""
    return _by_module.get(kind.__module__)


def _registries() -> list[dict[str, Any]]:
    return [methods._methods, orderings._KINDS]


def _run(name: str, path: Path, source: bytes, shown: Path) -> PluginFile:
    """Leaves the registries as they were."""
    methods.method_names()  # or those that are found meanwhile would count as the file's
    before = [dict(registry) for registry in _registries()]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:  # as for a script, but last, so that it hides no library
        sys.path.append(str(path.parent))
    try:
        tree = ast.parse(source, path)
        lines = decode_source(source).splitlines(keepends=True)
        linecache.cache[str(path)] = len(source), None, lines, str(path)  # whatever is edited later
        exec(compile(tree, path, "exec"), vars(module))
        registered = [
            {key: value for key, value in now.items() if then.get(key) is not value}
            for then, now in zip(before, _registries(), strict=True)
        ]
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise InvalidValueError(f"the plug-in {shown} failed{_failure(error, path)}") from error
    finally:
        for then, now in zip(before, _registries(), strict=True):
            for added in now.keys() - then.keys():
                del now[added]
            now.update(then)
    return PluginFile(path, source, module, _stands_alone(tree), registered)


def _failure(error: BaseException, path: Path) -> str:
    if isinstance(error, SyntaxError) and error.filename == str(path):
        number, cause = error.lineno, f"SyntaxError: {error.msg}"
        text = (error.text or "").strip()
    else:
        own = [at for at in traceback.extract_tb(error.__traceback__) if at.filename == str(path)]
        number, text = (own[-1].lineno, own[-1].line or "") if own else (None, "")
        cause = describe_failure(error)
    return f" at line {number} ({text}): {cause}" if number else f": {cause}"


def _stands_alone(tree: ast.AST) -> bool:
    imported = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported}
    return all(is_installed(name) for name in packages if name in sys.modules or find_spec(name))
