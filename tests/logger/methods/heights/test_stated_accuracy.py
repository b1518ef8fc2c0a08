"""The table of barometric errors in docs/methods/heights.md, to its last digit."""

import numpy as np
import pytest
from height_days import model_errors

from tieback.logger.survey.store.file import Store


@pytest.mark.parametrize(
    ("quantity", "base", "closed", "stated_m", "stated_percent"),
    [
        ("altimeter", None, False, [6.66, 6.77], [59, 100]),
        ("altimeter", None, True, [2.25, 2.36], [67, 99]),
        ("altimeter", "pressure", True, [0.68, 1.04], [88, 100]),
        ("pressure", None, True, [2.35, 2.31], [61, 99]),
        ("pressure", "pressure", True, [0.66, 1.05], [89, 100]),
    ],
)
def test_200_model_loops(tmp_path, quantity, base, closed, stated_m, stated_percent):
    with Store.create(tmp_path / "v.db", "test") as store:
        errors_m, sds_m = model_errors(store, quantity, base, closed, 200)
    rms_m = np.sqrt(np.mean(np.square([errors_m, sds_m]), axis=1))
    assert rms_m == pytest.approx(stated_m, abs=0.005)
    within = [100 * np.mean(np.abs(errors_m) <= count * sds_m) for count in (1, 2)]
    assert within == pytest.approx(stated_percent, abs=0.5)
