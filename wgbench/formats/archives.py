"""The files in a zip or tar archive. They are read in place, and nothing is unpacked by name."""

import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from wgbench.errors import Error, FormatError
from wgbench.formats import text
from wgbench.formats.inputs import PIECE_BYTES, File, Input, Spool

_ZIP, _TAR = rb"PK(\x03\x04|\x05\x06)", rb"(?s:.{257})ustar[\0 ]"
_NOT_ARCHIVES = (".npz", ".xlsx", ".xlsm", ".ods", ".docx")  # though they are zip files


def is_archive(file: File) -> bool:
    if text.plain_name(file).suffix.lower() in _NOT_ARCHIVES:
        return False
    return re.match(_ZIP + b"|" + _TAR, text.binary_head(file)) is not None


def members(file: File, cleanup: ExitStack) -> Iterator[tuple[str, Input]]:
    """Its regular files, each with its path in the archive. `cleanup` closes them."""

    def spooled(pieces: Iterator[bytes]) -> Spool:
        return cleanup.enter_context(closing(Spool(cleanup.enter_context(closing(pieces)))))  # type: ignore[type-var]

    def member(name: str, size: int, opener: Any) -> tuple[str, Input]:
        path = PurePosixPath(name.replace("\\", "/"))
        return str(path), Input(f"{file}: {path}", path.name, opener, size=size)

    with _damage_of(file):
        if re.match(_ZIP, text.binary_head(file)):
            archive = cleanup.enter_context(zipfile.ZipFile(cleanup.enter_context(file.open("rb"))))
            for entry in archive.infolist():
                if not entry.is_dir():
                    opener = spooled(_unzipped(file, archive, entry)).open
                    yield member(entry.filename, entry.file_size, opener)
            return
        whole = spooled(text.binary(file, PIECE_BYTES))
        with tarfile.open(fileobj=whole.open(), mode="r:") as tar:
            for found in tar:
                if found.isreg() and not found.issparse():
                    start = found.offset_data
                    yield member(
                        found.name, found.size, partial(whole.open, start, start + found.size)
                    )


def _unzipped(file: File, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    with _damage_of(file), archive.open(entry) as stream:
        while piece := stream.read(PIECE_BYTES):
            yield piece


@contextmanager
def _damage_of(file: File) -> Iterator[None]:
    faults = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError)
    try:
        yield
    except Error:
        raise
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise FormatError(f"{file} cannot be unpacked: {error}") from error
    except (*faults, EOFError, OSError, ValueError) as error:
        raise text.UnreadableTextError(f"{file} is damaged or cut short: {error}") from error
