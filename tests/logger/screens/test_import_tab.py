from screen import drive, type_text, visible
from waiting import until

from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.import_tab import ImportTab
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings


def test_a_file_is_refused_then_shown_changed_imported_then_undone(vientiane):
    vientiane.with_name("rover [b].csv").write_text(
        "station,time,nT,Peg\nA,9:00,48000,P1\nB,9:05,48010,P2"
    )

    async def script(pilot):
        async def shows(text):
            await until(lambda: text in str(tab.report.content))
            await pilot.pause()
            assert text in visible(pilot.app)

        tab = pilot.app.query_one(ImportTab)
        pilot.app.bring_forward(tab)
        await pilot.pause()
        await type_text(pilot, "ro")
        await pilot.press("f4", "enter")
        await shows("rover [b].csv: line 2: the sheet has no date")
        tab.form.fill({"date": "2007-05-02"})
        await pilot.press("enter")
        await shows("taken for")
        assert not list(read_readings(store, ["total_field"]))
        tab.form.fill({"columns": "station=Peg"})
        await pilot.press("enter")
        await until(lambda: "P1" in str(tab.report.content))
        assert not list(read_readings(store, ["total_field"]))
        await pilot.press("enter")
        await until(lambda: "Done" in str(tab.form.status.content))
        await shows("magnetometer: 2 total_field")
        assert [one.station for one in read_readings(store, ["total_field"])] == ["P1", "P2"]
        assert tab.form.texts()["date"] == ""
        await pilot.press("ctrl+z")
        assert len(list(read_readings(store, ["total_field"]))) == 2
        await pilot.press("ctrl+z")
        await shows("2 readings voided")

    with Store(vientiane, "log") as store, Recorder(store) as recorder:
        drive(FieldApp(recorder), script)
        assert not list(read_readings(store, ["total_field"]))
