import pytest

from tests.browser import CHROMIUM, chromium
from tests.dispatcher.board.reader import Reader


# Playwright keeps an event loop running in its thread, which other modules' tests must not inherit.
@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs Chromium: apt-get install chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def read(browser):
    """Opens an address. The test fails if the page had a fault, or made an element of a user's text."""
    readers = []

    def read(url, **more):
        readers.append(Reader(browser, url, **more))
        return readers[-1]

    yield read
    for reader in readers:
        injected = reader.page.locator("img[src=x], u, i:text('truck'), b:text-is('Q')").count()
        reader.page.close()
        assert (reader.faults, injected) == ([], 0)
