"""Downloading the crawls of the catalogue from LAW, or from a mirror with its layout."""

import hashlib
import os
import re
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import requests
from tqdm.auto import tqdm

from wgbench.datasets import is_still_to_fetch, is_synthetic, locate
from wgbench.datasets.catalogue import CATALOGUE, is_catalogued
from wgbench.errors import DownloadError, FileAccessError, notify, unknown_name
from wgbench.files import PathLike, as_path, data_folder, reading, replacing, with_ending
from wgbench.formats.bvgraph_properties import parse_properties

LAW_URL = "http://data.law.di.unimi.it/webdata"
RETRY_PAUSES = (0.5, 2.0)  # seconds
TIMEOUT = 30  # seconds of silence
_PASSING_STATUSES = (408, 429)  # with those from 500 up, worth another try


def fetch(
    name: str,
    *,
    urls: bool = False,
    folder: PathLike | None = None,
    base_url: str | None = None,
    progress: bool = True,
) -> Path:
    """Download a crawl of the catalogue. Files that have the right checksum are left alone.

    Args:
        name: Such as "cnr-2000-nat". The command `wgbench fetch` lists them all.
        urls: Whether to get its list of URLs too.
        folder: Where the files go. By default it is the data folder.
        base_url: Where they come from. By default it is WGBENCH_BASE_URL, or else the site of the
            Laboratory for Web Algorithmics.
        progress: Whether to show a bar.

    Returns:
        The path of the files, less their suffixes, which `wgbench.load` takes.

    Example:
        >>> graph = wgbench.load(wgbench.fetch("cnr-2000-nat"))  # doctest: +SKIP
        >>> wgbench.fetch("cnr-200-nat")
        Traceback (most recent call last):
        wgbench.errors.InvalidValueError: ... (did you mean 'cnr-2000-nat'?)...
    """
    check_name(name)
    family = CATALOGUE[name].family
    site = (base_url or os.environ.get("WGBENCH_BASE_URL") or LAW_URL).rstrip("/") + f"/{family}"
    base = (data_folder() if folder is None else as_path(folder)) / name
    # The .graph is what makes a crawl seem present, so it follows its .properties.
    wanted = {ending: name + ending for ending in (".properties", ".graph")}
    if urls:
        wanted[".urls.gz"] = name.removesuffix("-t") + ".urls.gz"  # a transpose has the same nodes

    checksums = _checksums(f"{site}/{family}.md5sums")
    for remote in wanted.values():
        if remote not in checksums:
            raise DownloadError(f"{site}/{family}.md5sums has no checksum for {remote}")
    for ending, remote in wanted.items():
        path = with_ending(base, ending)
        if _md5(path) != checksums[remote]:
            with replacing(path) as temporary:
                _download(f"{site}/{remote}", temporary, checksums[remote], progress)
                _set_aside(path, checksums[remote])
    _compare_counts(name, with_ending(base, ".properties"))
    return base


def fetch_missing(datasets: Sequence[str], *, progress: bool = True) -> None:
    """Complete the catalogue's crawls among `datasets`, URL lists included."""
    for name in datasets:
        if name not in CATALOGUE and not is_synthetic(name):
            locate(name)  # a misspelt name should not wait for the others' downloads
    for name in (name for name in datasets if is_still_to_fetch(name, urls=True)):
        lacks_the_graph = is_still_to_fetch(name)
        try:
            fetch(name, urls=True, progress=progress)
        except (DownloadError, FileAccessError) as error:
            if lacks_the_graph:
                raise
            notify(f"{name} stays without its URLs: {error}")


def check_name(name: str) -> None:
    if name not in CATALOGUE:
        raise unknown_name("crawl", str(name), CATALOGUE)


def _checksums(url: str) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "md5sums"
        _download(url, path, None, progress=False)
        listed = re.findall(r"(?m)^([0-9a-fA-F]{32}) [ *](?:\./)?(\S+)", path.read_text("latin-1"))
    if not listed:
        raise DownloadError(f"{url} is not a list of checksums")
    return {name: checksum.lower() for checksum, name in listed}


def _download(url: str, path: Path, checksum: str | None, progress: bool) -> None:
    path.touch()  # a folder that cannot be written is no reason to try again
    for pause in (*RETRY_PAUSES, None):
        try:
            _transfer(url, path, progress)
            if checksum in (None, _md5(path)):
                return
            cause = f"its MD5 checksum is {_md5(path)}, not {checksum}"
        except requests.HTTPError as error:
            assert error.response is not None
            status = error.response.status_code
            cause = f"the server answered {status} {error.response.reason}"
            if status < 500 and status not in _PASSING_STATUSES:
                break
        except ValueError as error:
            cause = f"the address is not valid ({error})"
            break
        except requests.RequestException as error:
            cause = _cause(error)
        if pause is not None:
            time.sleep(pause)
    raise DownloadError(f"cannot download {url}: {cause}")


def _transfer(url: str, path: Path, progress: bool) -> None:
    headers, name = {"Accept-Encoding": "identity"}, url.rpartition("/")[2]
    with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
        response.raise_for_status()
        size = int(response.headers.get("Content-Length", 0)) or None
        bar = tqdm(desc=name, total=size, unit="B", unit_scale=True, disable=not progress)
        with bar, path.open("wb") as file:
            for chunk in response.iter_content(1 << 16):
                bar.update(file.write(chunk))


def _cause(error: requests.RequestException) -> str:
    if isinstance(error, requests.exceptions.SSLError):
        return "the secure connection failed; try a base URL with http://"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut"
    deepest: BaseException = error
    while deeper := deepest.__cause__ or deepest.__context__:
        deepest = deeper
    return f"the connection failed ({deepest}); WGBENCH_BASE_URL can name a mirror"


def _md5(path: Path) -> str | None:
    with reading(path):
        if not path.exists():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()


def _set_aside(path: Path, wanted: str) -> None:
    """A file that differs from the published one may be damaged, or may be someone's work."""
    if (found := _md5(path)) not in (None, wanted):
        aside = with_ending(path, f".{found}.old")
        with suppress(FileNotFoundError):  # another process was first
            path.replace(aside)
            notify(f"{path} did not have the published checksum, and is now {aside.name}")


def _compare_counts(name: str, path: Path) -> None:
    with reading(path):
        found = parse_properties(path, path.read_bytes())
    if not is_catalogued(name, found.num_nodes, found.num_edges):
        known = CATALOGUE[name]
        notify(
            f"{path} has {found.num_nodes:,} nodes and {found.num_edges:,} edges, "
            f"but {name} is known to have {known.num_nodes:,} and {known.num_edges:,}"
        )
