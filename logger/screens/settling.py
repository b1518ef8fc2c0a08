"""From a finding of the check to the place on the screen that settles it."""

from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from tieback.drivers.errors import InputError
from tieback.logger.recording.clock_shifts import offered_shift
from tieback.logger.screens import remedies
from tieback.logger.screens.asking import FormDialog
from tieback.logger.screens.outputs import backup_dialog
from tieback.logger.screens.settings import choose_setting, setting_dialog
from tieback.logger.screens.station import station_dialog
from tieback.logger.screens.tab import EntryTab, Tab
from tieback.logger.survey.findings import Finding, Move, Rename, Shift, Suggestion
from tieback.logger.survey.store.readings import Saved, readings_by_id

if TYPE_CHECKING:
    from tieback.logger.screens.app import FieldApp

Saying = Callable[[str | None], None]

# The field of the station dialog, for a cause that names no reading.
_CAUSE_FIELDS = {"height": "elevation_m", "position": "position", "given-value": "gravity_mgal"}
# The other tables go by the check's name, and the first pattern that fits counts.
_STATION_FIELDS = {
    "*-height": "elevation_m",
    "height-datum": "elevation_m",
    "height-conflict": "elevation_m",
    "height-gps": "elevation_m",
    "height-against-gps": "elevation_m",
    "*-above-surface": "elevation_m",
    "anomaly-far": "elevation_m",
    "merge conflict": "position",
    "*position*": "position",
    "no-tide": "position",
    "*-off-grid": "position",
    "gravity-conflict": "gravity_mgal",
    "gravity-implausible": "gravity_mgal",
    "bases-disagree": "gravity_mgal",
}
# The setting, or "" for the list of them.
_SETTINGS = {
    "clock-zone": "timezone",
    "tide": "tide",
    "height-datums": "geoid",
    "base-spike": "base_spikes",
    "position-zone": "timezone",
    "position-crs": "crs",
    "ground-no-reference": "reference_hole",
    "*geoid*": "geoid",
    "scale-held": "fit_scale",
    "merge conflict": "",
}
# The tab where more must be read or done, whatever was read before.
_FORMS = {
    "loop-open": "Gravity",
    "untied": "Gravity",
    "loop-untied": "Gravity",
    "magnetic-untied": "Magnetics",
    "*-open": "Heights",
    "import*": "Import",
    "loading-*": "Import",
    "base-missing": "Import",
    "link-*": "Links",
    "rejected-lines": "Links",
    "recording": "Links",
    "current-*": "Resistivity",
}
# The tab that has the readings. Any other check belongs to the first tab that read the station.
_TABLES = {
    "magnet*": "Magnetics",
    "base-*": "Magnetics",
    "height*": "Heights",
    "turning-point": "Heights",
    "level*": "Heights",
    "barometric*": "Heights",
    "altimeter*": "Heights",
    "resistivity*": "Resistivity",
    "ground*": "Ground",
}


def lead_to(app: "FieldApp", finding: Finding, marked: Suggestion | None, saved: Saying) -> bool:
    """The marked cause, or else the likeliest, says where to go if it names a reading.

    False if there is no such place, and the finding can only be accepted.
    """
    cause, check = marked or next(iter(finding.suggestions), None), finding.check
    of_cause = _CAUSE_FIELDS.get(cause.cause) if cause else None
    field = of_cause or _look_up(_STATION_FIELDS, check)
    setting, stations = _look_up(_SETTINGS, check), list(finding.stations)
    named = readings_by_id(app.recorder.store, cause.readings[:1]) if cause else []
    if field == "gravity_mgal":
        stations = [
            one for one in stations if field in app.snapshot.stations.get(one, {})
        ] or stations
    if dialog := _own_dialog(app, finding, cause):
        app.push_screen(dialog, saved)
    elif cause and isinstance(cause.proposal, Move):
        edit_stations(app, [cause.proposal.station], saved, "position")
    elif named and (tab := _tab_of(app, named[0])):
        _show(app, tab, finding, named[0])
    elif setting and not of_cause:
        app.push_screen(setting_dialog(app, setting), saved)
    elif field and stations:
        edit_stations(app, stations, saved, field)
    elif check.startswith("table-"):  # a meter's calibration table
        app.action_set_up()
    elif setting is not None:
        choose_setting(app)
    elif form := _titled(app, _look_up(_FORMS, check)):
        _show(app, form, finding)
    elif finding.stations or _titled(app, _look_up(_TABLES, check)):
        _lead_to_readings(app, finding, saved)
    else:
        return False
    return True


