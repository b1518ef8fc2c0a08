"""An output costs no other file, and its files change together."""

import os
from pathlib import Path

import pytest

from tieback.drivers.errors import InputError
from tieback.logger.survey.output import replacing, together


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.name != "v.db"}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("export v.db gravity a.csv", "a.csv"),
        ("export v.db gravity a.csv", "a.csv.txt"),
        ("backup v.db a.db --overwrite", "a.db"),
    ],
)
def test_another_file_is_set_aside_but_our_own_is_replaced(vientiane, tieback, command, name):
    path = Path(name)
    kept = [f"{path.stem}.kept{number}{path.suffix}" for number in ("", "-2")]
    path.write_text("a day's work")
    assert kept[0] in tieback(command).stderr
    tieback("set v.db density=2200")
    assert "kept" not in tieback(command).stderr
    path.write_bytes(edited := path.read_bytes() + b"my note")
    assert kept[1] in tieback(command).stderr
    assert [folder()[one] for one in kept] == [b"a day's work", edited]


def test_any_writer_says_what_it_set_aside(tmp_path, capsys):
    (tmp_path / "map.png").write_text("a photograph")
    with replacing(tmp_path / "map.png") as scratch:
        scratch.write_text("a map")
    assert "map.kept.png" in capsys.readouterr().err


@pytest.mark.parametrize("is_ours", [True, False])
@pytest.mark.parametrize("held", ["g.csv", "g.csv.txt"])
def test_a_file_that_excel_holds_stops_all(vientiane, tieback, monkeypatch, held, is_ours):
    def refusing(move):
        def moved(source, target):
            if held in (Path(source).name, Path(target).name):
                raise PermissionError(13, "Access is denied")
            move(source, target)

        return moved

    tieback("export v.db gravity g.csv")
    if not is_ours:
        Path("g.csv").write_text("edited")
    tieback("set v.db density=2200")
    before = folder()
    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    assert f"{held} was not written" in tieback("export v.db gravity g.csv", status=2).stderr
    assert folder() == before


def test_a_failure_of_the_second_file_leaves_no_first(tmp_path):
    with pytest.raises(InputError, match="b.txt was not written"), together():
        with replacing(tmp_path / "a.txt") as scratch:
            scratch.write_text("a")
        with replacing(tmp_path / "b.txt"):
            raise OSError(28, "No space left on device")
    assert list(tmp_path.iterdir()) == []
