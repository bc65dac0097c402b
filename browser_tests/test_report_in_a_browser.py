"""The published copy of a batch run, opened from its folder on a laptop and on a phone."""

import io

import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.colors import to_hex
from playwright.sync_api import expect

from wgbench.cli import main
from wgbench.report.style import look
from wgbench.timing import _turns

SCREENS = {
    "laptop": {"viewport": {"width": 1366, "height": 680}},
    "phone": {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True},
}
# The least contrast of any text with what lies behind it, as WCAG defines it.
CONTRAST = """() => {
  const parts = colour => colour.match(/[\\d.]+/g).map(Number);
  const light = colour => parts(colour).slice(0, 3).map(value => value / 255)
    .map(value => value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4)
    .reduce((sum, value, i) => sum + value * [0.2126, 0.7152, 0.0722][i], 0.05);
  const ground = element => {
    const colour = getComputedStyle(element).backgroundColor;
    return parts(colour)[3] < 1 ? ground(element.parentElement) : colour;
  };
  const texts = [...document.body.querySelectorAll("*")].filter(
    element => [...element.childNodes].some(node => node.nodeType == 3 && node.data.trim()));
  const ratios = texts.map(each => light(getComputedStyle(each).color) / light(ground(each)));
  return [Math.min(...ratios.map(r => Math.max(r, 1 / r))), light(ground(document.body))];
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    run, copy = tmp_path_factory.mktemp("run"), tmp_path_factory.mktemp("copy")
    options = ["--datasets", "synthetic:nodes=2000", "--notebooks", "01", "13", "14"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_turns, "RUN_NS", 5e5)  # no time is looked at
        assert main(["reproduce", *options, "--budget", "0", "--output", str(run)]) == 0
    assert main(["publish", str(run), str(copy)]) == 0
    return copy


@pytest.fixture(params=SCREENS)
def screen(browser, request):
    page = browser.new_page(**SCREENS[request.param])
    page.on("request", lambda each: asked.append(each.url))
    asked = []
    yield page
    page.close()
    assert all(url.startswith(("file:", "data:")) for url in asked)


def is_within(box, page):
    width, height = page.viewport_size.values()
    return 0 <= box["x"] <= width - box["width"] and 0 <= box["y"] <= height - box["height"]


def test_hovering_over_a_point_names_it(browser, site):
    size = pd.read_csv(site / "tables" / "tour-sweep.csv", index_col="spec")["bits_per_edge"]
    page = browser.new_page(device_scale_factor=2)
    page.goto((site / "report/01-tour.html").as_uri())
    figure = page.locator("#figure-tour-pareto")
    text = f"bv:window=0: {size['bv:window=0']:.3f} bits per edge"
    name, spot = figure.get_by_text(text), figure.locator(f".spot:has(+ span:has-text('{text}'))")
    expect(name).to_be_hidden()
    spot.hover()
    expect(name).to_be_visible()
    box = spot.bounding_box()
    middle = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    pixel = plt.imread(io.BytesIO(page.screenshot(clip=middle | {"width": 1, "height": 1})))[0, 0]
    red, _, blue = pixel[:3]
    assert blue - red > 0.15, f"{to_hex(pixel)} is no shade of {look('bv').color}"
    page.close()


def test_every_tooltip_stays_on_the_screen(screen, site):
    screen.goto((site / "index.html").as_uri())
    spots = screen.locator("#figure-pareto-forward .spot").all()
    assert len(spots) > 50
    point = screen.mouse.move
    if screen.viewport_size["width"] < 500:
        point = screen.touchscreen.tap
        # Chromium moves a tap towards a nearby target, which at the very edge may be out of sight.
        screen.add_style_tag(content=".spot { scroll-margin: 32px }")
    for number, spot in enumerate(spots):
        edge = ("start", "end")[number % 2]  # each point is moved into a corner of the screen
        spot.evaluate(f"spot => spot.scrollIntoView({{block: '{edge}', inline: '{edge}'}})")
        box = spot.bounding_box()
        point(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert is_within(screen.locator(".spot:hover + span").bounding_box(), screen)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_page_fits_the_screen_and_can_be_read(screen, site, scheme):
    screen.emulate_media(color_scheme=scheme)
    for path in site.rglob("*.html"):
        screen.goto(path.as_uri())
        screen.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        width = screen.evaluate("document.documentElement.scrollWidth")
        assert width <= screen.viewport_size["width"], path.name
        contrast, ground = screen.evaluate(CONTRAST)
        assert contrast >= 4.5 and (ground > 0.5) == (scheme == "light"), path.name
        for image in screen.locator("figure img").all():  # so that its labels are not tiny
            assert image.bounding_box()["width"] > 639, path.name


def test_a_failed_claim_is_one_click_from_the_front_page(screen, site):
    screen.goto((site / "index.html").as_uri())
    link = screen.locator(".card li a").first
    says = link.inner_text()
    link.click()
    claim = screen.locator(".claim:target")
    expect(claim.locator("h3")).to_contain_text(says)
    for part in (claim.locator("h3"), claim.locator(".verdict.fails").first):
        assert is_within(part.bounding_box(), screen)
    claim.get_by_role("link", name="that shows it").first.click()
    expect(screen.locator(":is(.table, figure):target")).to_be_in_viewport()


def test_the_copy_keeps_the_explanations(screen, site):
    screen.goto((site / "index.html").as_uri())
    screen.get_by_role("link", name="A tour of wgbench").click()
    screen.get_by_role("link", name="Read the notebook").click()
    expect(screen.get_by_role("heading", name="Representations")).to_be_visible()
    assert screen.locator("img").first.get_attribute("alt").startswith("A drawing. Page / links")
