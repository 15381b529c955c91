"""Simulated deaths, drawn from a law."""

import numpy as np
from numpy.typing import ArrayLike

from mortality_lib.arguments import Array, Seed, as_floats, check_whole
from mortality_lib.data import MortalityData
from mortality_lib.demography.survival import require_one_law
from mortality_lib.laws import Law


def simulate_deaths(
    law: Law,
    age: ArrayLike,
    *,
    exposure: ArrayLike | None = None,
    at_risk: ArrayLike | None = None,
    replications: int = 1,
    seed: Seed = None,
) -> Array:
    """Draw deaths at single ages many times: a row for each replication, a column for each age.

    With ``exposure`` the deaths are Poisson with mean E·μ(x + ½). With ``at_risk``, which must
    be whole numbers, they are binomial with the law's q. One number serves for every age.

    Examples
    --------
    >>> from mortality_lib import Gompertz
    >>> law = Gompertz(B=1e-5, C=1.11)
    >>> simulate_deaths(law, [80, 90], at_risk=500, replications=1000, seed=0).shape
    (1000, 2)
    """
    require_one_law(law, "a simulation")
    if (exposure is None) == (at_risk is None):
        raise ValueError("give either exposure or at_risk")
    measure = "at_risk" if exposure is None else "exposure"
    size = as_floats(measure, at_risk if exposure is None else exposure)
    age = np.asarray(age)
    sizes = np.full(age.shape, size) if size.ndim == 0 else size
    checked = MortalityData(age, **{measure: sizes})  # type: ignore[arg-type]
    if (checked.width != 1).any() or (checked.age != age.astype(float)).any():
        raise ValueError("age must hold single ages in increasing order")
    age, sizes = checked.age, checked[measure]
    rates = law.qx(age) if exposure is None else law.hazard(age + 0.5)
    for wrong, problem in [
        (np.isnan(sizes), f"{measure} is missing"),
        (~(rates >= 0), "the law's hazard is negative"),
        ((sizes % 1 != 0) & (exposure is None), "at_risk is not a whole number"),
    ]:
        if wrong.any():
            raise ValueError(f"{problem} at age {age[wrong][0]:g}")
    rng = np.random.default_rng(seed)
    shape = (check_whole("replications", replications), age.size)
    if exposure is None:
        return rng.binomial(sizes.astype(np.int64), rates, shape).astype(float)
    return rng.poisson(sizes * rates, shape).astype(float)


def simulate(
    law: Law,
    age: ArrayLike,
    *,
    exposure: ArrayLike | None = None,
    at_risk: ArrayLike | None = None,
    seed: Seed = None,
) -> MortalityData:
    """Draw one table of deaths, as :func:`simulate_deaths` does, and return it as data.

    Examples
    --------
    >>> from mortality_lib import Gompertz
    >>> simulate(Gompertz(B=1e-5, C=1.11), range(80, 100), exposure=1000, seed=0).name
    'Simulated'
    """
    deaths = simulate_deaths(law, age, exposure=exposure, at_risk=at_risk, seed=seed)[0]
    return MortalityData(
        age,
        deaths,
        exposure=None if exposure is None else np.broadcast_to(exposure, deaths.shape),
        at_risk=None if at_risk is None else np.broadcast_to(at_risk, deaths.shape),
        name="Simulated",
    )
