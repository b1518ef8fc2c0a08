"""The latest section of each kind that `tieback model` drew, computed afresh."""

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.report.section import Block, Picture, Section
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.sections import KINDS, kept_requests

ORDER = 62


def section(snapshot: Snapshot) -> Section | None:
    requests = kept_requests(snapshot.store)
    requests.pop("pseudosection", None)  # every line's is under Resistivity
    whole = Snapshot(snapshot.store) if snapshot.day else snapshot
    blocks: list[Block] = []
    for name, request in requests.items():
        kind = KINDS[name]
        try:
            blocks.append(Picture(kind.draw(kind.compute(whole, **request)), f"{kind.title}."))
        except InputError as error:
            blocks.append(f"{kind.title} can no longer be drawn: {error}")
    return Section("Sections", counted(len(blocks), "section"), blocks) if blocks else None
