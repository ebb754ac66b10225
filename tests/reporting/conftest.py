import pytest

from tests.support import LAPTOP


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
