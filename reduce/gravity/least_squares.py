"""Weighted least squares for rows of the form: one station's value + a few other terms.

No row has two stations, so they are eliminated first. That leaves a small sparse system in the
other unknowns: the meters' offsets, drifts and scales.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tieback.reduce.arrays import Floats, Integers, floats
from tieback.reduce.sparse import solve_and_invert

# Eliminating a station joins all the terms of its rows, so a busy one is kept as a term itself.
_BUSY_ROWS = 24
# A doubtful term is held to zero this much more loosely than its rows would hold it: too loosely
# to bias one that they fix, but enough that one they do not fix shows as a huge variance.
_LOOSELY = 1e-8


@dataclass
class Block:
    """Terms of one kind, such as the drifts. Each row has one of them."""

    index: Integers  # by row
    coefficient: Floats
    used: NDArray[np.bool_]  # by term
    row_weight: Floats  # that of a typical one of its rows
    prior: Floats
    value: Floats = field(init=False)
    sd: Floats = field(init=False)


@dataclass
class Model:
    """observed = stations[station] + the sum over blocks of coefficient × value[index]

    A prior is the weight with which an unknown is held to zero. A station's may be infinite.
    """

    observed: Floats
    weight: Floats
    station: Integers
    station_prior: Floats
    blocks: list[Block] = field(default_factory=list)
    stations: Floats = field(init=False)
    station_sd: Floats = field(init=False)
    residual: Floats = field(init=False)  # observed less fitted
    redundancy: Floats = field(init=False)  # the share of a row's own error that its residual shows

    def add(self, index: Integers, coefficient: Floats, is_doubtful: bool = True) -> Block:
        variance = 1 / np.where(self.weight > 0, self.weight, np.inf)
        row_weight = np.bincount(index, self.weight > 0) / (np.bincount(index, variance) + 1e-300)
        used = np.bincount(index, self.weight * coefficient**2) > 0
        prior = row_weight * _LOOSELY * is_doubtful
        self.blocks.append(Block(index, coefficient, used, row_weight, prior))
        return self.blocks[-1]

    def fit_without_weak(self, block: Block, most: float) -> None:
        """Fit, leaving out the terms that are over `most` times less certain than their rows."""
        self.fit()
        weak = block.used & (block.sd * np.sqrt(block.row_weight) > most)
        if weak.any():
            block.used &= ~weak
            self.fit()

    def fit(self) -> None:
        busy = (np.bincount(self.station, minlength=len(self.station_prior)) > _BUSY_ROWS) & (
            np.isfinite(self.station_prior)
        )
        indexes = [block.index for block in self.blocks]
        columns = [block.coefficient * block.used[block.index] for block in self.blocks]
        priors = [np.where(block.used, block.prior, 1.0) for block in self.blocks]
        if busy.any():
            indexes.append((np.cumsum(busy) - 1)[self.station] * busy[self.station])
            columns.append(floats(busy[self.station]))
            priors.append(self.station_prior[busy])
        starts = np.cumsum([0, *map(len, priors)])
        fit = _fit_rows(
            self.observed,
            self.weight,
            self.station,
            np.where(busy, np.inf, self.station_prior),
            np.column_stack(indexes) + starts[:-1],
            np.column_stack(columns),
            np.concatenate(priors),
        )
        self.stations, self.station_sd, terms, term_sd, self.residual, self.redundancy = fit
        for block, start, stop in zip(self.blocks, starts, starts[1:], strict=False):
            block.value, block.sd = terms[start:stop], term_sd[start:stop]
        if busy.any():
            self.stations[busy], self.station_sd[busy] = terms[starts[-2] :], term_sd[starts[-2] :]


def _fit_rows(
    observed: Floats,
    weight: Floats,
    station: Integers,
    station_prior: Floats,
    term: Integers,
    coefficient: Floats,
    term_prior: Floats,
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """Stations and terms, each with standard deviations; then residuals and redundancies."""
    size, count, width = len(term_prior), len(station_prior), term.shape[1]
    total = station_prior + np.bincount(station, weight, count)
    share = weight / total[station]

    # Each free station's weighted mean row, as a list of entries in the order of the stations.
    free = np.isfinite(total[station])
    keys, entry = np.unique((station[free, None] * size + term[free]).ravel(), return_inverse=True)
    owner, mean_term = np.divmod(keys, size)
    mean = _sums(entry, (share[:, None] * coefficient)[free], len(keys))
    mean_observed = _sums(station, share * observed, count)
    left, right = _pairs(owner)

    places = (
        (term[:, :, None] * size + term[:, None, :]).ravel(),
        mean_term[left] * size + mean_term[right],
        np.arange(size) * (size + 1),
    )
    products = coefficient[:, :, None] * coefficient[:, None, :]
    addends = (
        (weight[:, None, None] * products).ravel(),
        -(total[owner] * mean)[left] * mean[right],
        term_prior,
    )
    cells, cell = np.unique(np.concatenate(places), return_inverse=True)
    pull = (weight * (observed - mean_observed[station]))[:, None] * coefficient
    terms, inverse = solve_and_invert(
        cells // size,
        cells % size,
        _sums(cell, np.concatenate(addends), len(cells)),
        _sums(term, pull, size),
    )
    in_row, in_station, term_variance = np.split(inverse[cell], [products.size, -size])

    stations = mean_observed - _sums(owner, mean * terms[mean_term], count)
    covariance = _sums(left, in_station * mean[right], len(keys))
    station_variance = 1 / total + _sums(owner, mean * covariance, count)
    row_variance = station_variance[station] + (products * in_row.reshape(products.shape)).sum(
        (1, 2)
    )
    row_variance[free] -= 2 * (coefficient[free] * covariance[entry].reshape(-1, width)).sum(1)
    residual = observed - stations[station] - (coefficient * terms[term]).sum(1)
    redundancy = np.clip(1 - weight * row_variance, 0, 1) * (weight > 0)
    station_sd, term_sd = np.sqrt(abs(station_variance)), np.sqrt(abs(term_variance))
    return stations, station_sd, terms, term_sd, residual, redundancy


def _sums(index: Integers, values: Floats, size: int) -> Floats:
    return floats(np.bincount(index.ravel(), values.ravel(), size))


def _pairs(owner: Integers) -> tuple[Integers, Integers]:
    """Every ordered pair of entries with the same owner. Owners are sorted."""
    first, size = np.searchsorted(owner, owner), np.bincount(owner)[owner]
    left = np.repeat(np.arange(len(owner)), size)
    return left, np.arange(len(left)) + np.repeat(first - (np.cumsum(size) - size), size)
