"""Files with pictures, from a server that has no browser of its own."""

import io

import numpy as np
import openpyxl
from PIL import Image
from pptx import Presentation

from recommender.export import images
from tests.export.files import orders


def test_the_browser_draws_the_pictures(driver, page, tmp_path, monkeypatch):
    def saved(name, within="main"):
        with page.expect_download() as download:
            page.locator(within).get_by_role("link", name=name, exact=True).first.click()
        return io.BytesIO(download.value.path().read_bytes())

    monkeypatch.setattr(images, "find_spec", lambda module: None)
    orders().to_csv(tmp_path / "orders.csv", index=False)
    driver.chart(tmp_path / "orders.csv", "box", ["region", "sales"], size=(400, 300))
    (slide,) = Presentation(saved("PowerPoint")).slides
    (picture,) = (shape.image.blob for shape in slide.shapes if hasattr(shape, "image"))
    assert np.asarray(Image.open(io.BytesIO(picture)).convert("L")).std() > 5
    assert b"/Subtype /Image" in saved("PDF").read()
    page.get_by_role("link", name="Add to report").click()
    driver.settle()
    assert len(openpyxl.load_workbook(saved("Excel", ".tray")).active._images) == 1
