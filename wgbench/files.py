"""Where wgbench keeps things, and how it writes them without leaving half a file."""

import difflib
import hashlib
import os
import platform
import re
import shutil
import stat
import sys
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from wgbench.errors import Error, FileAccessError, InvalidTypeError, MissingFileError

PathLike = str | os.PathLike[str]
PACKAGE = Path(__file__).resolve().parent

_ABANDONED = 2 * 24 * 3600  # seconds without a change


def checkout() -> Path | None:
    """The source checkout that this package runs from, or None when it is installed."""
    return PACKAGE.parent if (PACKAGE.parent / "run_all.py").is_file() else None


def notebook_folder() -> Path:
    return (checkout() or PACKAGE) / "notebooks"


def cache_folder() -> Path:
    return Path(os.environ.get("WGBENCH_CACHE") or platformdirs.user_cache_dir("wgbench"))


def data_folder() -> Path:
    """Where crawls are looked up: WGBENCH_DATA, else a checkout's data/, else the cache."""
    if chosen := os.environ.get("WGBENCH_DATA"):
        return Path(chosen).expanduser()
    return (checkout() or cache_folder()) / "data"


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InvalidTypeError(f"expected a path, not {type(path).__name__}")
    return Path(path).expanduser()


def linked_file(path: Path) -> Path:
    """The file that a symbolic link names. Any other path, or a link to a device, is itself."""
    return Path(os.path.realpath(path)) if os.path.islink(path) and os.path.isfile(path) else path  # noqa: PTH113, PTH114


def with_ending(path: Path, ending: str) -> Path:
    """Unlike `Path.with_suffix`, this keeps the dots in a name such as wb-cs.stanford."""
    return path.parent / (path.name + ending)


def no_such_file(path: PathLike) -> str:
    """It names the folder that a relative path starts from, which a notebook's user cannot see."""
    with suppress(OSError):  # the working folder may have been removed
        if not Path(os.path.expanduser(path)).is_absolute():  # noqa: PTH111
            return f"{path}: no such file in the working folder {Path.cwd()}"
    return f"{path}: no such file"


def near_path(path: PathLike) -> str:
    """' (did you mean ...?)' with a path that exists and is spelt nearly so, or nothing."""
    wanted, found = Path(os.path.expanduser(path)), Path()  # noqa: PTH111
    try:
        for part in wanted.parts:
            if (found / part).exists():
                found /= part
            else:
                names = {entry.name.lower(): entry for entry in found.iterdir()}
                found = names[difflib.get_close_matches(part.lower(), names, 1, 0.7)[0]]
    except (OSError, ValueError, IndexError):
        return ""
    return "" if found == wanted else f" (did you mean {str(found)!r}?)"


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Turn the system's complaints about `path` into one-line errors."""
    try:
        yield
    except Error:
        raise
    except FileNotFoundError as error:
        raise MissingFileError(no_such_file(str(path)) + near_path(str(path))) from error
    except OSError as error:
        raise FileAccessError(f"cannot read {path}: {error.strerror or error}") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only if the block succeeds.

    A file that is replaced keeps its permissions, and its owner if this user may give it one.
    """
    temporary = path.parent / f".{owner_prefix()}{uuid.uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        remove_orphans(path.parent, ".", ".part")
        if is_there := path.is_file():
            temporary.touch(0o600)  # the file may be private
        yield temporary
        if is_there:
            copy_access(path, temporary)
        temporary.replace(path)
    except Error:
        raise
    except OSError as error:
        raise FileAccessError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def copy_access(model: Path, path: Path, also: int = 0) -> None:
    """As far as the file system and this user's rights allow. `also` has further permissions."""
    with suppress(OSError):
        status = model.stat()
        path.chmod(stat.S_IMODE(status.st_mode) | also)
        if hasattr(os, "chown"):
            os.chown(path, -1, status.st_gid)
            os.chown(path, status.st_uid, -1)


def sync_folder(folder: Path) -> None:
    """Make a renaming in it outlast a power cut, on the systems that have a way to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def owner_prefix() -> str:
    """For the name of a scratch file or folder, so that it can be removed if this process dies."""
    return f"{_host()}-{os.getpid()}-"


def remove_orphans(folder: Path, start: str = "", end: str = "") -> None:
    """Remove what dead processes have left: names of start, owner's prefix and end."""
    for path in folder.glob(f"{start}{'[0-9a-f]' * len(_host())}-*-*{end}"):
        import psutil  # there is seldom anything to ask it about

        with suppress(OSError, ValueError):
            host, process = path.name.removeprefix(start).split("-")[:2]
            is_gone = not psutil.pid_exists(int(process))
            # Another machine or container cannot be asked whether its process lives.
            if is_gone if host == _host() else time.time() - path.stat().st_mtime > _ABANDONED:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def scratch_home() -> Path:
    """In the cache folder if that is writable, since the temporary one may be memory."""
    folder = cache_folder() / "scratch"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.gettempdir())


@cache
def _host() -> str:
    """Containers may share a name and a folder, but each numbers its processes apart."""
    name = platform.node()
    with suppress(OSError):
        name += str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:12]


def without_folders(text: str, folders: Iterable[Path] = ()) -> str:
    """`text`, with "..." for these folders and for those that wgbench itself reads and writes."""
    home = Path("~").expanduser()
    own = [PACKAGE.parent, data_folder(), cache_folder(), Path.cwd(), home]
    paths = [*folders, *own, Path(sys.prefix), Path(sys.base_prefix), Path(tempfile.gettempdir())]
    paths = [path for path in map(Path.absolute, paths) if path.parent != path]
    # A notebook's traceback writes the home folder as "~".
    paths += ["~" / path.relative_to(home) for path in paths if home in path.parents]
    names = "|".join(map(re.escape, sorted(map(str, paths), key=len, reverse=True)))
    url = r"https?://[^\s\"'<]*"  # which may hold a folder's name by chance
    return re.sub(f"({url})|(?:{names})(?![\\w-])", lambda found: found[1] or "...", text)
