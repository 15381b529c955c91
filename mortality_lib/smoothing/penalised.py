"""Minimise deviance + λ × roughness, and choose λ. Both penalised smoothers rest on this."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, solve_triangular
from scipy.linalg.blas import dgemm
from scipy.optimize import minimize_scalar

from mortality_lib.arguments import Array
from mortality_lib.smoothing.observations import Counts, LogRates

_MAX_STEPS = 200
_LARGEST_LOG = 700  # Beyond this a rate overflows, or underflows to zero.
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Solution:
    """The best curve for one λ. ``factor`` is the Cholesky factor of X'WX + λS."""

    lam: float
    coefficients: Array
    factor: Array
    deviance: float
    edf: float
    scale: float
    scores: dict[str, float]


@lru_cache(maxsize=16)
def _diagonal_penalty(stiffness: tuple[float, ...], order: int) -> tuple[Array, Array]:
    """Return a rotation U and weights s for which Σ stiffness × (differences of U a)² = Σ s a².

    The polynomials that the penalty ignores get s = 0 exactly. Rounding in λD'D would otherwise
    swamp them when λ is large.
    """
    differences = np.diff(np.eye(len(stiffness) + order), order, axis=0)
    _, singular, rotation = np.linalg.svd(np.sqrt(stiffness)[:, np.newaxis] * differences)
    return rotation.T, np.append(singular**2, np.zeros(order))


class PenalisedProblem:
    """Log rates ``basis @ a``, with a penalty on the differences of the coefficients ``a``.

    ``basis`` has a row for each age, and ``used`` marks the ages that ``observed`` covers.
    ``stiffness`` is the weight of each squared difference in the penalty.
    """

    def __init__(
        self, basis: Array, used: Array, observed: Counts | LogRates, order: int, stiffness: Array
    ) -> None:
        rotation, self.roughness = _diagonal_penalty(tuple(stiffness), order)
        self.basis = basis @ rotation
        self.design = self.basis[used]
        self.used, self.observed, self.order = used, observed, order

    def solve(self, lam: float, start: Array | None = None) -> Solution:
        """Find the best curve by Newton's method, halving any step that makes matters worse."""
        X, penalty = self.design, lam * self.roughness

        def loss(a: Array) -> float:
            return self.observed.deviance(X @ a) + float(penalty @ a**2)

        if start is None:
            guess = self.observed.first_guess()
            weights, _ = self.observed.newton_terms(guess)
            start = cho_solve(self._factor(weights, lam), X.T @ (weights * guess))
        a, current = start, loss(start)
        for _ in range(_MAX_STEPS):
            weights, residuals = self.observed.newton_terms(X @ a)
            factor = self._factor(weights, lam)
            step = cho_solve(factor, X.T @ residuals - penalty * a, check_finite=False)
            if np.abs(X @ step).max() < 1e-7:
                if np.abs(self.basis @ a).max() > _LARGEST_LOG:
                    break
                return self._describe(lam, a + step, factor[0])
            for _ in range(_MAX_STEPS):
                if (trial := loss(a + step)) <= current + 1e-9 * (1 + current):
                    break
                step /= 2
            else:
                break
            a, current = a + step, trial
        raise ValueError(self._too_loose(lam))

    def choose(self, criterion: str) -> tuple[Solution, str | None]:
        """Return the solution with the lowest score, and the end of the search it lies at, if any.

        A score can have several dips, so every power of ten is tried before the best is refined.
        """
        solutions: list[Solution] = []
        for power in self._powers():
            try:
                start = solutions[-1].coefficients if solutions else None
                solutions.append(self.solve(10.0**power, start))
            except ValueError:
                if not solutions:
                    raise
                break  # Sparse data cannot hold a curve that is looser still.
        best = min(solutions, key=lambda solution: solution.scores[criterion])
        if best is solutions[0] or best is solutions[-1]:
            return best, "largest" if best is solutions[0] else "smallest"
        middle = np.log10(best.lam)
        found = minimize_scalar(
            lambda power: self.solve(10**power, best.coefficients).scores[criterion],
            bounds=(middle - 1, middle + 1),
            options={"xatol": 1e-3},
        )
        return self.solve(10**found.x, best.coefficients), None

    def errors_and_leverages(self, solution: Solution) -> tuple[Array, Array]:
        """Each log rate's standard error, and its share of the effective degrees of freedom.

        Both come from the covariance (X'WX + λS)⁻¹.
        """
        root = solve_triangular(solution.factor, self.basis.T, lower=True)
        variance, weights = (root**2).sum(axis=0), np.zeros(len(self.basis))
        weights[self.used], _ = self.observed.newton_terms(self.design @ solution.coefficients)
        return np.sqrt(solution.scale * variance), weights * variance

    def _powers(self) -> Array:
        """Powers of ten for λ, falling from nearly a polynomial to nearly no smoothing."""
        weights, _ = self.observed.newton_terms(self.observed.first_guess())
        information = weights.sum() / self.roughness.size
        largest = 1e4 * information / self.roughness[-self.order - 1]
        smallest = 1e-4 * information / self.roughness[0]
        return np.arange(np.ceil(np.log10(largest)), np.floor(np.log10(smallest)) - 1, -1)

    def _factor(self, weights: Array, lam: float) -> tuple[Array, bool]:
        # scipy's product, not numpy's: alternating between their pools of threads is slow.
        matrix = dgemm(1, self.design.T * weights, self.design) + np.diag(lam * self.roughness)
        try:
            return cho_factor(matrix, lower=True, check_finite=False)
        except LinAlgError:
            raise ValueError(self._too_loose(lam)) from None

    def _too_loose(self, lam: float) -> str:
        return (
            f"the data is too sparse to settle a curve with lam={lam:g} and order={self.order}: "
            "use a larger lam, a lower order, or only the ages that have deaths"
        )

    def _describe(self, lam: float, a: Array, factor: Array) -> Solution:
        n, size = self.design.shape
        penalty = lam * self.roughness
        deviance = self.observed.deviance(self.design @ a)
        loss = deviance + penalty @ a**2
        shrinkage = solve_triangular(factor, np.diag(np.sqrt(penalty)), lower=True)
        edf = size - (shrinkage**2).sum()
        # ln|X'WX + λS| - ln|λS|, the second taken over the penalised coefficients.
        complexity = 2 * np.log(np.diag(factor)).sum() - np.log(penalty[: -self.order]).sum()
        scores = {"gcv": n * deviance / max(n - edf, 1e-12) ** 2}
        if self.observed.known_variance:
            scale = 1.0
            scores["reml"] = loss + complexity
            scores["aic"] = deviance + 2 * edf
            scores["bic"] = deviance + np.log(n) * edf
        else:
            scale = loss / (n - self.order)
            scores["reml"] = (n - self.order) * np.log(max(scale, _TINY)) + complexity
        scores = {name: float(score) for name, score in scores.items()}
        return Solution(float(lam), a, factor, deviance, float(edf), scale, scores)
