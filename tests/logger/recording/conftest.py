import sys

import pytest
from cables import Cable


@pytest.fixture
def cable(tmp_path):
    """Makes a pseudo-terminal of that name."""
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    made = []

    def make(name="port"):
        made.append(Cable(tmp_path / name))
        return made[-1]

    yield make
    for one in made:
        one.pull()
