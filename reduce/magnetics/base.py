"""A base magnetometer's record: its gaps, spikes and storms, and its value at any moment."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tieback.reduce.arrays import Floats, floats

# A spike stands this far from the median of the samples about it, and well outside their scatter.
SPIKE_NT = 5.0
_SPIKE_WINDOW = 7
_SPIKE_SCATTERS = 6.0
# A storm departs this far from a straight chord of this length.
STORM_NT = 5.0
_CHORD_S = 300.0
_CHORD_PHASES = 5
LONGEST_INTERVAL_S = 600.0


class Stretch(NamedTuple):
    start_s: float
    end_s: float
    size_nt: float = 0.0  # the largest departure, in a storm


class BaseValues(NamedTuple):
    """For each moment asked about."""

    field_nt: Floats  # NaN where no sample is near enough
    at_spike: NDArray[np.bool_]  # a sample that it would be drawn from is a spike
    storm_nt: Floats  # the size of the storm that it falls in, or zero


@dataclass(frozen=True)
class BaseRecord:
    """Samples in order of time."""

    time_s: Floats
    field_nt: Floats

    @cached_property
    def interval_s(self) -> float:
        steps_s = np.diff(self.time_s)
        steps_s = steps_s[steps_s > 0]
        return min(float(np.median(steps_s)), LONGEST_INTERVAL_S) if len(steps_s) else 0.0

    @property
    def gap_s(self) -> float:
        """No line is drawn between samples that lie further apart."""
        return max(300.0, 2.5 * self.interval_s)

    @property
    def reach_s(self) -> float:
        """How far past the end of an unbroken run its last sample still holds."""
        return max(60.0, 1.1 * self.interval_s)

    @property
    def chord_s(self) -> float:
        return max(_CHORD_S, 2 * self.interval_s)

    @cached_property
    def runs(self) -> list[slice]:
        """The unbroken parts."""
        cuts = np.flatnonzero(np.diff(self.time_s) > self.gap_s) + 1
        ends = [0, *cuts.tolist(), len(self.time_s)]
        return [slice(start, end) for start, end in pairwise(ends) if end > start]

    @property
    def gaps(self) -> list[Stretch]:
        return [
            Stretch(float(self.time_s[run.start - 1]), float(self.time_s[run.start]))
            for run in self.runs[1:]
        ]

    @cached_property
    def spike_nt(self) -> Floats:
        """Each spike's departure from its neighbours, and zero at every other sample."""
        return np.concatenate([[], *(_spikes_nt(self.field_nt[run]) for run in self.runs)])

    @cached_property
    def despiked(self) -> "BaseRecord":
        """Never itself, since a record that held itself would not be freed when dropped."""
        sound = self.spike_nt == 0
        return BaseRecord(self.time_s[sound], self.field_nt[sound])

    @cached_property
    def storms(self) -> list[Stretch]:
        record = self.despiked
        return [
            storm
            for run in record.runs
            for storm in _storms(record.time_s[run], record.field_nt[run], self.chord_s)
        ]

    def outline(self, most: int) -> tuple[Floats, Floats]:
        """About this many points that draw like the whole: each part's extremes, NaN in gaps."""
        if not len(self.time_s):
            return self.time_s, self.field_nt
        part_s = max(float(np.ptp(self.time_s)), 1.0) * 2 / most
        # The parts keep their places as the record grows, so a live trace does not shimmer.
        part = self.time_s // 2 ** np.ceil(np.log2(part_s))
        kept = [end for run in self.runs for end in (run.start, run.stop - 1)]
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(part)) + 1).tolist(), len(part)]):
            own = self.field_nt[start:stop]
            kept += [start + int(own.argmin()), start + int(own.argmax())]
        index = np.unique(kept)
        breaks = index.searchsorted([run.start for run in self.runs[1:]])
        time_s, field_nt = self.time_s[index], self.field_nt[index]
        return np.insert(time_s, breaks, time_s[breaks]), np.insert(field_nt, breaks, np.nan)

    def at(self, time_s: Floats, nearest: bool = False, keep_spikes: bool = False) -> BaseValues:
        """Between samples the field is linear, or else the nearest one's: the earlier of two."""
        storm_nt = np.zeros(len(time_s))
        if not len(self.time_s):
            return BaseValues(storm_nt + np.nan, storm_nt > 0, storm_nt)
        for storm in self.storms:
            storm_nt[(time_s >= storm.start_s) & (time_s <= storm.end_s)] = storm.size_nt
        before, after, share = self._neighbours(time_s, nearest)
        is_spike = self.spike_nt != 0
        at_spike = (is_spike[before] & (share < 1)) | (is_spike[after] & (share > 0))
        used = self if keep_spikes else self.despiked
        before, after, share = used._neighbours(time_s, nearest)
        field_nt = used.field_nt[before] * (1 - share) + used.field_nt[after] * share
        return BaseValues(field_nt, at_spike, storm_nt)

    def _neighbours(
        self, time_s: Floats, nearest: bool
    ) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        """The samples on either side, and the later one's weight: NaN if neither will do."""
        index = np.searchsorted(self.time_s, time_s)
        before, after = np.maximum(index - 1, 0), np.minimum(index, len(self.time_s) - 1)
        since_s, until_s = np.abs(time_s - self.time_s[before]), np.abs(self.time_s[after] - time_s)
        span_s = self.time_s[after] - self.time_s[before]
        joined = (span_s > 0) & (span_s <= self.gap_s)
        share = floats(until_s < since_s)
        if not nearest:
            np.divide(since_s, span_s, out=share, where=joined)
        share[~joined & (np.minimum(since_s, until_s) > self.reach_s)] = np.nan
        return before, after, share


