"""The arithmetic of the chi-square test: merging sparse ages into cells, and the residuals.

Ages run along the last axis, so every function takes one data set or a stack of them.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div

from mortality_lib.arguments import Array


def assign_cells(expected: Array, size: Array, likelihood: str, minimum: float) -> NDArray[np.intp]:
    """Number the cells from the youngest, and say which cell each age is in.

    From the oldest age down, neighbours are merged until a cell expects at least ``minimum``
    deaths (and, if binomial, as many survivors). Ages left over join the youngest full cell.
    """
    survivors = size - expected if likelihood == "binomial" else np.full(expected.shape, np.inf)
    if (np.minimum(expected, survivors) >= minimum).all():
        return np.broadcast_to(np.arange(expected.shape[-1]), expected.shape).copy()
    cells = np.empty(expected.shape, dtype=np.intp)
    closed = np.zeros(expected.shape[:-1], dtype=np.intp)
    dying, living = np.zeros(closed.shape), np.zeros(closed.shape)
    for age in reversed(range(expected.shape[-1])):
        cells[..., age] = closed
        dying, living = dying + expected[..., age], living + survivors[..., age]
        full = np.minimum(dying, living) >= minimum
        closed = closed + full
        dying, living = np.where(full, 0, dying), np.where(full, 0, living)
    return np.maximum(closed[..., None] - 1 - cells, 0)


def cell_totals(values: Array, cells: NDArray[np.intp]) -> Array:
    """Add up the values in each cell. The ages' axis keeps its length, and ends in zeros."""
    ages = cells.shape[-1]
    places = cells.reshape(-1, ages) + np.arange(0, cells.size, ages)[:, None]
    weights = np.broadcast_to(values, cells.shape).ravel()
    return np.bincount(places.ravel(), weights, cells.size).reshape(cells.shape).astype(float)


def death_variance(expected: Array, size: Array, likelihood: str) -> Array:
    """The variance of the deaths: n·q·(1 − q) if binomial, and E·m if Poisson."""
    return expected * (1 - expected / size) if likelihood == "binomial" else expected


def deviance_terms(deaths: Array, expected: Array, size: Array, likelihood: str) -> Array:
    """Twice the log-likelihood that each cell loses against a perfect fit."""
    terms = kl_div(deaths, expected)
    if likelihood == "binomial":
        terms = terms + kl_div(size - deaths, size - expected)
    return 2 * np.maximum(terms, 0)
