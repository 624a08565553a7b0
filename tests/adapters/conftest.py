import pytest

from tests.adapters.servers import WebServer


@pytest.fixture
def web():
    server = WebServer()
    yield server
    server.stop()
