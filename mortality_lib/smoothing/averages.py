"""Moving weighted averages."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from mortality_lib.arguments import Array, as_floats
from mortality_lib.data import MortalityData
from mortality_lib.smoothing.grid import AgeGrid

Window: TypeAlias = int | str | ArrayLike

# From the centre outwards, and the number to divide by.
_NAMED: dict[int | str, tuple[list[int], int]] = {
    3: ([1, 1], 3),
    9: ([5, 4, 3, 2, 1], 25),
    19: ([125, 114, 87, 53, 21, 0, -8, -9, -6, -2], 625),
    "spencer15": ([74, 67, 46, 21, 3, -5, -6, -3], 320),
    "spencer21": ([60, 57, 47, 33, 18, 6, -2, -5, -5, -3, -1], 350),
}


def moving_average_weights(window: Window) -> Array:
    """Return the weights of a moving average, from its youngest age to its oldest.

    Parameters
    ----------
    window
        ``3``, ``9`` or ``19`` for the averages of Dotlačilová and Šimpach; ``"spencer15"`` or
        ``"spencer21"``; or your own weights, which are checked and returned. The 19-point
        average has -0.0128 at lag 6, the sign with which its weights sum to one.

    Raises
    ------
    ValueError
        If your own weights are even in number or do not sum to one.

    Examples
    --------
    >>> moving_average_weights(9)
    array([0.04, 0.08, 0.12, 0.16, 0.2 , 0.16, 0.12, 0.08, 0.04])
    """
    if np.ndim(window) == 0:
        for name, (half, divisor) in _NAMED.items():
            if window == name:
                return np.array(half[:0:-1] + half) / divisor
        raise ValueError(
            f"window must be one of {', '.join(map(repr, _NAMED))} or a list of weights "
            f"such as [0.2] * 5, not {window!r}"
        )
    weights = as_floats("weights", window)
    if weights.ndim != 1 or not np.isfinite(weights).all():
        raise ValueError("weights must be a flat list of finite numbers")
    if abs(weights.sum() - 1) > 1e-6:
        raise ValueError(
            f"weights must sum to one, but sum to {weights.sum():.7g}, which would scale every "
            "rate: check their signs, or divide them by their sum"
        )
    if weights.size % 2 == 0:
        raise ValueError(
            f"a window needs an odd number of weights to be centred on an age, not {weights.size}"
        )
    return weights


def moving_average(
    values: ArrayLike | MortalityData, window: Window, *, log: bool = False, axis: int = -1
) -> Array:
    """Replace each value by a weighted average of itself and its neighbours.

    Zeros and rates of one or more are averaged like any other value. A window with negative
    weights can give a negative result beside a spike; it is returned as it is.

    Parameters
    ----------
    values
        Values at consecutive ages, with NaN for a missing one. Or one table, whose ``mx`` is
        averaged: an age with no row, and an open age group, then count as missing.
    window
        ``3``, ``9``, ``19``, ``"spencer15"``, ``"spencer21"`` or an odd number of weights that
        sum to one. See :func:`moving_average_weights`.
    log
        Average the logarithms and transform back. Every value must then be positive.
    axis
        The axis along which age runs, when ``values`` holds many curves. In a DataFrame
        indexed by ``age`` it runs down the rows.

    Returns
    -------
    numpy.ndarray
        As many values as were given; NaN where the window overhangs an end or spans a missing
        value.

    Examples
    --------
    >>> moving_average([1, 2, 6, 4, 5], 3)
    array([nan,  3.,  4.,  5., nan])
    >>> moving_average([1, 2, 6, 4, 5], [0.25, 0.5, 0.25])
    array([ nan, 2.75, 4.5 , 4.75,  nan])
    """
    if isinstance(values, MortalityData):
        grid = AgeGrid(values, "moving_average")
        return grid.gather(moving_average(grid.spread(values.mx), window, log=log))
    if isinstance(values, pd.DataFrame) and values.index.name == "age":
        axis = 0
    weights = moving_average_weights(window)
    crude = as_floats("values", values)
    if crude.ndim == 0:
        raise ValueError("values must be a list or an array, with one value for each age")
    if np.isinf(crude).any():
        raise ValueError("values must not be infinite: mark a missing value with NaN")
    if log and (crude <= 0).any():
        raise ValueError(
            "log=True needs positive values, and an age with zero deaths has no log rate: "
            "average the rates themselves, or use whittaker_henderson or p_spline"
        )
    crude = np.moveaxis(np.log(crude) if log else crude, axis, -1)
    smooth = np.full(crude.shape, np.nan)
    size, reach = crude.shape[-1], weights.size // 2
    if size >= weights.size:
        smooth[..., reach : size - reach] = sliding_window_view(crude, weights.size, -1) @ weights
    return np.moveaxis(np.exp(smooth) if log else smooth, -1, axis)
