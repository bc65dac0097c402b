"""The index of a batch run, opened from its folder."""

import io

import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.colors import to_hex
from playwright.sync_api import expect

from wgbench.cli import main
from wgbench.report.style import look


def test_hovering_over_a_point_names_it(browser, tmp_path):
    options = [
        "--datasets",
        "synthetic:nodes=20000",
        "--notebooks",
        "01",
        "--output",
        str(tmp_path),
    ]
    assert main(["reproduce", *options]) == 0
    size = pd.read_csv(tmp_path / "tables" / "tour-sweep.csv", index_col="spec")["bits_per_edge"]
    page = browser.new_page(device_scale_factor=2)
    page.goto((tmp_path / "index.html").as_uri())
    figure = page.locator("figure", has_text="tour-pareto")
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
