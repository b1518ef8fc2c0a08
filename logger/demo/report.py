"""The demo's report. Nobody named its file, so it must not replace one."""

from itertools import count
from os.path import lexists
from pathlib import Path
from tempfile import mkdtemp

from tieback.drivers.errors import InputError
from tieback.logger.results.snapshot import Snapshot


def write_demo_report(snapshot: Snapshot, survey: Path) -> Path:
    """Beside `survey`, or in a temporary folder if nothing can be written there."""
    from tieback.logger.report.page import report_path, write_report

    first = report_path(survey).absolute()
    names = (first.with_stem(f"{first.stem}-{n}") if n > 1 else first for n in count(1))
    path = next(name for name in names if not lexists(name))
    try:
        write_report(snapshot, path)
    except InputError:
        path = Path(mkdtemp(prefix="tieback-"), first.name)
        write_report(snapshot, path)
    return path
