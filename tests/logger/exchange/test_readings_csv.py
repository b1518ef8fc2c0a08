import io

from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.readings import Reading
from tieback.logger.exchange.readings_csv import write_readings_csv
from tieback.logger.methods import build_table
from tieback.logger.survey.formats import write_csv
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import add_amendment
from tieback.logger.survey.store.evidence import add_traffic
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings

TEXTS = st.text('a ,"\n\r=-é\x1b|\xa0', max_size=4)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
READINGS = st.builds(
    Reading,
    st.sampled_from(["dial", "air_temperature"]),
    NUMBERS,
    st.floats(-2e9, 4e9) | st.integers(0, 2 * 10**15).map(lambda half_us: half_us / 2e6),
    st.none() | TEXTS,
    st.none() | TEXTS,
    st.none() | NUMBERS,
    flags=TEXTS,
    details=st.dictionaries(TEXTS, TEXTS | NUMBERS, max_size=2),
    line=st.none() | st.integers(1, 9),
)


@settings(max_examples=25)
@given(TEXTS, st.lists(READINGS, min_size=1, max_size=12))
def test_it_is_the_text_of_the_general_writer(tmp_path_factory, instrument, readings):
    quick, general = io.StringIO(), io.StringIO()
    with Store.create(tmp_path_factory.mktemp("csv") / "s.db", "test") as store:
        add_readings(store, instrument, add_traffic(store, "a", "typed", 0.0, b""), readings)
        add_amendment(store, "void", [1], {"voided": True}, "test", "")
        table = build_table(Snapshot(store), "readings")
        write_readings_csv(store, table.columns, quick)
        write_csv(table, general)
    assert quick.getvalue() == general.getvalue()
