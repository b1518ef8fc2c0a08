"""The line that leads the crew by the live GPS, and its help with names on the entry forms."""

from textual.widgets import Static

from tieback.logger.methods.heights.tab import HeightsTab
from tieback.logger.methods.resistivity.tab import ResistivityTab
from tieback.logger.methods.stations.roster import Station
from tieback.logger.methods.stations.wayfinding import Chart, Outlook, way
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.surroundings import live_reading
from tieback.logger.screens.tab import EntryTab, Tab
from tieback.logger.survey.formats import printable
from tieback.logger.survey.places import Position
from tieback.logger.survey.store.readings import Saved, readings_by_id

# A reading older than this was not taken where the crew now stands.
_JUST_TAKEN_S = 30.0
# The name may be right after all, so the question about a saved reading does not stay for ever.
_ASKED_FOR_S = 120.0
_VALUE_FIELDS = ("dial", "field", "reading", "temperature")
_KIND = "station-name"


class Guide(Static):
    DEFAULT_CSS = """
    Guide { height: 1; padding: 0 1; background: #d8d8d8; text-style: bold; display: none; }
    Guide { text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(markup=False)
        self._recorder = recorder
        self.chart = Chart({})
        self.outlook: Outlook | None = None
        self.goal: Station | None = None  # as it was when the crew chose it
        self.alarms: list[Alarm] = []
        self._had_fix = False
        self._judged_id = 0
        self._doubted: tuple[Saved, str] | None = None
        self._offers: dict[Tab, tuple[str, str]] = {}  # its own, and the one that it displaced

    def follow(self, front: Tab | None, is_wanted: bool) -> None:
        """Call it before `chart` takes in a new reading, whose position would prove any name."""
        fix = live_reading(self._recorder, "gps_fix")
        if fix is None or fix.latitude is None or fix.longitude is None:
            self.outlook = None
        else:
            self.outlook, self._had_fix = (
                self.chart.outlook(Position(fix.latitude, fix.longitude)),
                True,
            )
        text = self._text(self.outlook) if self.outlook else "NO GPS FIX" * self._had_fix
        self.display = bool(text and self.chart.placed) and (
            is_wanted or isinstance(front, EntryTab)
        )
        if text != self.content:
            self.update(text, layout=False)
        self.alarms = []
        if isinstance(front, EntryTab) and _is_read_on_the_spot(front):
            self._judge_latest(front)
            self._offer(front)
            self._question_form(front)
        self._question_saved()

    def _text(self, outlook: Outlook) -> str:
        goal = self.goal and self.chart.stations.get(self.goal.name)
        if not (goal and self.goal and goal.last_read_s == self.goal.last_read_s):
            goal = self.goal = None
        target = ("To", goal) if goal else ("Next", outlook.nearest_due)
        parts: dict[str, str] = {}
        for label, one in (("At", outlook.here), target, ("Base", outlook.nearest_base)):
            if one and one.position:
                parts.setdefault(one.name, f"{label} {one.name}: {way(outlook.fix, one.position)}")
        return printable("   ".join(parts.values()))

    def _offer(self, tab: EntryTab) -> None:
        """Never in the middle of an entry, nor the station that has just been read."""
        texts, latest = tab.form.texts(), _latest(tab)
        if _is_begun(tab) or texts["station"] not in ("", tab.offered):
            return
        here = self.outlook and self.outlook.here
        own, displaced = self._offers.get(tab, (None, ""))
        if tab.offered != own:
            displaced = tab.offered
        name = here.name if here and not (latest and latest.station == here.name) else displaced
        self._offers[tab] = name, displaced
        if name != tab.offered:
            tab.offer_station(name)
            if tab.form.inputs["station"].has_focus:
                tab.form.go_to("station")  # so that typing replaces it

    def _question_form(self, tab: EntryTab) -> None:
        name = tab.form.texts()["station"].strip()
        if self.outlook and _is_begun(tab) and (doubt := self.chart.doubt(name, self.outlook)):
            self.alarms.append(Alarm(f"CHECK THE NAME: {doubt}", _KIND))

    def _judge_latest(self, tab: EntryTab) -> None:
        latest = _latest(tab)
        if latest is None or latest.id <= self._judged_id:
            return
        self._judged_id = latest.id
        age_s = self._recorder.clock.utc_s() - latest.time_s
        if self.outlook and latest.line is None and abs(age_s) <= _JUST_TAKEN_S:
            doubt = self.chart.doubt(latest.station or "", self.outlook)
            if doubt:
                self._doubted = latest, doubt

    def _question_saved(self) -> None:
        if self._doubted is None:
            return
        reading, doubt = self._doubted
        (now,) = readings_by_id(self._recorder.store, [reading.id])
        is_old = self._recorder.clock.utc_s() - reading.time_s > _ASKED_FOR_S
        if is_old or now.voided or now.station != reading.station:
            self._doubted = None
        else:
            self.alarms.append(Alarm(f"Saved, but CHECK THE NAME (Ctrl-L): {doubt}", _KIND))


def _is_read_on_the_spot(tab: EntryTab) -> bool:
    """A level looks at its station from afar, and a sounding's name stays for the whole spread."""
    is_level = isinstance(tab, HeightsTab) and tab.instrument.kind == "level"
    return "station" in tab.form.inputs and not (is_level or isinstance(tab, ResistivityTab))


def _is_begun(tab: EntryTab) -> bool:
    """Whether the operator is typing a value."""
    return any(map(tab.form.texts().get, _VALUE_FIELDS))


def _latest(tab: EntryTab) -> Saved | None:
    readings = (row.readings[-1] for row in tab.table.rows)
    return next((one for one in readings if not one.voided), None)
