"""What each method minimises: a deviance, or a weighted sum of squares.

A criterion compares observed values with a law's *prediction* for each row of the table, which
is a death rate or an integrated hazard, H = −ln p. Its arrays have a row for each data set and
a column for each age. An age with no weight plays no part.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import kl_div, rel_entr

from mortality_lib.arguments import Array


@dataclass(frozen=True)
class Criterion(ABC):
    """Observed values and their weights."""

    observed: Array
    weights: Array

    @abstractmethod
    def assess(self, prediction: Array) -> tuple[Array, Array, Array]:
        """Return the loss of each data set, and the score and information at each age.

        The score is minus half the loss's derivative with respect to the prediction, and the
        information is half its expected second derivative.
        """

    @abstractmethod
    def implied(self) -> Array:
        """The prediction that would match each observed value exactly."""

    @cached_property
    def rounding(self) -> Array:
        """The change in each loss that rounding error alone could cause."""
        return 2e-15 * self.weights.sum(axis=1, where=self.observed > 0)

    def take(self, rows: Any) -> Self:
        """Keep some of the data sets."""
        return type(self)(self.observed[rows], self.weights[rows])


class Poisson(Criterion):
    """The Poisson deviance of death rates, whose weights are the exposures."""

    def assess(self, prediction: Array) -> tuple[Array, Array, Array]:
        loss = 2 * np.vecdot(self.weights, kl_div(self.observed, prediction))
        information = self.weights / prediction
        return loss, information * (self.observed - prediction), information

    def implied(self) -> Array:
        return self.observed

    @cached_property
    def rounding(self) -> Array:
        return 2e-15 * np.vecdot(self.weights, self.observed)


class Binomial(Criterion):
    """The binomial deviance of probabilities of death, whose weights are the numbers at risk."""

    def assess(self, prediction: Array) -> tuple[Array, Array, Array]:
        p, q = np.exp(-prediction), -np.expm1(-prediction)
        terms = rel_entr(self.observed, q) + rel_entr(1 - self.observed, p)
        scale = self.weights / q
        return 2 * np.vecdot(self.weights, terms), scale * (self.observed - q), scale * p

    def implied(self) -> Array:
        return -np.log1p(-self.observed)


class Squares(Criterion):
    """The weighted sum of squared differences in the rates themselves."""

    @staticmethod
    def transform(prediction: Array) -> tuple[Array, Array | float]:
        """Put a prediction on the scale of the observed values, and give that step's slope."""
        return prediction, 1.0

    def assess(self, prediction: Array) -> tuple[Array, Array, Array]:
        fitted, slope = self.transform(prediction)
        residual = self.observed - fitted
        weighted = self.weights * residual
        return np.vecdot(weighted, residual), weighted * slope, self.weights * slope**2

    def implied(self) -> Array:
        return self.observed

    @cached_property
    def rounding(self) -> Array:
        return 1e-22 * np.vecdot(self.weights, self.observed**2)


class LogSquares(Squares):
    """The weighted sum of squared differences in logarithms, such as ln(−ln p)."""

    @staticmethod
    def transform(prediction: Array) -> tuple[Array, Array]:
        return np.log(prediction), 1 / prediction

    def implied(self) -> Array:
        return np.exp(self.observed)


class SurvivalSquares(Squares):
    """The weighted sum of squared differences in p, the probability of survival."""

    @staticmethod
    def transform(prediction: Array) -> tuple[Array, Array]:
        p = np.exp(-prediction)
        return p, -p

    def implied(self) -> Array:
        return -np.log(self.observed)
