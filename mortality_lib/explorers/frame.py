"""What an explorer's function returns for one setting of the controls."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd


class Frame:
    """A one-line reading in plain text, and the named tables that the chart draws.

    A table is a DataFrame or a dict of columns. In a dict, a single value fills its column.

    Examples
    --------
    >>> frame = Frame("The rate doubles.", curve={"age": [80, 87], "rate": [0.05, 0.1]})
    >>> frame.rows("curve")
    [{'age': 80, 'rate': 0.05}, {'age': 87, 'rate': 0.1}]
    """

    def __init__(self, reading: str, /, **tables: Any) -> None:
        if not isinstance(reading, str):
            raise ValueError(f"a frame begins with its reading, not a {type(reading).__name__}")
        self.reading = reading
        self.tables = {name: _columns(name, table) for name, table in tables.items()}

    def rows(self, name: str) -> list[dict[str, Any]]:
        """Return a table row by row, as Vega takes it."""
        table = self.tables[name]
        return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]

    def digest(self) -> list[str]:
        """Give each table's size and rounded column means, for nbval to compare."""
        lines = []
        for name, table in self.tables.items():
            frame = pd.DataFrame(table)
            means = frame.select_dtypes("number").abs().mean().round(9)
            sizes = "".join(f", |{column}| {mean:.4g}" for column, mean in means.items())
            lines.append(f"{name}: {len(frame)} rows{sizes}")
        return lines


def _columns(name: str, table: Any) -> dict[str, list[Any]]:
    if not isinstance(table, Mapping | pd.DataFrame):
        raise ValueError(f"{name!r} must be a DataFrame or a dict of columns")
    arrays = {str(column): np.asarray(table[column]) for column in table}
    lengths = {len(array) for array in arrays.values() if array.ndim == 1}
    if len(lengths) > 1 or any(array.ndim > 1 for array in arrays.values()):
        shapes = ", ".join(f"{column} {array.shape}" for column, array in arrays.items())
        raise ValueError(f"the columns of {name!r} must be flat and of one length: {shapes}")
    size = lengths.pop() if lengths else 1
    return {
        column: [_plain(value) for value in np.broadcast_to(array, size).tolist()]
        for column, array in arrays.items()
    }


def _plain(value: Any) -> Any:
    """Round to more digits than a screen can show; JSON has null for NaN and infinity."""
    if isinstance(value, float):
        return float(f"{value:.5g}") if isfinite(value) else None
    return value
