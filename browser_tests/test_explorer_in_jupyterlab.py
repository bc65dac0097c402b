"""The explorer as a user meets it: typed into and clicked, in one running notebook."""

import io
import re
from contextlib import contextmanager

from matplotlib import pyplot as plt
from matplotlib.colors import to_hex
from playwright.sync_api import expect

import wgbench
from wgbench.report.style import look

GRAPH = "synthetic:nodes=20000"


def status(explorer):
    return explorer.locator(".wgbench-status")


def press(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def choose(explorer, menu, entry):
    explorer.get_by_role("combobox", name=menu, exact=True).select_option(label=entry)


def load(explorer, source):
    explorer.get_by_placeholder("A path").fill(source)
    press(explorer, "Load")


def size_of(source, spec):
    return f"{spec}: {wgbench.compress(wgbench.load(source), spec).bits_per_edge:.3f} bits per edge"


@contextmanager
def redrawing(explorer, name):
    picture = explorer.locator(f".wgbench-{name}")
    before = picture.get_attribute("src")
    yield
    expect(picture).not_to_have_attribute("src", before)
    picture.evaluate("image => image.decode()")  # it fails on a broken image


def test_a_new_point_lands_with_its_parts(explorer):
    choose(explorer, "Method", "bv")
    explorer.get_by_label("window", exact=True).fill("1")
    choose(explorer, "residual_code", "delta")
    with redrawing(explorer, "pareto"), redrawing(explorer, "parts"):
        press(explorer, "Measure")
    expect(status(explorer)).to_contain_text(size_of(GRAPH, "bv:window=1,residual_code=delta"))


def test_each_kind_of_time(explorer):
    choose(explorer, "Point", "packed")
    expect(status(explorer)).to_contain_text("packed: ")
    expect(explorer.get_by_label("window", exact=True)).to_have_count(0)
    press(explorer, "Predecessors")
    expect(status(explorer)).to_contain_text("forward-only")
    explorer.get_by_label("both_ways").check()
    press(explorer, "Measure")
    expect(status(explorer)).to_contain_text(size_of(GRAPH, "packed:both_ways=true"))
    for name, words in {
        "Scan": "scan in",
        "Build": "built in",
        "Successors": "successors in",
    }.items():
        with redrawing(explorer, "pareto"):
            press(explorer, name)
        expect(status(explorer)).to_contain_text(words)


def test_hovering_names_a_point_and_clicking_selects_it(explorer, page):
    shown = "button => getComputedStyle(button, '::after').content"
    point = explorer.locator("button", has_text=re.compile("^k2$"))
    assert point.evaluate(shown) == "none"
    point.hover()
    assert size_of(GRAPH, "k2") in point.evaluate(shown)
    point.click()
    expect(status(explorer)).to_contain_text(size_of(GRAPH, "k2"))
    box = point.bounding_box()
    middle = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    pixel = plt.imread(io.BytesIO(page.screenshot(clip=middle | {"width": 1, "height": 1})))[0, 0]
    assert to_hex(pixel) == look("k2").color.lower()


def test_a_whole_grid(explorer):
    choose(explorer, "Method", "k2")
    expect(explorer.get_by_label("top_levels")).to_be_visible()
    press(explorer, "Measure its grid")
    expect(status(explorer)).to_contain_text(size_of(GRAPH, wgbench.grid_specs("k2")[-1]))


def test_zooming_into_the_matrix(explorer):
    explorer.get_by_role("tab", name="Matrix").click()
    expect(explorer).to_contain_text("Sources 0 to 19,999")
    for window in ("7,500 to 12,499", "9,375 to 10,624", "9,844 to 10,155"):
        with redrawing(explorer, "matrix"):
            press(explorer, "Zoom in")
        expect(explorer).to_contain_text(f"Sources {window}, targets {window}")
    readout = explorer.locator(".widget-readout").first
    readout.fill("1000")
    readout.press("Enter")
    expect(explorer).to_contain_text("Sources 844 to 1,155, targets 844 to 1,155")


def test_mistakes_are_one_line_of_plain_text(explorer):
    choose(explorer, "Method", "bv")
    explorer.get_by_label("window", exact=True).fill("-1")
    press(explorer, "Measure")
    expect(status(explorer)).to_have_text("bv parameter window must be at least 0, not -1")
    name = "<b>no</b> $x^2$ &amp; graph"
    load(explorer, name)
    expect(explorer.locator(".wgbench-loading")).to_contain_text(f"{name}: no such file")
    expect(explorer.get_by_role("button", name="Load")).to_be_enabled()
    expect(explorer.locator(".wgbench-loading").locator("b, mjx-container")).to_have_count(0)
    expect(explorer).to_contain_text("20,000 nodes")


def test_loading_a_file_and_going_back(explorer, folder):
    path = folder / "mine.graph"
    wgbench.save(wgbench.load("synthetic:nodes=3000,seed=5"), path)
    load(explorer, "mine.graph")
    expect(explorer).to_contain_text("3,000 nodes")
    choose(explorer, "Method", "packed")
    expect(explorer.get_by_label("window", exact=True)).to_have_count(0)
    press(explorer, "Measure")
    expect(status(explorer)).to_contain_text(size_of(path, "packed"))
    choose(explorer, "Graph", GRAPH)
    expect(explorer).to_contain_text("20,000 nodes")
    expect(explorer.get_by_role("combobox", name="Point")).to_contain_text("k2")


def test_cards_and_explanations_show_urls_as_plain_text(page):
    cards = page.locator(".wgbench-card")
    expect(cards).to_have_count(3)
    cards.last.scroll_into_view_if_needed()
    for card in cards.all():
        expect(card).to_contain_text("http://a.example/$x^2$")
    expect(cards.last).to_contain_text("<b>bold</b>")
    expect(cards.locator("a, mjx-container")).to_have_count(0)
