"""What an adjustment's residuals say: how good the readings are, and which one is wrong."""

from math import expm1, sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

# With fewer spare readings than this, the stated standard deviations make up the number.
_FEWEST_SPARE = 5.0
_SMALLEST_FACTOR = 0.1
_SMALLEST_REDUNDANCY = 0.01
FALSE_ALARMS = 0.05  # the chance that a sound survey shows any outlier at all


def sd_factor(weighted_squares: ArrayLike, spare: ArrayLike) -> Floats:
    """The standard deviation of unit weight, √(Σ w v² / degrees of freedom).

    With few degrees of freedom it is drawn toward 1, and it has a floor.

    >>> sd_factor([0, 40], [0, 10])
    array([1., 2.])
    """
    lacking = np.maximum(_FEWEST_SPARE - floats(spare), 0)
    variance = (floats(weighted_squares) + lacking) / (floats(spare) + lacking)
    return floats(np.sqrt(np.maximum(variance, _SMALLEST_FACTOR**2)))


def outlier_scores(
    residual_mgal: Floats, sd_mgal: Floats, redundancy: Floats
) -> tuple[Floats, float]:
    """Each residual over its standard deviation, and the limit that a sound reading keeps within.

    The scatter is estimated without the reading under test, and never taken as less than stated.
    A reading that nothing checks scores NaN.

    score = v / (σ √r), with r the redundancy: the test of Baarda (1968), with Student's t.
    """
    checked = redundancy > _SMALLEST_REDUNDANCY
    normalised = residual_mgal / sd_mgal
    scores = normalised / np.sqrt(np.where(checked, redundancy, np.nan))
    spare = max(float(redundancy.sum()) - 1, 0.0)
    scatter = sd_factor(np.nansum(normalised**2) - scores**2, spare)
    limit = student_limit(FALSE_ALARMS / max(int(checked.sum()), 1), max(spare, _FEWEST_SPARE))
    return scores / np.maximum(scatter, 1), limit


def student_limit(chance: float, freedom: float) -> float:
    """What Student's t exceeds, either way, with this chance. A closed form for 5 degrees up.

    >>> round(student_limit(0.01, 10), 2)
    3.17
    """
    normal = NormalDist().inv_cdf(chance / 2)
    return sqrt(freedom * expm1(normal**2 * (freedom - 1.5) / (freedom - 1) ** 2))
