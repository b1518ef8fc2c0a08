"""The dialog in which rows of a gravimeter's table are typed from the maker's sheet."""

from collections.abc import Iterable, Sequence

from rich.text import Text
from textual.binding import Binding
from textual.widget import Widget
from textual.widgets import OptionList, Static

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.screens.asking import Dialog
from tieback.logger.screens.form import Field, Form
from tieback.logger.survey.typed_table import (
    TableRow,
    as_table,
    dial_range,
    find_slips,
    parse_row,
)

_FIELDS = (
    Field("counter", "Counter reading", 8),
    Field("value", "Value in mGal", 11),
    Field("factor", "Interval factor", 10),
)
_ABOUT = """\
Type the rows around your dial readings: two or more, and none left out.
Enter moves on. Enter with no value ends the table. Rows can be added later.
Up and Down fetch a row to correct it; empty its value to remove it."""
_USUAL_STEP = 100


class TableDialog(Dialog[Sequence[Sequence[float]]]):
    DEFAULT_CSS = "TableDialog .about { padding: 0 1 1 1; }"
    BINDINGS = [
        Binding("up", "fetch(-1)", "Correct a row", key_display="↑↓", priority=True),
        Binding("down", "fetch(1)", show=False, priority=True),
        Binding("ctrl+s,f2", "finish", "Done"),
    ]

    def __init__(self, meter: str, table: Sequence[Sequence[float]] = ()) -> None:
        super().__init__(f"Calibration table of {meter or 'the gravimeter'}")
        self.form, self.list = Form(_FIELDS), OptionList()
        self.list.can_focus = False
        self._rows = sorted(TableRow(*row) for row in table)
        self._fetched: TableRow | None = None
        self._doubted: list[TableRow] | None = None  # the rows whose slip has been pointed out

    def body(self) -> Iterable[Widget]:
        return Static(_ABOUT, classes="about"), self.form, self.list

    def on_mount(self) -> None:
        self._offer_next_row()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        if self.is_active:  # or else the key bounced
            with self.form.reporting("NOT TAKEN"):
                self._enter(event.key, self.form.texts())

    def _enter(self, key: str, texts: dict[str, str]) -> None:
        has_value = bool(texts["value"].strip())
        if key == "counter" and len(figures := texts["counter"].split()) == len(texts):
            self.form.fill(dict(zip(texts, figures, strict=True)))
            self._take_row()
        elif key == "counter":
            self._go_to("value")
        elif key == "value" and has_value:
            self._go_to("factor")
        elif has_value or self._fetched:
            self._take_row()
        else:
            self.action_finish()

    def action_fetch(self, step: int) -> None:
        index = (self._rows.index(self._fetched) if self._fetched else len(self._rows)) + step
        if index >= len(self._rows):
            self._offer_next_row()
        elif index >= 0:
            self._fetched = row = self._rows[index]
            self.form.fill(dict(zip(self.form.inputs, _cells(row), strict=True)))
            self.list.highlighted = index
            self._go_to("value")

    def action_finish(self) -> None:
        with self.form.reporting("NOT TAKEN"):
            if self.form.texts()["value"].strip():
                self._take_row()
            slip = next(find_slips(self._rows), None)
            try:
                table = as_table(self._rows)
            except InputError as error:
                raise InputError(slip.message) if slip else error from None
            if slip and self._doubted != self._rows:
                self._doubted = self._rows
                raise InputError(f"{slip.message} If the sheet says so, press Enter again.")
            self.dismiss(table)

    def _take_row(self) -> None:
        counter, value, factor = self.form.texts().values()
        new = [parse_row(counter, value, factor)] if value.strip() else []
        replaced = [row.counter for row in (*new, self._fetched) if row]
        self._rows = sorted([*(row for row in self._rows if row.counter not in replaced), *new])
        self._offer_next_row()

    def _offer_next_row(self) -> None:
        rows, self._fetched = self._rows, None
        slips = {slip.counter: slip.message for slip in find_slips(rows)}
        self.list.set_options(Text(_line(row, row.counter in slips)) for row in rows)
        self.list.scroll_end(animate=False)
        step = rows[-1].counter - rows[-2].counter if rows[1:] else _USUAL_STEP
        counter = f"{rows[-1].counter + min(step, _USUAL_STEP):g}" if rows else ""
        self.form.fill({"counter": counter, "value": "", "factor": ""})
        self._go_to("value" if rows else "counter")
        if slips:
            self.form.say(f"CHECK: {next(iter(slips.values()))}", is_alarm=True)
            self.app.bell()
        elif rows[1:]:
            unchecked = f" No later row checks the factor {rows[-1].factor:g}: read it twice."
            agreed = f"The {typed.counted(len(rows), 'row')} agree, for {dial_range(rows)}."
            self.form.say(agreed + unchecked * bool(rows[-1].factor))
        else:
            self.form.say("Now the next row." if rows else "A row is like 2000, 2036.61, 1.01901.")

    def _go_to(self, key: str) -> None:
        self.set_focus(self.form.inputs[key])
        self.form.inputs[key].select_all()


def _cells(row: TableRow) -> tuple[str, str, str]:
    return f"{row.counter:g}", f"{row.value_mgal:.10g}", f"{row.factor:.10g}" if row.factor else ""


def _line(row: TableRow, is_doubted: bool) -> str:
    return " {:16}{:23}{:28}{}".format("CHECK" * is_doubted, *_cells(row))