def _own_dialog(app: "FieldApp", finding: Finding, cause: Suggestion | None) -> FormDialog | None:
    snapshot, check, proposal = app.snapshot.renewed(), finding.check, cause and cause.proposal
    if isinstance(proposal, Shift) and proposal.ids:  # the dialog can only choose by time
        return None
    if shift := proposal if isinstance(proposal, Shift) else offered_shift(snapshot, finding):
        return remedies.shift_dialog(snapshot, finding, shift)
    if check == "magnetometer-clock":
        return remedies.shift_dialog(snapshot, finding, None)
    if isinstance(proposal, Rename):
        return remedies.rename_dialog(snapshot, finding, proposal)
    if check in ("name-case", "name-alike"):
        return remedies.rename_dialog(snapshot, finding, None)
    if check == "import-settings":
        return remedies.reading_again_dialog(snapshot.store, finding)
    if check == "import-question":
        return remedies.answer_dialog(snapshot.store, finding)
    return backup_dialog(app.recorder) if check == "disk-space" else None


def _lead_to_readings(app: "FieldApp", finding: Finding, saved: Saying) -> None:
    own = _titled(app, _look_up(_TABLES, finding.check))
    for tab in [own] if own else app.tabs:
        readings = app.snapshot.readings(*tab.QUANTITIES) if isinstance(tab, EntryTab) else []
        if read := [one for one in readings if one.station in finding.stations[:1]]:
            _show(app, tab, finding, read[-1])
            return _mark_flagged(tab, finding)
    if own:
        return _show(app, own, finding)
    return edit_stations(app, finding.stations, saved)


def _mark_flagged(tab: Tab, finding: Finding) -> None:
    """Of a station's rows, such as the points of a sounding, the one with this check's flag."""
    if isinstance(tab, EntryTab):
        rows = (row for row in tab.table.rows if row.readings[-1].station == finding.stations[0])
        flagged = (row for row in rows if finding.check.endswith(tuple(row.line().flags)))
        tab.table.mark(row.readings[-1].id for row in flagged)


def edit_stations(
    app: "FieldApp", names: Sequence[str], saved: Saying, field: str | None = None
) -> None:
    """One after another, until Esc."""
    if not names:
        raise InputError("this finding names no station")
    name, *rest = dict.fromkeys(names)

    def ended(done: str | None) -> None:
        saved(done)
        if done is not None and rest:
            edit_stations(app, rest, saved, field)

    remark = f"({len(rest)} more after it; Esc stops)" if rest else ""
    app.push_screen(station_dialog(app.snapshot.renewed(), name, field, remark), ended)


def _show(app: "FieldApp", tab: Tab, finding: Finding, reading: Saved | None = None) -> None:
    app.bring_forward(tab)
    if isinstance(tab, EntryTab):
        tab.form.go_to(tab.FIRST_FIELD)
        if reading:
            tab.go_to_reading(reading)
        tab.form.say(finding.action or finding.message)


def _tab_of(app: "FieldApp", reading: Saved) -> Tab | None:
    entry_tabs = (tab for tab in app.tabs if isinstance(tab, EntryTab))
    return next((tab for tab in entry_tabs if reading.quantity in tab.QUANTITIES), None)


def _titled(app: "FieldApp", title: str | None) -> Tab | None:
    return next((tab for tab in app.tabs if title == tab.TITLE), None)


def _look_up(table: Mapping[str, str], check: str) -> str | None:
    return next((place for pattern, place in table.items() if fnmatchcase(check, pattern)), None)
