from contextlib import ExitStack, closing
from itertools import count

import pytest

from tests.driven_port import DrivenPort


@pytest.fixture
def drive(tmp_path):
    """Opens a `DrivenPort`, each in a folder of its own."""
    numbers = count(1)
    with ExitStack() as ports:
        yield lambda *news, **more: ports.enter_context(
            closing(DrivenPort(tmp_path / f"port-{next(numbers)}", *news, **more))
        )
