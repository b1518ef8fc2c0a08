"""A survey made of small sheets and commands, and what the check says of it."""

import json
import shlex
from pathlib import Path

from click.testing import CliRunner

from tieback.logger.cli import main


class Checked:
    """It works in the current folder, which the `tieback` fixture makes an empty one."""

    def __init__(self, tieback, options="--timezone UTC", name="v.db"):
        self._tieback, self.name = tieback, name
        tieback(f"new {name} {options}")
        self.run("set", "tide=none")

    def run(self, verb, words="", status=0):
        return self._tieback(f"{verb} {self.name} {words}", status=status)

    def sheet(self, name, *rows):
        Path(name).write_text("\n".join(rows) + "\n", encoding="utf-8")
        self.run("import", name)

    def book(self, heading, *rows, name="book.csv"):
        """A gravity book whose readings are ten minutes apart. Each row begins with its station."""
        timed = [f"2024-05-06,{8 + at // 6}:{at % 6}0,3000,{row}" for at, row in enumerate(rows)]
        self.sheet(name, f"date,time,gravity,station{heading and ','}{heading}", *timed)

    def findings(self, check="", options=""):
        words = ["check", self.name, "--format", "json", *options.split()]
        found = json.loads(CliRunner().invoke(main, words, catch_exceptions=False).stdout)
        return [one for one in found if check in one["check"]]

    def doubts(self, check="", options=""):
        found = self.findings(check, options)
        return [one for one in found if one["verdict"] == "fail" or one["unsettled"]]

    def paste(self, command):
        self._tieback(shlex.join(shlex.split(command)[1:]))
