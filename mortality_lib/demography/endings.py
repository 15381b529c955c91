"""What happens after the last row of a table."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from mortality_lib.arguments import Array
from mortality_lib.data import MortalityData

_YOUNGEST_TO_BORROW = 95


def has_own_ending(data: MortalityData) -> bool:
    """Whether data ends in an open group that has a rate, or is old enough to borrow one."""
    if not data.is_open[-1]:
        return False
    if np.isfinite(data.mx[-1]) or "ax" in data.given:
        return True
    return len(data) > 1 and data.width[-2] == 1 and data.age[-1] >= _YOUNGEST_TO_BORROW


def open_group(table: pd.DataFrame) -> tuple[float, float]:
    """Return the constant force in a life table's last row, and the years for which it acts.

    The force is the one that gives the row its e. It is infinite if all die within the year.
    """
    years = table.attrs.get("max_age", np.inf) - table.index[-1]
    remaining = table["ex"].iloc[-1] if "ex" in table else 0
    if not remaining > 0.5 or years <= 1:
        return np.inf, 1
    if np.isinf(years):
        return 1 / remaining, years
    if remaining >= years:
        return 0, years
    return brentq(lambda force: lived(force, years) - remaining, 0, 2 / remaining), years


def lived(force: float, years: ArrayLike) -> Array:
    """The time that a life expects to live in the next ``years``, under a constant force."""
    return np.multiply(years, exprel(-force * np.asarray(years)))
