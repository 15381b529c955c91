"""Fisher scoring with Levenberg–Marquardt damping, on many problems at once.

For a sum of squares Fisher scoring is the Gauss–Newton method, so one loop serves every method.
Each row of the arrays is a problem of its own, and drops out when it is solved. On one small
table the time goes in calling numpy, so the loop skips each safeguard that no row needs.
"""

from collections.abc import Callable
from math import isfinite
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv

from mortality_lib.arguments import Array
from mortality_lib.estimation.criteria import Criterion
from mortality_lib.estimation.design import Mask

MAX_ITERATIONS = 300
TOLERANCE = 1e-10
_SMALL_STEP = 1e-3
_LONGEST_STEP = 5.0
_RIDGE = 1e-14
_TINY = 1e-200
_FLAT = 1e-4
_FEW = 3
_count = np.count_nonzero


class Minima(NamedTuple):
    """Where each problem ended, its loss there, and whether that is a minimum."""

    points: Array
    loss: Array
    converged: Mask


def minimise(
    criterion: Criterion,
    linearise: Callable[[Array], tuple[Array, Array]],
    points: Array,
    limits: Array,
    held: Mask,
    iterations: int = MAX_ITERATIONS,
) -> Minima:
    """Minimise each row of the criterion from its row of ``points``, within the ``limits``.

    The coordinates marked in ``held`` stay as they are. A problem has converged when a full step
    promises almost no gain *and* is short. The second condition catches a loss that only
    flattens out as a parameter runs off to infinity.
    """
    lower, upper = limits
    result = Minima(points.copy(), np.empty(len(points)), np.zeros(len(points), bool))
    rows, rounding = np.arange(len(points)), criterion.rounding
    damping, damped = np.zeros(len(points)), False
    loss, score, information = _assess(criterion, linearise, points)

    for iteration in range(iterations + 1):
        frozen = held | (np.where(score > 0, upper, lower) == points)
        step = _solve(information, score, frozen, _RIDGE)
        promise = np.vecdot(step, score)
        # A problem whose loss is infinite has no step, so it too is settled.
        settled = promise <= TOLERANCE * loss + rounding
        if _count(settled):
            settled &= np.abs(step).max(axis=1) < _SMALL_STEP
        done = settled | (damping > 1e8) if damped else settled
        finished = len(rows) if iteration == iterations else _count(done)
        # Setting rows aside costs more than it saves when there are only a few.
        if finished == len(rows) or (finished and len(rows) > 16):
            converged = settled & (loss < np.inf) & ~_has_vanished(information, score, frozen)
            last = np.where(converged[:, None], _within(points + step, lower, upper), points)
            result.points[rows], result.loss[rows], result.converged[rows] = last, loss, converged
            if finished == len(rows):
                break
            keep, finished = ~done, 0
            criterion = criterion.take(keep)
            rows, rounding, damping, loss, done, promise = (
                a[keep] for a in (rows, rounding, damping, loss, done, promise)
            )
            points, score, information, step, held, frozen = (
                a[keep] for a in (points, score, information, step, held, frozen)
            )

        if damped:
            step = _solve(information, score, frozen, _RIDGE + damping[:, None])
        trial = points + step
        if damped or _count((trial < lower) | (trial > upper) | (np.abs(step) > _LONGEST_STEP)):
            blocked = (np.where(step > 0, upper, lower) == points) & (step != 0)
            if _count(blocked):
                step = _solve(information, score, frozen | blocked, _RIDGE + damping[:, None])
            trial = _advance(points, step, lower, upper)
            step = trial - points
            promise = np.vecdot(step, 2 * score - np.vecdot(information, step[:, None]))

        new_loss, new_score, new_information = _assess(criterion, linearise, trial)
        highest = (1 + TOLERANCE / 100) * loss + rounding
        fair = highest - promise / 4
        poor = new_loss > fair
        if _count(poor) or damped:
            astray = poor & (new_loss < np.inf) & ~done
            if _count(astray):
                # A straight step climbs the side of a curved valley. A cautious one slides back.
                caution = np.maximum(100 * damping, 1e-4)[:, None]
                stuck = frozen | (trial == lower) | (trial == upper)
                back = _solve(new_information, new_score, stuck, caution)
                trial = np.where(astray[:, None], _advance(trial, back, lower, upper), trial)
                new_loss, new_score, new_information = _assess(criterion, linearise, trial)
                poor = new_loss > fair
            damping, damped = np.where(poor, np.maximum(4 * damping, 1e-6), damping / 5), True
        stay = (new_loss > highest) | done
        if _count(stay):
            trial[stay], new_loss[stay] = points[stay], loss[stay]
            new_score[stay], new_information[stay] = score[stay], information[stay]
        points, loss, score, information = trial, new_loss, new_score, new_information
    return result


