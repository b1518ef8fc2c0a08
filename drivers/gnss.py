"""The kinds of GNSS fix, and how far the height of each can be trusted."""

from typing import NamedTuple


class FixKind(NamedTuple):
    name: str
    usual_sd_m: float  # of its height, where the receiver states none
    least_sd_m: float  # a receiver's own figure leaves out multipath and wrong ambiguities

    def sd_m(self, stated_m: float | None) -> float:
        return self.usual_sd_m if stated_m is None else max(stated_m, self.least_sd_m)


FIXED, FLOAT, DIFFERENTIAL, ALONE = 4, 5, 2, 1
# By GGA's quality number.
FIX_KINDS = {
    FIXED: FixKind("RTK fixed", 0.03, 0.01),
    FLOAT: FixKind("RTK float", 0.7, 0.3),
    DIFFERENTIAL: FixKind("differential", 3.0, 1.0),
    9: FixKind("SBAS", 3.0, 1.0),
    3: FixKind("uncorrected", 8.0, 3.0),
    ALONE: FixKind("uncorrected", 8.0, 3.0),
}
