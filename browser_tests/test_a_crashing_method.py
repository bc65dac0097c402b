"""A student's mistakes in the method of notebook 11, in a running JupyterLab."""

import nbformat
from conftest import ROOT, SCREENSHOTS
from playwright.sync_api import expect

CHECK = 'wgbench.check_method("xor")'
MISTAKES = [
    ("read_zeta(data, position, k)", "read_zeta(data, position + 10**12, k)"),
    ("data = code.encode", "__import__('ctypes').string_at(8)\n        data = code.encode"),
]


def test_the_kernel_lives_and_the_cell_shows_a_few_lines(browser, notebook_url, folder):
    notebook = nbformat.read(ROOT / "notebooks" / "11-your-own-method.ipynb", 4)
    imports, *others = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    [method] = [source for source in others if "class Xor" in source]
    sources = [f"{imports}\nkept = 6", *(f"{method.replace(*each)}\n{CHECK}" for each in MISTAKES)]
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in [*sources, "kept * 7"]]
    nbformat.write(notebook, folder / "crash.ipynb")

    with browser.new_page(viewport={"width": 1366, "height": 1500}) as page:
        page.goto(notebook_url.replace("tree/explorer.ipynb", "workspaces/crash/tree/crash.ipynb"))
        expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
        cells = page.locator(".jp-CodeCell")
        for number in range(len(notebook.cells)):  # one by one, since an error ends Run All
            cells.nth(number).locator(".cm-content").press("Control+Enter")
            expect(cells.nth(number).locator(".jp-InputPrompt")).to_have_text(f"[{number + 1}]:")
        outputs = page.locator(".jp-OutputArea-output")
        expect(outputs.last).to_have_text("42")
        overrun, crash, _ = (text.strip().splitlines() for text in outputs.all_inner_texts())
        page.screenshot(path=SCREENSHOTS / "a_crashing_method.png")

    assert len(overrun) == 4 and len(crash) == 3
    assert "xor:k=2 on the graph 'one self-loop': a read or write outside an array" in overrun[0]
    assert "Cell In[2], line 21" in overrun[1] and "position + 10**12" in overrun[1]
    assert "hard_graph('one self-loop')" in overrun[3]
    assert "its process crashed" in crash[0] and "string_at(8)" in crash[1]