def is_minimum(
    criterion: Criterion, linearise: Callable[[Array], tuple[Array, Array]], points: Array
) -> Mask:
    """Judge by Newton's method, which also counts the curvature of the law itself.

    Scoring can stall at a true minimum if two parameters there move the curve in almost the same
    way, as in GM(1, 3): the information is then nearly singular, although the loss is not flat.
    """
    loss, score, information = _assess(criterion, linearise, points)
    scores = criterion.assess(linearise(points)[0])[1][:, None]
    bends = [
        np.vecdot(linearise(points + step)[1] - linearise(points - step)[1], scores)
        for step in _SMALL_STEP * np.eye(points.shape[1])
    ]
    hessian = information - np.stack(bends, axis=1) / (2 * _SMALL_STEP)
    sizes, directions = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
    promise = (np.vecdot(directions.mT, score[:, None]) ** 2 / sizes).sum(axis=1)
    return (sizes[:, 0] > _FLAT * loss) & (promise <= TOLERANCE * loss)


def _assess(
    criterion: Criterion, linearise: Callable[[Array], tuple[Array, Array]], points: Array
) -> tuple[Array, Array, Array]:
    """The loss, score and information; the loss is infinite where any of them is undefined."""
    prediction, slopes = linearise(points)
    loss, scores, weights = criterion.assess(prediction)
    score = np.vecdot(slopes, scores[:, None])
    information = (slopes * weights[:, None]) @ slopes.mT
    if not isfinite(loss.dot(loss) + np.vdot(information, information)):
        undefined = ~np.isfinite(loss + information.sum(axis=(1, 2)))
        loss[undefined], score[undefined], information[undefined] = np.inf, 0, 0
    return loss, score, information


def _has_vanished(information: Array, score: Array, frozen: Mask) -> Mask:
    """Where the hazard has all but vanished there is no step, although there is a slope."""
    flat = (information.diagonal(0, 1, 2) < _TINY) & (score * score > _TINY)
    return np.logical_or.reduce(flat & ~frozen, axis=1)


def _solve(information: Array, score: Array, frozen: Mask, damping: Array | float) -> Array:
    """Marquardt's step, in the coordinates that are not frozen and have some effect."""
    diagonal = information.diagonal(0, 1, 2)
    scale = diagonal**-0.5
    scale[frozen | (diagonal < _TINY)] = 0
    matrix = information * scale[:, None] * scale[:, :, None]
    matrix.reshape(len(matrix), -1)[:, :: score.shape[1] + 1] = 1 + damping
    right = score * scale
    if len(right) > _FEW:
        return np.multiply(np.linalg.solve(matrix, right[..., None])[..., 0], scale)
    for row in range(len(right)):  # The same routine, without numpy's checks.
        right[row] = dgesv(matrix[row], right[row])[2]
    return right * scale


def _advance(points: Array, step: Array, lower: Array, upper: Array) -> Array:
    """Take the step, but shorten one that is wild, and stop exactly on the first limit met."""
    room = (np.where(step > 0, upper, lower) - points) / step
    reach = np.minimum(np.where(room > 0, 1.000001 * room, 1), _LONGEST_STEP / np.abs(step))
    return _within(points + reach.min(axis=1, keepdims=True, initial=1) * step, lower, upper)


def _within(points: Array, lower: Array, upper: Array) -> Array:
    return np.minimum(np.maximum(points, lower), upper)
