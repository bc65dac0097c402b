"""A user's own logarithmic plot, with mathematics, looks the same after `Study()` as before it."""

import nbformat
from conftest import SCREENSHOTS
from playwright.sync_api import expect

DRAWING = r"""
from matplotlib import pyplot as plt

def draw(parse_math=True):
    _, ax = plt.subplots(figsize=(4, 2.5))
    ax.loglog([1, 1000], [1, 100], label="$k^2$-tree")
    ax.set_title(r"Time is $\Theta(n^2)$", parse_math=parse_math)
    ax.set_xlabel(r"$\log_2 n$")
    ax.legend()
    return ax

draw();
"""
CELLS = [
    DRAWING,
    "from wgbench.study import Study\nstudy = Study('synthetic:nodes=100', 'own-figure')\ndraw();",
    "study.figure(draw(), 'mine')",
    "study.figure(draw(parse_math=False), 'raw')",
]
PIXELS = """image => {
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""


def test_a_users_own_log_plot_keeps_its_mathematics(browser, notebook_url, folder):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "own-figure.ipynb")
    page = browser.new_page(viewport={"width": 1366, "height": 1800})
    # In a workspace of its own, it does not share a window with the other tests' notebooks.
    page.goto(notebook_url.replace("tree/explorer", "workspaces/own-figure/tree/own-figure"))
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    images = page.locator(".jp-RenderedImage img")
    errors = page.locator(".jp-OutputArea-output", has_text="Traceback")
    expect(images.nth(3).or_(errors).first).to_be_visible()
    page.screenshot(path=SCREENSHOTS / "own_log_plot.png")

    assert errors.all_inner_texts() == []
    before, after, saved, raw = (image.evaluate(PIXELS) for image in images.all())
    assert before == after
    assert before == saved
    assert saved != raw  # so raw TeX would be seen
    page.close()
