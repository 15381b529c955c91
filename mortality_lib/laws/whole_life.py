"""Laws for the whole of life, which add childhood to the rise of old age."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mortality_lib.arguments import Array
from mortality_lib.laws.base import Law
from mortality_lib.laws.gompertz import Gompertz, Makeham, geometric, geometric_integral
from mortality_lib.laws.guesses import geometric_guess


def _old_age_guess(x: Array, rates: Array, weights: Array) -> Array:
    """Gompertz's B and C from the older half of the ages."""
    older = x >= np.median(x)
    return geometric_guess(x[older], rates[older], weights[older])


class Siler(Law):
    """Siler's law, μ(x) = D·exp(−E·x) + A + B·C^x: Makeham's, plus a risk that children outgrow.

    It needs data from infancy onwards. A fit keeps A ≥ 0, D ≥ 0 and E between 0.01 and 10
    unless it is told ``bounded=False``. The hazard falls so fast in the first year that μ(½) is
    far below its mean, so fit with ``likelihood="binomial"`` if q₀ or a life table matters.

    Examples
    --------
    >>> law = Siler(A=0.0002, B=1e-5, C=1.11, D=0.02, E=2)
    >>> print(law.hazard([0, 10, 80]).round(4))
    [0.0202 0.0002 0.0425]
    """

    A: float
    B: float
    C: float
    D: float
    E: float

    positive = ("B", "C", "E")
    bounds = {"A": (0, np.inf), "D": (0, np.inf), "E": (0.01, 10)}
    nested = {Makeham: {"D": 0, "E": None}, Gompertz: {"A": 0, "D": 0, "E": None}}
    polynomials = (("B", "C"),)

    def hazard(self, x: ArrayLike) -> Array:
        childhood = self.D * np.exp(-np.multiply(self.E, x))
        return childhood + self.A + geometric(self.B, self.C, x)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        outgrown = -np.expm1(-np.multiply(self.E, t))
        childhood = self.D / self.E * np.exp(-np.multiply(self.E, x)) * outgrown
        return childhood + self.A * np.asarray(t) + geometric_integral(self.B, self.C, x, t)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        B, C = _old_age_guess(x, rates, weights)
        first = rates[0] * np.exp(min(x[0], 1) * np.array([3, 1]))
        return [
            cls.unchecked([rates.min() / 2, B, C, D, E]) for D, E in zip(first, [3, 1], strict=True)
        ]


class HeligmanPollard(Law):
    """The Heligman–Pollard law, q/p = A^((x + B)^C) + D·exp(−E·ln²(x/F)) + G·H^x.

    The terms are childhood, the accident hump, which peaks at age F, and old age. The formula
    gives the odds of dying within a year of each birthday. The hazard is taken to be constant
    between birthdays, so ``qx`` follows the formula exactly at whole ages.

    It needs data from infancy onwards. Unless it is told ``bounded=False``, a fit keeps the
    first two terms to their meanings: B in [10⁻⁶, 5], C in [0.01, 1], D ≥ 0, E in [0.5, 200]
    and F in [10, 50].

    Examples
    --------
    >>> law = HeligmanPollard(A=5e-4, B=0.01, C=0.1, D=1e-3, E=10, F=20, G=5e-5, H=1.1)
    >>> print(law.qx([0, 10, 20, 80]).round(4))
    [0.0082 0.0002 0.0014 0.0929]
    """

    A: float
    B: float
    C: float
    D: float
    E: float
    F: float
    G: float
    H: float

    positive = ("A", "B", "C", "E", "F", "G", "H")
    bounds = {"B": (1e-6, 5), "C": (0.01, 1), "D": (0, np.inf), "E": (0.5, 200), "F": (10, 50)}
    polynomials = (("G", "H"),)

    def hazard(self, x: ArrayLike) -> Array:
        age = np.floor(x)
        childhood = self.A ** ((age + self.B) ** self.C)
        with np.errstate(divide="ignore"):
            hump = self.D * np.exp(-self.E * np.log(age / self.F) ** 2)
        return np.log1p(childhood + hump + geometric(self.G, self.H, age))

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        first, end = np.floor(x), np.add(x, t)
        total = 0 * self.hazard(first) * end
        for year in range(int(np.ceil(np.max(end - first, initial=0)))):
            lived = np.minimum(end, first + year + 1) - np.maximum(x, first + year)
            total = total + self.hazard(first + year) * np.maximum(lived, 0)
        return total

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        odds = np.expm1(np.minimum(rates, 5))
        G, H = _old_age_guess(x - 0.5, odds, weights)
        A = min(np.interp(1.5, x, odds), 0.5)
        return [
            cls.unchecked([A, 0.03, 0.12, np.interp(F, x, odds) / 2, E, F, G, H])
            for E, F in [(10, 20), (40, 18), (3, 25), (1, 40)]
        ]
