"""The pre-tests' verdicts on many data sets at once: a row for each set, a column for each age.

Both tests stop drawing for a data set as soon as no further draw could change its verdict, so
each verdict has exactly the distribution that it has when every replication is drawn.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from mortality_lib.arguments import Array
from mortality_lib.diagnostics import ratios

# Working on about this many draws at a time keeps the arithmetic in the processor's cache.
BLOCK = 30_000


def bootstrap_verdicts(
    deaths: Array,
    size: Array,
    likelihood: str,
    step: Array,
    stages: Sequence[int],
    rng: np.random.Generator,
) -> NDArray[np.bool_]:
    """Say which data sets Yue's pre-test rejects, in a row for each of ``stages``.

    The stages are increasing numbers of replications, and each keeps the draws of the last.

    More draws can only widen an interval. So the highest lower end can only fall, the lowest
    upper end can only rise, and an interval that already spans the gap between the two can
    never decide the verdict. It needs no more draws.
    """
    rate = deaths / size
    defined = ~np.isnan(ratios.log_ratios(deaths, size, likelihood, step)[0])
    lower, upper = np.full((2, *defined.shape), np.nan)
    in_play, rejected = defined, []
    for start, stop in zip([0, *stages], stages, strict=False):
        for batch in _growing_batches(start, stop, most=1000):
            if not in_play.any():
                break
            least, greatest = _ranges(rate, size, likelihood, step, in_play, batch, rng)
            lower[in_play] = np.fmin(lower[in_play], least)
            upper[in_play] = np.fmax(upper[in_play], greatest)

            floor, ceiling = (end[:, None] for end in ratios.intersection(lower, upper))
            # A pair with no defined draw yet could still get an interval anywhere.
            waiting = (defined & np.isnan(lower)).any(axis=1, keepdims=True)
            in_play = defined & (waiting | (lower > ceiling) | (upper < floor))
        rejected.append(np.greater(*ratios.intersection(lower, upper)))
    return np.array(rejected)


def _ranges(
    rate: Array,
    size: Array,
    likelihood: str,
    step: Array,
    in_play: NDArray[np.bool_],
    batch: int,
    rng: np.random.Generator,
) -> Array:
    """The least and the greatest of ``batch`` redrawn ratios, for each pair that is in play."""
    wanted = np.zeros(rate.shape, dtype=bool)
    wanted[:, :-1] = in_play
    wanted[:, 1:] |= in_play
    ends = []
    for sets in _blocks(np.flatnonzero(in_play.any(axis=1)), wanted.sum() * batch):
        ages = wanted[sets]
        drawn = ratios.draw_in_runs(rng, rate[sets][ages], size[sets][ages], likelihood, batch)
        hazard = ratios.crude_hazard(*drawn, likelihood).T
        rows, pairs = np.nonzero(in_play[sets])
        younger = (np.cumsum(ages).reshape(ages.shape) - 1)[rows, pairs]
        ratio = hazard[younger + 1] / hazard[younger]
        extremes = np.array([np.fmin.reduce(ratio, axis=1), np.fmax.reduce(ratio, axis=1)])
        ends.append(ratios.per_year(extremes, step[pairs]))
    return np.concatenate(ends, axis=1)


def calibrated_verdicts(
    deaths: Array,
    expected: Array,
    size: Array,
    likelihood: str,
    step: Array,
    replications: int,
    rank: int,
    rng: np.random.Generator,
) -> NDArray[np.bool_]:
    """Say which data sets the calibrated pre-test rejects, each under its own fitted law.

    A data set passes once ``rank`` simulated sets have needed a longer reach than it does.
    """
    needed = ratios.reach_needed(*ratios.log_ratios(deaths, size, likelihood, step))
    longer = np.where(needed > 0, 0, rank)
    # A hair short, so that a tie counts as it does in the single test.
    rate, reach = expected / size, needed[:, None] * (1 - 1e-12)
    for batch in _growing_batches(0, replications, most=100):
        in_play = np.flatnonzero(longer < rank)
        if in_play.size == 0:
            break
        for sets in _blocks(in_play, in_play.size * deaths.shape[1] * batch):
            drawn = ratios.draw_in_runs(rng, rate[sets], size[sets], likelihood, batch)
            centre, se = ratios.log_ratios(*drawn, likelihood, step)
            longer[sets] += ratios.fail_to_meet(centre, se, reach[sets]).sum(axis=0)
    return longer < rank


def _blocks(sets: NDArray[np.intp], draws: int) -> list[NDArray[np.intp]]:
    """Split the data sets, which need so many draws in all, into blocks of about ``BLOCK``."""
    return np.array_split(sets, min(sets.size, 1 + draws // BLOCK))


def _growing_batches(done: int, replications: int, most: int) -> Iterator[int]:
    """Split the replications to come into batches that start small: most sets settle early."""
    while done < replications:
        batch = min(max(15, done // 2), most, replications - done)
        yield batch
        done += batch
