import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.servers import free_port, lab, launch
from tests.browser.user import User

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def address():
    port = free_port()
    with lab(port):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser, address):
    """Opens a page as a new user. Afterwards, no user's console may hold an error."""
    users = []

    def open_page(path="/", at=address, **context):
        users.append(User(browser, at, path, **context))
        return users[-1]

    yield open_page
    for user in users:
        user.page.context.close()
    assert [trouble for user in users for trouble in user.troubles] == []
