"""Makeham's law with a rate of ageing that slows after a joining age."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from mortality_lib.arguments import Array, check_positive
from mortality_lib.laws import Law, Makeham


class ModifiedMakeham(Law):
    """The modified Gompertz–Makeham law, μ(x) = A + B·C^(x₀ + ln[d·(x − x₀) + 1]/d).

    Up to the joining age ``x0`` it is Makeham's law. From there the clock of ageing runs slow:
    a year of age counts for only 1/[d·(x − x₀) + 1] of a year. The two pieces meet with the
    same slope, and ``d = 0`` is Makeham's law at every age.

    A fit holds ``x0`` as it is and keeps A ≥ 0 and 0 ≤ d ≤ 1. A negative ``d`` speeds the clock
    up, and makes the hazard infinite from the age x₀ − 1/d. With no upper bound, rates that jump
    at x₀ can send C and d to infinity together.

    Examples
    --------
    >>> law = ModifiedMakeham(A=0.003, B=9e-7, C=1.146, d=0.02)
    >>> print(f"{law.effective_age(90):.2f}")
    89.55
    >>> print(f"{law.hazard(100):.3f} against {law.makeham.hazard(100):.3f}")
    0.543 against 0.749
    """

    A: float
    B: float
    C: float
    d: float
    x0: float = 83

    settings = ("x0",)
    positive = ("B", "C")
    bounds = {"A": (0, np.inf), "d": (0, 1)}
    nested = {Makeham: {"d": 0}}
    polynomials = (("B", "C"),)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_positive("ModifiedMakeham's x0", self.x0)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        guesses = Makeham.starting_values(x, rates, weights)
        return [cls.unchecked([*law.params.values(), 0.02]) for law in guesses]

    @property
    def makeham(self) -> Makeham:
        """The law that this one follows up to the joining age."""
        return Makeham.unchecked([self.A, self.B, self.C])

    def effective_age(self, x: ArrayLike) -> Array:
        """The age at which Makeham's law has the hazard that this law has at ``x``."""
        return np.minimum(x, self.x0) + self._slowed_years(x)

    def hazard(self, x: ArrayLike) -> Array:
        return self.makeham.hazard(self.effective_age(x))

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        end = np.add(x, t)
        first, last = np.minimum(x, self.x0), np.minimum(end, self.x0)
        before = self.makeham.cumulative_hazard(first, last - first)
        # In slowed years u, a year of age lasts exp(d·u), so the integrand is an exponential.
        begun = self._slowed_years(x)
        span, rate = self._slowed_years(end) - begun, np.log(self.C) + self.d
        level = self.B * np.float_power(self.C, self.x0) * np.exp(rate * begun)
        return before + self.A * (t - (last - first)) + level * span * exprel(rate * span)

    def _slowed_years(self, x: ArrayLike) -> Array:
        """ln[d·(x − x₀) + 1]/d beyond the joining age, written so that it holds at d = 0."""
        years = np.maximum(np.subtract(x, self.x0), 0)
        with np.errstate(divide="ignore"):
            return years / exprel(np.log1p(np.maximum(self.d * years, -1)))
