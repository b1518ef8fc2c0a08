"""The sections last asked of `tieback model`, and a pseudosection of each line."""

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.report.section import Block, Listing, Picture, Section, left_out
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.sections.pseudo import Pseudosection, electrode_lines
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.sections import KINDS, kept_requests

ORDER = 65
_MOST_LINES = 6


def section(snapshot: Snapshot) -> Section | None:
    read = stations_read(snapshot)
    lines = [name for name in electrode_lines(snapshot) if name in read]
    requests = list(kept_requests(snapshot.store).items())
    requests += [("pseudosection", {"name": name}) for name in lines[-_MOST_LINES:]]
    blocks: list[Block] = []
    for kind, request in requests:
        title, compute, draw = KINDS[kind]
        try:
            result = compute(snapshot, **request)
        except InputError as error:
            blocks.append(f"{title}: it can no longer be drawn. {error}")
            continue
        table = result.table()
        if not any(name in read for name, *_ in table.rows):
            continue
        if isinstance(result, Pseudosection):  # its points are listed with the readings
            blocks.append(Picture(draw(result), " ".join([f"{title}.", *table.notes])))
        else:
            columns = " ".join(column.name for column in table.columns if column.heading != "")
            blocks += [Picture(draw(result), f"{title}."), Listing(title, table, columns)]
    blocks += left_out(_MOST_LINES, len(lines), "lines")
    drawn = sum(isinstance(block, Picture) for block in blocks)
    return Section("Sections", counted(drawn, "section"), blocks) if blocks else None
