"""Each station's best height: given, levelled, barometric or from the GPS, in that order."""

from tieback.logger.results.heights.best import Heights, heights, mgal_per_metre
from tieback.logger.results.heights.traverse import Height, HeightClosure

__all__ = ["Height", "HeightClosure", "Heights", "heights", "mgal_per_metre"]
