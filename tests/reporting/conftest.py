import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support import LAPTOP, needs


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    needs(path, "Chromium is not on PATH, nor named in CHROMIUM")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def visit(browser):
    """Opens a report offline, and afterwards checks that it fetched and logged nothing."""
    context = browser.new_context(offline=True)
    requests, messages = [], []
    context.on("request", lambda request: requests.append(request.url))
    context.on("console", lambda message: messages.append(message.text))

    def open_page(path, viewport=LAPTOP):
        page = context.new_page()
        page.set_viewport_size(viewport)
        page.goto(path.as_uri())
        requests.remove(path.as_uri())
        return page

    yield open_page
    context.close()
    assert [url for url in requests if not url.startswith("data:")] == []
    assert messages == []
