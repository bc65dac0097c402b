"""What a notebook says while it works and afterwards, on a laptop's screen."""

import nbformat
import pytest
from conftest import SCREENSHOTS, run_notebook
from playwright.sync_api import expect

CELLS = {
    "compiling": """
import time, wgbench
from wgbench.runtime.announcements import PATIENCE, announcing
with announcing(time.sleep):
    time.sleep(PATIENCE + 0.5)
""",
    "sweep": """
specs = ["plain", "packed"] * 3  # their shares of the rounds do not add up exactly as floats
print(len(wgbench.sweep("synthetic:nodes=2000", specs, budget=0)), "rows")
""",
    "explorer": """
from wgbench.explorer import Explorer
explorer = Explorer("synthetic:nodes=2000", budget=0.01)
explorer.measure("packed", "plain")
explorer
""",
    "slow": """
from wgbench.methods.plain import Plain
@wgbench.register
class Slow(Plain):
    name = "slow"
    build = staticmethod(lambda graph, params: time.sleep(600))
explorer.form.refresh()

from wgbench.display import progress_bar
from wgbench.explorer import _reading
def load(source, **options):
    with progress_bar("unpacking the links", 6000) as bar:
        for _ in range(6000 if source == "huge.wgz" else 0):
            time.sleep(0.1)
            bar.update()
    return wgbench.load(source, **options)
_reading.load = load
print("ready")
""",
}


@pytest.fixture(scope="module")
def laptop(browser, notebook_url, folder):
    cells = [nbformat.v4.new_code_cell(text.strip()) for text in CELLS.values()]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    nbformat.write(notebook, folder / "feedback.ipynb")
    url = notebook_url.replace("tree/explorer", "workspaces/feedback/tree/feedback")
    page = run_notebook(browser, url, 680, lambda page: page.get_by_text("ready", exact=True))
    yield page
    page.close()


@pytest.fixture
def lab(laptop, request):
    yield laptop
    laptop.screenshot(path=SCREENSHOTS / f"{request.node.name.removeprefix('test_')}.png")


def output(lab, name):
    return lab.locator(".jp-CodeCell").nth(list(CELLS).index(name)).locator(".jp-OutputArea").first


def interrupt(lab):
    lab.get_by_role("menuitem", name="Kernel", exact=True).click()
    lab.locator(".lm-Menu-item[data-command='kernelmenu:interrupt']").click()


def test_compiling_is_not_shown_as_an_error(lab):
    expect(output(lab, "compiling")).to_contain_text("wgbench: compiling")
    assert output(lab, "compiling").locator("[data-mime-type$='stderr']").count() == 0


def test_a_sweep_that_succeeds_leaves_no_bar(lab):
    output(lab, "sweep").scroll_into_view_if_needed()
    expect(output(lab, "sweep")).to_contain_text("6 rows")
    expect(output(lab, "sweep").locator(".progress-bar:visible")).to_have_count(0, timeout=5000)


def test_the_buttons_the_results_and_the_plot_share_a_small_screen(lab):
    measure = lab.get_by_role("button", name="Measure", exact=True)
    measure.evaluate("element => element.scrollIntoView({block: 'start'})")
    expect(lab.locator(".wgbench-status")).to_contain_text("bits per edge")
    for part in (measure, lab.locator(".wgbench-status"), lab.locator(".wgbench-pareto")):
        expect(part).to_be_in_viewport(ratio=0.95, timeout=5000)


def test_a_measurement_shows_its_progress_and_can_be_interrupted(lab):
    lab.get_by_role("combobox", name="Method", exact=True).select_option(label="slow")
    lab.get_by_role("button", name="Measure", exact=True).click()
    expect(lab.locator(".wgbench-progress")).to_contain_text("Building slow")
    lab.screenshot(path=SCREENSHOTS / "a_measurement_under_way.png")
    interrupt(lab)
    expect(lab.locator(".wgbench-status")).to_contain_text("Interrupted. The plot is as it was")
    expect(lab.locator(".wgbench-progress")).to_be_hidden()


def test_a_long_load_shows_its_progress_and_can_be_interrupted(lab):
    panel = lab.locator(".wgbench-explorer")
    panel.get_by_placeholder("A path").fill("huge.wgz")
    panel.get_by_placeholder("A path").press("Enter")
    expect(panel).to_contain_text("unpacking the links")
    interrupt(lab)
    expect(panel).to_contain_text("Interrupted. synthetic:nodes=2000 is still open.")
    expect(panel).not_to_contain_text("unpacking the links")


def test_a_misread_file_is_noticed_and_read_again(lab, folder):
    (folder / "links.csv").write_text("page,link\nhome,news\nnews,shop\nshop,home\n")
    path, options = lab.get_by_placeholder("A path,"), lab.get_by_placeholder("Options")
    path.fill("lnks.csv")
    path.press("Enter")
    expect(lab.locator(".wgbench-loading")).to_contain_text("did you mean 'links.csv'?")
    path.fill("links.csv")
    path.press("Enter")
    expect(lab.locator(".wgbench-notices")).to_contain_text("header")
    expect(lab.locator(".wgbench-explorer")).to_contain_text("5 nodes, 4 edges")
    expect(lab.get_by_role("button", name="Load", exact=True)).to_be_enabled()
    lab.screenshot(path=SCREENSHOTS / "a_misread_file.png")
    options.fill("header=True")
    options.press("Enter")
    expect(lab.locator(".wgbench-explorer")).to_contain_text("3 nodes, 3 edges")
    expect(lab.locator(".wgbench-notices")).to_be_hidden()
