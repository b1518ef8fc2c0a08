"""Whether a meter's feedback has settled."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import floats

LEAST_SAMPLES = 5


@dataclass(frozen=True)
class Steadiness:
    mean_mgal: float
    scatter_mgal: float
    creep_mgal: float  # the fitted change from the first sample to the last
    samples: int
    steady: bool


def steadiness(feedback_mgal: ArrayLike, limit_mgal: float) -> Steadiness:
    """Judge evenly spaced samples: steady when both scatter and creep are within the limit."""
    values = floats(feedback_mgal)
    count = len(values)
    if count < 2:
        return Steadiness(float(values[0]), 0.0, 0.0, count, steady=False)
    scatter = float(values.std(ddof=1))
    along = np.linspace(-0.5, 0.5, count)
    creep = float(along @ values / (along @ along))
    steady = count >= LEAST_SAMPLES and max(scatter, abs(creep)) <= limit_mgal
    return Steadiness(float(values.mean()), scatter, creep, count, steady)
