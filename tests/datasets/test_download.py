"""Downloads, from a loopback server with LAW's layout."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from write_saved_files import SOURCE

import wgbench
from wgbench.cli import main
from wgbench.datasets import catalogue, download
from wgbench.reproduce import reproduction

pytestmark = pytest.mark.filterwarnings("error::wgbench.Notice")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/webdata/cnr-2000/")
        self.server.requests.append(name)
        fault = (self.server.faults.get(name) or [None]).pop(0)
        body = self.server.files.get(name)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        if fault == "silence":
            self.rfile.read()
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[: len(body) // 2], "garbled": body[::-1]}.get(fault, body))

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def graph():
    return wgbench.load(SOURCE)


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(autouse=True)
def site(graph, data, tmp_path, monkeypatch):
    folder = tmp_path / "site"
    wgbench.save(graph, folder / "cnr-2000.graph")
    wgbench.save(graph, folder / "cnr-2000-nat.graph")
    wgbench.save(graph.transpose(), folder / "cnr-2000-t.graph", labels=False)
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".offsets"}
    sums = "".join(f"{hashlib.md5(body).hexdigest()}  {name}\n" for name, body in files.items())
    for name in ("cnr-2000", "cnr-2000-nat", "cnr-2000-t"):
        crawl = catalogue.Crawl("cnr-2000", graph.num_nodes, graph.num_edges)
        monkeypatch.setitem(catalogue.CATALOGUE, name, crawl)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = files | {"cnr-2000.md5sums": sums.encode()}
        server.faults, server.requests = {}, []
        server.url = f"http://127.0.0.1:{server.server_port}/webdata"
        monkeypatch.setattr(download, "LAW_URL", server.url + "/not-the-setting")
        monkeypatch.setattr(download, "RETRY_PAUSES", (0, 0))
        monkeypatch.setenv("WGBENCH_BASE_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def names_in(folder):
    return sorted(path.name for path in folder.glob("*"))


def test_fetch_then_load_and_fetch_again(site, graph, data, capsys):
    assert wgbench.fetch("cnr-2000-nat") == data / "cnr-2000-nat"
    assert "cnr-2000-nat.graph: 100%" in capsys.readouterr().err
    assert names_in(data) == ["cnr-2000-nat.graph", "cnr-2000-nat.properties"]
    site.requests.clear()
    assert main(["fetch", "cnr-2000-nat", "--urls"]) == 0
    assert site.requests == ["cnr-2000.md5sums", "cnr-2000-nat.urls.gz"]
    loaded = wgbench.load("cnr-2000-nat")
    assert (loaded, loaded.labels) == (graph, graph.labels)


def test_a_transpose_gets_the_urls_of_its_graph(site, graph, tmp_path, monkeypatch):
    monkeypatch.delenv("WGBENCH_BASE_URL")
    base = wgbench.fetch("cnr-2000-t", urls=True, folder=tmp_path / "t", base_url=site.url + "/")
    assert (wgbench.load(base), wgbench.load(base).labels) == (graph.transpose(), graph.labels)


@pytest.mark.parametrize("fault", ["cut", "garbled", 503])
def test_a_passing_fault_is_tried_again(site, graph, fault):
    site.faults["cnr-2000.graph"] = [fault] * 2
    assert wgbench.load(wgbench.fetch("cnr-2000")) == graph


@pytest.mark.parametrize(
    ("fault", "message", "tries"),
    [(404, "404", 1), ("cut", "cut", 3), ("garbled", "MD5", 3), ("silence", "timed out", 3)],
)
def test_a_lasting_fault_leaves_no_file(site, data, capsys, monkeypatch, fault, message, tries):
    monkeypatch.setattr(download, "TIMEOUT", 0.5 if fault == "silence" else 30)
    site.faults["cnr-2000.graph"] = [fault] * 9
    assert main(["fetch", "cnr-2000"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "cnr-2000.graph" in line and message in line
    assert site.requests.count("cnr-2000.graph") == tries
    assert names_in(data) == ["cnr-2000.properties"]


@pytest.mark.parametrize(
    ("sums", "message"),
    [(None, "404"), (b"<html>", "not a list"), (b"0" * 32 + b"  other\n", "no checksum for")],
)
def test_nothing_is_fetched_without_its_checksum(site, data, sums, message):
    site.files["cnr-2000.md5sums"] = sums
    with pytest.raises(wgbench.Error, match=message):
        wgbench.fetch("cnr-2000")
    assert names_in(data) == []


def test_a_file_that_differs_is_set_aside(graph, data):
    data.mkdir()
    (data / "cnr-2000.graph").write_bytes(b"mine")
    with pytest.warns(wgbench.Notice, match="published checksum"):
        assert wgbench.load(wgbench.fetch("cnr-2000")) == graph
    assert [path.read_bytes() for path in data.glob("*.old")] == [b"mine"]


def test_unexpected_counts_are_reported(monkeypatch):
    monkeypatch.setitem(catalogue.CATALOGUE, "cnr-2000", catalogue.Crawl("cnr-2000", 7, 8))
    with pytest.warns(wgbench.Notice, match="known to have 7 and 8"):
        wgbench.fetch("cnr-2000")


def test_two_downloads_at_once(graph, data):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: wgbench.fetch(name, progress=False), ["cnr-2000"] * 2))
    assert wgbench.load("cnr-2000") == graph and len(names_in(data)) == 2


def test_mistakes(site, data):
    with pytest.raises(wgbench.Error, match="did you mean 'cnr-2000'"):
        wgbench.fetch("cnr2000")
    with pytest.raises(wgbench.Error, match="wgbench fetch cnr-2000"):
        wgbench.load("cnr-2000")
    with pytest.raises(wgbench.Error, match="address is not valid"):
        wgbench.fetch("cnr-2000", base_url="/no/scheme")
    assert main(["fetch"]) == 0
    assert site.requests == []
    data.write_text("a file is in the way")
    with pytest.raises(wgbench.Error, match="cannot write"):
        wgbench.fetch("cnr-2000")


def test_a_crawl_that_is_there_can_be_used_without_its_urls(site):
    wgbench.fetch("cnr-2000")
    del site.files["cnr-2000.urls.gz"]
    with pytest.warns(wgbench.Notice, match="without its URLs.*404"):
        download.fetch_missing(["cnr-2000"])
    with pytest.raises(wgbench.Error, match="did you mean"):
        download.fetch_missing(["cnr-2000-nat", "cnr2000"])
    assert "cnr-2000-nat.graph" not in site.requests


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [([], ("cnr-2000-nat",)), (["--datasets", "cnr-2000", "synthetic"], ("cnr-2000", "synthetic"))],
)
def test_reproduce_downloads_what_it_lacks(site, graph, monkeypatch, arguments, expected):
    runs = []
    monkeypatch.setattr(reproduction, "reproduce", lambda names, *_, **__: runs.append(names) or [])
    assert main(["reproduce", "--download", *arguments]) == 0
    assert wgbench.load(expected[0]).labels == graph.labels
    site.requests.clear()
    assert main(["reproduce", "--download", *arguments]) == 0
    assert (runs, site.requests) == ([expected] * 2, [])
