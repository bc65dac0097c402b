"""A JupyterLab of our own on loopback, and headless Chromium pointed at it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
SCREENSHOTS = ROOT / "results" / "screenshots"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
EXPLAINING = """
import wgbench
urls = ["http://a.example/$x^2$", "http://a.example/<b>bold</b>"]
graph = wgbench.Graph.from_edges([0, 0], [0, 1], labels=urls, name=urls[0])
display(graph, wgbench.compress(graph, "k2"), wgbench.compress(graph, "k2").explain(0))
"""
PATIENCE_MS = 180_000  # a cold cache compiles every method that is measured

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """JupyterLab's root, with the explorer's notebook set to a small graph, and one more cell."""
    folder = tmp_path_factory.mktemp("lab")
    text = (ROOT / "notebooks" / "12-explorer.ipynb").read_text(encoding="utf-8")
    assert text.count("datasets = []") == 1
    text = text.replace("datasets = []", "datasets = ['synthetic:nodes=20000']")
    notebook = nbformat.reads(text, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(EXPLAINING))
    nbformat.write(notebook, folder / "explorer.ipynb")
    return folder


@pytest.fixture(scope="session")
def browser():
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    program = os.environ.get("WGBENCH_BROWSER") or found
    if program is None:
        pytest.fail("install Chromium, or name it in WGBENCH_BROWSER", pytrace=False)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def notebook_url(folder, tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    settings = home / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab"
    for name, values in {
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }.items():
        path = settings / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    private += ("JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    token = secrets.token_hex()
    environment = os.environ | {name: str(home / name) for name in private}
    environment |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    environment.pop("MPLBACKEND", None)  # it would keep the notebook from showing its figures
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={folder}"),
        # These three would ask the internet for news, updates and extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    log = home / "log"
    with log.open("w") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        [info] = (home / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        port = json.loads(info.read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/explorer.ipynb?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def run_notebook(browser, url, height, last_output):
    """A notebook's page, after Run All Cells. `last_output` finds on it what comes last."""
    page = browser.new_page(viewport={"width": 1366, "height": height})
    page.set_default_timeout(60_000)
    page.goto(url)
    # Cells that are run before the kernel has connected are passed over.
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    errors = page.locator(".jp-OutputArea-output", has_text="Traceback")
    expect(last_output(page).or_(errors).first).to_be_attached()
    assert errors.all_inner_texts() == []
    return page


@pytest.fixture(scope="session")
def page(browser, notebook_url):
    """The explorer's notebook, after Run All Cells."""
    return run_notebook(
        browser, notebook_url, 1150, lambda page: page.locator(".jp-RenderedImage").nth(1)
    )


@pytest.fixture
def explorer(page, request):
    """The widget, on its first tab. Each test leaves a screenshot."""
    widget = page.locator(".wgbench-explorer")
    widget.get_by_role("tab", name="Methods").click()
    yield widget
    widget.evaluate("element => element.scrollIntoView({block: 'center'})")
    page.screenshot(path=SCREENSHOTS / f"{request.node.name.removeprefix('test_')}.png")
