"""The tide test: fit the predicted tide to a long record at one station.

reading = constant + drift × time - amplitude × correction(time - lag)
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tieback.reduce.arrays import Floats

# A clock can be in any zone, and the tide nearly repeats after 25 hours.
_WIDEST_LAG_S = 12.5 * 3600
_SEARCH_STEP_S = 600.0
_TABLE_STEP_S = 120.0
# A lag far from zero is believed only if it leaves this much less unexplained.
_CLEARLY_BETTER = 0.25


@dataclass(frozen=True)
class TideFit:
    amplitude: float  # observed over predicted
    amplitude_sd: float
    lag_s: float  # positive if the record comes late, as when its clock is ahead
    lag_sd_s: float
    drift_mgal_per_hour: float
    drift_sd_mgal_per_hour: float
    rms_mgal: float


def fit_tide(time_s: Floats, mgal: Floats, correction: Callable[[Floats], Floats]) -> TideFit:
    """`mgal` holds the tide, and `correction` gives what should be added to it at any times.

    Standard deviations are widened for the correlation between successive residuals.
    """
    margin_s = _WIDEST_LAG_S + 3600
    table_s = np.arange(time_s.min() - margin_s, time_s.max() + margin_s, _TABLE_STEP_S)
    signal = -correction(table_s)
    slope = np.gradient(signal, _TABLE_STEP_S)
    hours, observed = (time_s - time_s.mean()) / 3600, mgal - mgal.mean()

    def fit_at(lag_s: float) -> tuple[Floats, Floats, Floats]:
        tide = np.interp(time_s - lag_s, table_s, signal)
        design = np.column_stack([np.ones(len(hours)), hours, tide])
        terms = np.linalg.lstsq(design, observed)[0]
        return design, terms, observed - design @ terms

    def misfit(lag_s: float) -> float:
        _, terms, residual = fit_at(lag_s)
        return float(residual @ residual if terms[2] > 0 else observed @ observed)

    lag_s = _best_lag(misfit)
    design, (_, drift, amplitude), residual = fit_at(lag_s)
    design = np.column_stack([design, -3600 * np.interp(time_s - lag_s, table_s, slope)])
    squares = max(float(residual @ residual), 1e-30)
    correlation = np.clip(residual[1:] @ residual[:-1] / squares, 0, 0.95)
    variance = squares / (len(hours) - 4) * (1 + correlation) / (1 - correlation)
    sd = np.sqrt(variance * np.diag(np.linalg.pinv(design.T @ design))).tolist()
    lag_sd_s = min(3600 * sd[3] / max(abs(amplitude), 1e-9), _WIDEST_LAG_S)
    rms_mgal = (squares / len(hours)) ** 0.5
    return TideFit(float(amplitude), sd[2], lag_s, float(lag_sd_s), float(drift), sd[1], rms_mgal)


def _best_lag(misfit: Callable[[float], float]) -> float:
    """The dip nearest zero, among those that are about as deep as the deepest."""
    from scipy.optimize import minimize_scalar

    lags_s = np.arange(-_WIDEST_LAG_S, _WIDEST_LAG_S + 1, _SEARCH_STEP_S)
    coarse = np.array([np.inf, *map(misfit, lags_s), np.inf])
    dips = [
        minimize_scalar(misfit, bounds=(lag_s - _SEARCH_STEP_S, lag_s + _SEARCH_STEP_S))
        for lag_s in lags_s[(coarse[1:-1] < coarse[:-2]) & (coarse[1:-1] <= coarse[2:])]
    ]
    deepest = min(dip.fun for dip in dips)
    return float(min((dip.x for dip in dips if dip.fun * _CLEARLY_BETTER <= deepest), key=abs))
