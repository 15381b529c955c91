"""The logistic family, whose hazards rise like Gompertz's and then level off."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mortality_lib.arguments import Array
from mortality_lib.laws.base import Law
from mortality_lib.laws.gompertz import Gompertz, Makeham, geometric, geometric_integral
from mortality_lib.laws.guesses import constant_guess, geometric_guess

_LARGEST_EXPONENT = 709  # Beyond it C^x overflows, although the hazard has long been level.


def _damped(B: float, C: float, K: float, x: ArrayLike) -> Array:
    """B·C^x/(1 + K·B·C^x)."""
    rising = B * np.exp(np.minimum(np.multiply(x, np.log(C)), _LARGEST_EXPONENT))
    return rising / (1 + K * rising)


def _damped_integral(undamped: Array, damping: ArrayLike) -> Array:
    """ln(1 + damping·undamped)/damping, which is ``undamped`` itself with no damping.

    It is infinite past the age at which a negative damping makes the hazard explode.
    """
    z = np.multiply(damping, undamped)
    usual = (z != 0) & (z > -1)
    safe = np.where(usual, z, 1)
    return undamped * np.where(usual, np.log1p(safe) / safe, np.where(z == 0, 1, np.inf))


def _beard_integral(B: float, C: float, K: float, x: ArrayLike, t: ArrayLike) -> Array:
    undamped = _damped(B, C, K, x) * geometric_integral(1, C, 0, t)
    return _damped_integral(undamped, K * np.log(C))


def _beard_guess(x: Array, rates: Array, weights: Array, K: float) -> list[float]:
    """B, C and K, from the line that ln[μ/(1 − K·μ)] follows. Rates near 1/K count for little."""
    room = np.maximum(1 - K * rates, 0.1)
    return [*geometric_guess(x, rates / room, weights * room**2), K]


class Kannisto(Law):
    """Kannisto's law, μ(x) = B·C^x/(1 + B·C^x), whose hazard levels off at 1.

    The logit of the hazard is a straight line. It is :class:`Beard` with K = 1, and does not
    contain Gompertz's law, although both have two parameters.

    Examples
    --------
    >>> print(f"{Kannisto(B=2.0**-100, C=2).hazard(100):.2f}")
    0.50
    """

    B: float
    C: float

    positive = ("B", "C")
    polynomials = (("B", "C"),)

    def hazard(self, x: ArrayLike) -> Array:
        return _damped(self.B, self.C, 1, x)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        return _beard_integral(self.B, self.C, 1, x, t)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        return [cls.unchecked(_beard_guess(x, rates, weights, 1)[:2])]


class Beard(Law):
    """Beard's law, μ(x) = B·C^x/(1 + K·B·C^x), whose hazard levels off at 1/K.

    Beard's law and :class:`GammaGompertz` are one law under two names. K = 0 gives Gompertz's
    law and K = 1 Kannisto's. A fit keeps K ≥ 0 unless it is told ``bounded=False``.

    Examples
    --------
    >>> print(f"{Beard(B=2e-6, C=1.13, K=1.25).hazard(200):.3f}")
    0.800
    """

    B: float
    C: float
    K: float

    positive = ("B", "C")
    bounds = {"K": (0, np.inf)}
    nested = {Gompertz: {"K": 0}, Kannisto: {"K": 1}}
    polynomials = (("B", "C"),)

    def hazard(self, x: ArrayLike) -> Array:
        return _damped(self.B, self.C, self.K, x)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        return _beard_integral(self.B, self.C, self.K, x, t)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        return [cls.unchecked(_beard_guess(x, rates, weights, 0.8))]


class GammaGompertz(Law):
    """The gamma-Gompertz law, μ(x) = B·C^x/(1 + σ²·B·(C^x − 1)/ln C).

    It is the hazard of a population in which each life follows Gompertz's law times a frailty
    that has, at birth, a gamma distribution with mean 1 and variance ``sigma2``. It and
    :class:`Beard` are one law under two names: see :meth:`to_beard`. A fit keeps σ² ≥ 0 unless
    it is told ``bounded=False``.

    Examples
    --------
    >>> law = GammaGompertz(B=2e-6, C=1.13, sigma2=0.15)
    >>> print(f"{law.hazard(100):.4f} {law.to_beard().hazard(100):.4f}")
    0.2711 0.2711
    """

    B: float
    C: float
    sigma2: float

    positive = ("B", "C")
    bounds = {"sigma2": (0, np.inf)}
    nested = {Gompertz: {"sigma2": 0}}
    same_as = Beard
    polynomials = (("B", "C"),)

    def hazard(self, x: ArrayLike) -> Array:
        return geometric(self.B, self.C, x) * self._mean_frailty(x)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        undamped = geometric_integral(self.B, self.C, x, t) * self._mean_frailty(x)
        return _damped_integral(undamped, self.sigma2)

    def _mean_frailty(self, x: ArrayLike) -> Array:
        return 1 / (1 + self.sigma2 * geometric_integral(self.B, self.C, 0, x))

    def to_beard(self) -> Beard:
        """The same curve in Beard's parameters: K = σ²/ln C, and B/(1 − K·B) in place of B."""
        if np.any(np.equal(self.C, 1)) or np.any(self.sigma2 * self.B / np.log(self.C) >= 1):
            raise ValueError("a gamma-Gompertz hazard that falls from birth has no Beard form")
        K = self.sigma2 / np.log(self.C)
        return Beard(self.B / (1 - K * self.B), self.C, K)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        B, C, K = _beard_guess(x, rates, weights, 0.8)
        return [cls.unchecked([B / (1 + K * B), C, K * abs(np.log(C))])]


class Logistic(Law):
    """The four-parameter logistic law, μ(x) = A + B·C^x/(1 + K·B·C^x).

    The logistic law and Perks's are one law under two names: over one denominator it is
    Perks's (A + B′·C^x)/(1 + D·C^x), with D = K·B and B′ = B + A·D. In the form
    c + a·e^(bx)/(1 + d·e^(bx)), c = A, a = B, b = ln C and d = K·B. The hazard levels off at
    A + 1/K. A fit keeps A ≥ 0 and K ≥ 0 unless it is told ``bounded=False``.

    Examples
    --------
    >>> print(f"{Logistic(A=0.01, B=2e-6, C=1.13, K=1.25).hazard(200):.3f}")
    0.810
    """

    A: float
    B: float
    C: float
    K: float

    positive = ("B", "C")
    bounds = {"A": (0, np.inf), "K": (0, np.inf)}
    nested = {
        Makeham: {"K": 0},
        Beard: {"A": 0},
        Kannisto: {"A": 0, "K": 1},
        Gompertz: {"A": 0, "K": 0},
    }
    polynomials = (("B", "C"),)

    def hazard(self, x: ArrayLike) -> Array:
        return self.A + _damped(self.B, self.C, self.K, x)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        return self.A * np.asarray(t) + _beard_integral(self.B, self.C, self.K, x, t)

    @classmethod
    def starting_values(cls, x: Array, rates: Array, weights: Array) -> list[Self]:
        A = constant_guess(rates)
        return [cls.unchecked([A, *_beard_guess(x, rates - A, weights, 1)])]


Perks = Logistic
