"""The parameters that the optimiser works in, which the reader never sees.

B and C are awkward to search over: B is tiny, and a small change in C must be met by a large
one in B. The optimiser therefore takes logarithms of the positive parameters and measures age
from the middle of the data, so that every coordinate is of about the same size.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import comb

import numpy as np

from mortality_lib.arguments import Array
from mortality_lib.estimation.design import Mask
from mortality_lib.laws import Law

_STEP = 1e-5


@dataclass(frozen=True)
class Coordinates:
    """A change of variables: parameters = signs·exp(basis @ point) where ``logged``.

    The other parameters are basis @ point itself. ``signs`` is 1 except for a logged parameter
    that is negative. A bounded parameter depends on one coordinate alone.
    """

    law: Law
    logged: Mask
    signs: Array
    basis: Array
    bounded: bool

    @classmethod
    def declared(cls, law: Law, age: Array, bounded: bool) -> "Coordinates":
        """The coordinates that follow from what the law's class declares."""
        shared = cls._declared(type(law), float(age[0]), float(age[-1]), bounded)
        return replace(shared, law=law) if law.settings else shared

    @classmethod
    @lru_cache(maxsize=256)
    def _declared(cls, law: type[Law], first: float, last: float, bounded: bool) -> "Coordinates":
        names = law.parameter_names
        centre, spread = (first + last) / 2, max((last - first) / 2, 1)
        basis = np.eye(len(names))
        for group in law.polynomials:
            if law.bounds.keys().isdisjoint(group):
                places = [names.index(name) for name in group]
                for j, column in enumerate(places):
                    for i, row in enumerate(places[: j + 1]):
                        basis[row, column] = comb(j, i) * (-centre) ** (j - i) / spread**j
        logged = np.array([name in law.positive for name in names])
        return cls(
            law.unchecked([np.nan] * len(names)), logged, np.ones(len(names)), basis, bounded
        )

    def measured(self, values: Array, predict: Callable[[Law], Array]) -> "Coordinates":
        """Choose logarithms and units by trial near ``values``, for a law that declares none."""

        def changed(changes: Array) -> Array:
            """The predictions when each parameter in turn is changed, and the others are not."""
            rows = values + changes[..., None] * np.eye(values.size)
            return predict(self.law.with_parameters(np.moveaxis(rows, -1, 0)[..., None]))

        # A parameter that cannot change its sign is best moved in proportion to itself.
        one_signed = ~(changed(-2 * values) > 0).all(axis=-1) & (values != 0)
        free = [not (self.bounded and name in self.law.bounds) for name in self.law.parameter_names]
        logged = self.logged | (one_signed & free)
        signs = np.where(logged & (values < 0), -1.0, 1.0)

        # A unit is a change that would move the hazard by about its own size.
        trials = np.logspace(-30, 6, 37)
        changes = trials[:, None] * np.where(logged, values, 1)
        felt = ~(np.abs(changed(changes) / changed(0 * values) - 1).max(axis=-1) < 0.01)
        units = np.where(felt.any(axis=0), 100 * trials[felt.argmax(axis=0)], 1)
        units = np.where(logged, np.minimum(units, 1), units)
        return replace(self, logged=logged, signs=signs, basis=np.diag(units))

    def to_point(self, values: Array) -> Array:
        """The coordinates of each row of parameter values, brought within the limits."""
        straight = np.where(self.logged, np.log(np.maximum(self.signs * values, 0)), values)
        return np.minimum(np.maximum(straight.dot(self._inverse.T), self.limits[0]), self.limits[1])

    def to_values(self, point: Array) -> Array:
        """The parameter values at a point."""
        straight = point.dot(self.basis.T)
        return np.multiply(self.signs, np.exp(straight, out=straight, where=self.logged))

    @cached_property
    def _inverse(self) -> Array:
        return np.asarray(np.linalg.inv(self.basis), dtype=float)

    @cached_property
    def limits(self) -> Array:
        """The lowest (first row) and highest (second row) value of each coordinate."""
        bounds = self.law.bounds if self.bounded else {}
        limits = np.array([[-np.inf], [np.inf]]).repeat(self.logged.size, axis=1)
        for name, ends in bounds.items():
            i = self.law.parameter_names.index(name)
            limits[:, i] = np.log(np.maximum(ends, 0)) if self.logged[i] else ends
            limits[:, i] /= self.basis[i, i]
        return limits

    @cached_property
    def nested(self) -> tuple[Mask, Mask, Array]:
        """For each nested law: the coordinates that it holds, those that it sets, and to what."""
        names, laws = self.law.parameter_names, self.law.nested.values()
        held = np.zeros((len(laws), len(names)), bool)
        values = np.full(held.shape, np.nan)
        for row, fixed in enumerate(laws):
            for name, value in fixed.items():
                held[row, names.index(name)], values[row, names.index(name)] = True, value
        places = np.where(self.logged, np.log(values), values) / self.basis.diagonal()
        return held, ~np.isnan(values), places

    @cached_property
    def _offsets(self) -> Array:
        steps = _STEP * np.eye(self.logged.size)
        return np.concatenate([0 * steps[:1], steps, -steps])

    def linearise(self, points: Array, predict: Callable[[Law], Array]) -> tuple[Array, Array]:
        """The prediction at each point, and its derivatives by central differences.

        The shapes are (points, ages) and (points, coordinates, ages). One call of the law's
        formula serves every point and every difference.
        """
        count = self.logged.size
        probes = points[:, None] + self._offsets
        distance: Array | float = 2 * _STEP
        if self._may_not_cross_bounds:
            probes = probes.clip(*self.limits)
            distance = (probes[:, 1 : count + 1] - probes[:, count + 1 :]).sum(-1, keepdims=True)
        values = self.to_values(probes.reshape(-1, count))
        found = predict(self.law.with_parameters(values.T[..., None]))
        found = found.reshape(len(points), 2 * count + 1, -1)
        return found[:, 0], (found[:, 1 : count + 1] - found[:, count + 1 :]) / distance

    @cached_property
    def _may_not_cross_bounds(self) -> bool:
        """Whether the formula might be undefined just beyond a bound, as √a is below 0."""
        return self.bounded and bool(self.law.bounds) and not self.law.polynomials
