"""A survey file of each released format. They are never remade: every release must open them."""

import gzip
from pathlib import Path

import pytest

from tieback.logger.survey.store import migrations


@pytest.mark.parametrize("name", migrations.NAMES)
def test_a_survey_of_each_format_opens_and_takes_more(tieback, show, tmp_path, name):
    kept = Path(__file__).parent / "formats" / f"{name}.db.gz"
    (tmp_path / "v.db").write_bytes(gzip.decompress(kept.read_bytes()))
    readings = show("readings")
    assert (readings[0]["station"], readings[0]["value"]) == ("VT001", 2014.965)
    assert {"total_field", "dial"} <= {row["quantity"] for row in readings}
    assert [row["verdict"] for row in show("loops")] == ["pass"]
    assert len(show("gravity")) == 10 and len(show("amendments")) == 2
    assert "connected" in [row["event"] for row in show("events")]
    tieback("amend v.db void 3 --reason later")
    assert len(show("amendments")) == 3