def _spikes_nt(field_nt: Floats) -> Floats:
    """Hampel's test. At each end of a run the window lies to one side."""
    count = len(field_nt)
    width = min(_SPIKE_WINDOW, count - 1 + count % 2)
    if width < 3:
        return np.zeros(count)
    half = width // 2
    windows = np.sort(sliding_window_view(field_nt, width))
    own = np.clip(np.arange(count) - half, 0, len(windows) - 1)
    departure_nt = field_nt - windows[own, half]
    suspects = np.flatnonzero(np.abs(departure_nt) > SPIKE_NT)
    around = windows[own[suspects]]
    scatter_nt = np.sort(np.abs(around - around[:, [half]]))[:, half]
    spikes = suspects[np.abs(departure_nt[suspects]) > _SPIKE_SCATTERS * scatter_nt]
    spike_nt = np.zeros(count)
    spike_nt[spikes] = departure_nt[spikes]
    return spike_nt


def _storms(time_s: Floats, field_nt: Floats, chord_s: float) -> list[Stretch]:
    """Chords start at several phases, since one that fits a pulsation's period can miss it."""
    departure_nt = np.zeros(len(time_s))
    for phase in range(_CHORD_PHASES):
        first_s = (time_s[0] // chord_s - 1 + phase / _CHORD_PHASES) * chord_s
        ends_s = np.clip(np.arange(first_s, time_s[-1] + chord_s, chord_s), time_s[0], time_s[-1])
        chords_nt = np.interp(time_s, ends_s, np.interp(ends_s, time_s, field_nt))
        departure_nt = np.maximum(departure_nt, np.abs(field_nt - chords_nt))
    over = np.flatnonzero(departure_nt > STORM_NT)
    bursts = np.split(over, np.flatnonzero(np.diff(time_s[over]) > chord_s) + 1)
    return [
        Stretch(float(time_s[burst[0]]), float(time_s[burst[-1]]), float(departure_nt[burst].max()))
        for burst in bursts
        if len(burst)
    ]


class CorrectedField(NamedTuple):
    """In nT. None where something that it needs is missing."""

    diurnal_nt: float | None
    corrected_nt: float | None
    anomaly_nt: float | None


def corrected_field(
    field_nt: float, base_nt: float | None, datum_nt: float | None, main_nt: float | None
) -> CorrectedField:
    """corrected = rover − (base − datum), and anomaly = corrected − main field (Breiner 1973)."""
    if base_nt is None or datum_nt is None:
        return CorrectedField(None, None, None)
    corrected_nt = field_nt - (diurnal_nt := base_nt - datum_nt)
    return CorrectedField(
        diurnal_nt, corrected_nt, None if main_nt is None else corrected_nt - main_nt
    )
