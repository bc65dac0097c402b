"""The site of `make docs` in Chromium: its root, its search, and its links to the results."""

import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from conftest import ROOT, SCREENSHOTS
from playwright.sync_api import expect

RUNS = [page.parent.name for page in sorted(ROOT.glob("results/reference/*/index.html"))]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "sphinx", "--quiet", "--conf-dir", "docs", ".", folder]
    subprocess.run(command, cwd=ROOT, check=True)
    return folder


@pytest.fixture(scope="module")
def address(site):
    """Served too, since the search fetches the pages that it quotes."""
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def tab(browser):
    tab = browser.new_page(viewport={"width": 1366, "height": 1100})
    yield tab
    tab.close()


def test_the_root_opens_the_manual_from_a_file(site, tab):
    tab.goto((site / "index.html").as_uri())
    sidebar = tab.locator(".sidebar-tree")
    parts = ["Getting started", "How-to guides", "The methods", "Reference"]
    expect(sidebar.locator(".caption")).to_have_text(parts)
    assert sidebar.locator("a:visible").count() <= 25
    tab.screenshot(path=SCREENSHOTS / "docs_root.png")
    sidebar.get_by_role("link", name="Read an edge list").click()
    expect(tab.locator("article h1")).to_contain_text("Read an edge list")
    tab.screenshot(path=SCREENSHOTS / "docs_guide.png")


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("Read an edge list", "docs/guides/read-an-edge-list.html"),
        ("which method should I choose", "docs/choosing-a-method.html"),
        ("Which method should I choose?", "docs/choosing-a-method.html"),
        ("install", "docs/getting-started.html"),
        ("large graph", "docs/guides/work-with-a-large-graph.html"),
    ],
)
def test_the_search_finds_the_right_page_first(address, tab, words, wanted):
    tab.goto(f"{address}/docs/index.html")
    tab.locator(".sidebar-search").fill(words)
    tab.keyboard.press("Enter")
    assert tab.locator("ul.search a").first.get_attribute("href").startswith(wanted)


@pytest.mark.parametrize("run", RUNS)
def test_a_reference_result_opens_with_all_that_it_links_to(address, tab, run):
    tab.goto(f"{address}/results/reference/README.html")
    tab.locator(f"article a[href='{run}/index.html']").first.click()
    tab.wait_for_url(f"{address}/results/reference/{run}/index.html")
    targets = tab.evaluate("[...document.links, ...document.images].map(e => e.href || e.src)")
    own = {target.partition("#")[0] for target in targets if target.startswith(address)}
    assert len(own) > 1
    assert [target for target in own if not tab.request.head(target).ok] == []
