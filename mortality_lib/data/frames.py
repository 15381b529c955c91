"""Finding the ages in a reader's own DataFrame."""

import pandas as pd


def by_age(table: pd.DataFrame) -> pd.DataFrame:
    """Index a table by its ages, which must not be confused with the numbers of its rows."""
    names = {str(column).strip().lower(): column for column in table.columns}
    if "age" in names:
        return table.set_index(names["age"])
    if str(table.index.name).lower() == "age":
        return table
    if "x" in names:
        return table.set_index(names["x"])
    if table.index.name is None and table.index.equals(pd.RangeIndex(len(table))) and len(table):
        raise ValueError("the table needs a column or an index called age")
    return table
