"""Rough estimates from which the laws make their starting values."""

import numpy as np

from mortality_lib.arguments import Array


def straight_line(x: Array, y: Array, weights: Array) -> tuple[float, float]:
    """The intercept and slope of the weighted regression of y on x; level if x does not vary."""
    shares = weights / weights.sum()
    centre = shares.dot(x)
    centred = x - centre
    spread = shares.dot(centred * centred)
    slope = shares.dot(centred * y) / spread if spread > 1e-12 else 0.0
    return shares.dot(y) - slope * centre, slope


def geometric_guess(x: Array, values: Array, weights: Array) -> Array:
    """B and C such that the positive ``values`` are near B·C^x."""
    return np.exp(straight_line(x, np.log(values), weights))


def constant_guess(rates: Array) -> float:
    """A share of the rates that does not depend on age, small enough to leave them positive."""
    return rates.min() / 10
