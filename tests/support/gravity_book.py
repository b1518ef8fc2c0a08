"""A sound day of a model D gravimeter as one typed sheet, for the benchmark of slips."""

from datetime import UTC, datetime

from faulty_days import FACTOR, clean_book
from slips import Book, Subject

from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.survey.instruments import save_instrument

SPACING_M = 300.0
HEADINGS = ["station", "date", "time", "dial", "instrument_height"]
PLACE_HEADINGS = ["latitude", "longitude", "elevation"]


def book(seed, spacing_m=SPACING_M):
    """Each visit is one row. A station's place is written at its first visit only."""
    day = clean_book(seed, spacing_m=spacing_m)
    offset_h = round(day.world.longitude / 15)
    rows, placed = [HEADINGS + PLACE_HEADINGS], set()
    for entry in {one.visit: one for one in day.entries}.values():
        site, clock = (
            day.sites[entry.station],
            datetime.fromtimestamp(entry.time_s + 3600 * offset_h, UTC),
        )
        place = [f"{site.latitude:.5f}", f"{site.longitude:.5f}", f"{site.elevation_m:.2f}"]
        cells = [entry.station, f"{clock:%Y-%m-%d}", f"{clock:%H:%M}", f"{entry.dial:.3f}"]
        rows.append([*cells, f"{entry.height_m:.3f}", *([""] * 3 if site in placed else place)])
        placed.add(site)
    bases = [["station", "gravity"], ["BASE", f"{day.sites['BASE'].gravity_mgal:.3f}"]]
    return Book(
        {"book.csv": rows, "bases.csv": bases},
        {"timezone": f"Etc/GMT{-offset_h:+d}"},
        lambda store: save_instrument(store, "D1", kind="gravimeter", factor=FACTOR),
    )


def anomalies_mgal(snapshot):
    return {name: one.bouguer_mgal for name, one in gravity(snapshot).stations.items()}


SUBJECT = Subject(
    book,
    anomalies_mgal,
    0.5,
    f"9 to 29 stations {SPACING_M:.0f} m apart on smooth ground, most read once; "
    "a slip matters if it moves a Bouguer anomaly by over 0.5 mGal",
)
