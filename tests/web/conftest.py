import pytest

from tests.support import LAPTOP
from tests.web.running import RunningApp
from tests.web.users import MouseUser


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with RunningApp(tmp_path_factory.mktemp("app")) as running:
        yield running
    assert "in campusfit:" not in running.errors  # which is how it logs a fault of its own


@pytest.fixture
def arrive(browser, app):
    """Opens the app in a new tab. No page may ask another server, or break its own policy."""
    context = browser.new_context()
    addresses, faults = [], []
    context.on("request", lambda request: addresses.append(request.url))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda message: faults.append(message.text))

    def new_user(kind=MouseUser, viewport=LAPTOP):
        page = context.new_page()
        page.set_viewport_size(viewport)
        user = kind(page, app)
        user.start()
        return user

    yield new_user
    context.close()
    assert [one for one in addresses if not one.startswith((app.address, "data:"))] == []
    assert [one for one in faults if "responded with a status of 4" not in str(one)] == []


@pytest.fixture
def user(arrive):
    return arrive()
