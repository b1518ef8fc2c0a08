import gc
import json
import os
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from tieback.logger.cli import main

ROOT = Path(__file__).parent.parent
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before numpy loads
os.environ["WAKEPY_FAKE_SUCCESS"] = "yes"  # tests leave the power settings alone

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def shared():
    """Other people's data and reference values, which are kept beside the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the third-party data in ../shared")
    return folder


@pytest.fixture
def examples():
    return ROOT / "docs" / "examples"


@pytest.fixture
def tieback(tmp_path, monkeypatch):
    """Runs a command in an empty folder. A string is split into words; a path is one word."""
    monkeypatch.chdir(tmp_path)

    def run(*parts, status=0):
        words = [w for p in parts for w in (shlex.split(p) if isinstance(p, str) else [str(p)])]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def show(tieback):
    def rows(table, survey="v.db"):
        return json.loads(tieback(f"show {survey} {table} --format json").stdout)

    return rows


@pytest.fixture
def vientiane(tieback, examples, tmp_path):
    """v.db, holding the Vientiane loop."""
    tieback("new v.db --timezone Asia/Vientiane --crs EPSG:32648")
    tieback("instrument v.db G565 --driver manual --kind gravimeter --table", examples / "G565.csv")
    tieback("station v.db VT001 --elevation 170")
    tieback("import v.db", examples / "vientiane_loop.csv", "--instrument G565 --date 2007-05-02")
    return tmp_path / "v.db"


@pytest.fixture(autouse=True, scope="session")
def own_home(tmp_path_factory):
    os.environ["TIEBACK_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Tests of screens and ports wait about half of their time."""
    return min(8, (os.cpu_count() or 1) + 1)


def pytest_collection_finish():
    # Each full collection would otherwise walk through every test and module again.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)
