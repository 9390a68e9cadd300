"""An atlas in a real browser."""

import os
import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest


@contextmanager
def atlas_of(study):
    """The page of a study's atlas. It must raise no error, and fetch nothing."""
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser_path and not os.environ.get("CI"):
        pytest.skip("the atlas test needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        page = browser.new_page(viewport={"width": 1300, "height": 900})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
        page.goto((study / "figures/atlas.html").as_uri())
        page.wait_for_selector("#diagram .curve", state="attached")
        yield page
    assert not faults


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_screen(page, place):
    """Where a reader would look for this place of the diagram, going by the labels of its ticks."""
    ticks = [], []
    for label in page.locator("#diagram svg > text").all():
        if re.fullmatch(r"−?[\d.]+", text := label.text_content()):
            axis = 1 if label.get_attribute("text-anchor") == "end" else 0
            ticks[axis].append((float(text.replace("−", "-")), middle(label)[axis]))
    return [np.polyval(np.polyfit(*np.transpose(each), 1), value) for each, value in zip(ticks, place, strict=True)]
