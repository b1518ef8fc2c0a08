import sys

import pytest
from cables import Cable, SocketCable


@pytest.fixture
def cable(tmp_path):
    """Makes a pseudo-terminal of that name, or on Windows a socket."""
    made = []

    def make(name="port"):
        made.append(SocketCable() if sys.platform == "win32" else Cable(tmp_path / name))
        return made[-1]

    yield make
    for one in made:
        one.pull()
