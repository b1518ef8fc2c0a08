"""Windows' shells expand nothing, so tieback expands file names, and only those."""

import os
import platform
import sys

import click
import pytest

from tieback.logger.cli import main


@pytest.fixture
def windows(monkeypatch):
    class WindowsOs:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(click.core, "os", WindowsOs())
    monkeypatch.setattr(platform, "system", lambda: "Windows")

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["tieback", *words])
        main(prog_name="tieback", standalone_mode=False)

    return run


@pytest.mark.parametrize("reason", ["*", "~ 5 divisions", "$PATH"])
def test_a_reason_stays_as_typed(vientiane, windows, show, reason):
    windows("amend", "v.db", "void", "5", "--reason", reason)
    assert show("amendments")[0]["reason"] == reason


def test_file_names_are_expanded(vientiane, windows, show, tmp_path):
    for name, station in (("s1.csv", "A"), ("s2.csv", "B"), ("t[1].csv", "C")):
        (tmp_path / name).write_text(f"Station,Elevation (m)\n{station},170\n")
    windows("import", "v.d?", "s*.csv", "t[1].csv")
    assert {"A", "B", "C"} <= {row["station"] for row in show("stations")}
