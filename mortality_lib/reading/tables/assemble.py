"""From grids of cells to one MortalityData."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortality_lib.arguments import Array
from mortality_lib.data.columns import KEYS, MEASURES
from mortality_lib.data.labels import age_label
from mortality_lib.data.mortality_data import MortalityData
from mortality_lib.reading.tables.ages import read_ages
from mortality_lib.reading.tables.grid import Grid, quoted, tidy
from mortality_lib.reading.tables.header import Header, read_header
from mortality_lib.reading.tables.labels import read_labels
from mortality_lib.reading.tables.numbers import read_numbers
from mortality_lib.reading.tables.roles import ROLES, Block, find_blocks, refuse_headings
from mortality_lib.reading.tables.rows import Rows, data_rows
from mortality_lib.reading.tables.words import parse_heading, title_labels

_PLACE = (*KEYS, "age", "width")
_TITLE_UNITS = {
    r"per (10{0,2}[ ,.]?000|thousand)\b|‰": ("mx", "qx"),
    r"(\bin |\()(thousands|millions|'?000s?)\b": ("exposure", "at_risk", "population", "deaths"),
}


@dataclass
class Piece:
    """One block of one grid, read. The frame's index holds the grid's row numbers."""

    grid: Grid
    header: Header
    block: Block
    frame: pd.DataFrame

    @property
    def measures(self) -> tuple[str, ...]:
        """The names of the numeric columns."""
        return tuple(sorted(name for name in self.frame if name not in _PLACE))


def asked_roles(columns: Mapping[Any, Any] | None) -> dict[str, str]:
    """Turn ``columns=``, written either way round, into a map from headings to roles."""
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be a dict, such as {{'deaths': 'Døde'}}, not {columns!r}")
    asked: dict[str, str] = {}
    for role, headings in (columns or {}).items():
        if headings in ROLES and (role not in ROLES or (role, headings) in _RENAMED):
            role, headings = headings, role
        if role not in ROLES:
            raise ValueError(f"columns= names {role!r}, which is not one of {', '.join(ROLES)}")
        for heading in headings if isinstance(headings, list | tuple) else [headings]:
            if asked.setdefault(tidy(heading).casefold(), role) != role:
                raise ValueError(f"columns= gives the heading {heading!r} two meanings: keep one")
    return asked


# Nobody renames the other way, so these pairs run from heading to role.
_RENAMED = {("dx", "deaths"), ("ex", "exposure"), ("lx", "at_risk"), ("population", "exposure")}


def read_grids(
    label: str, name: str, grids: list[Grid], asked: Mapping[str, str], decimal: str | None
) -> MortalityData:
    """Read every grid, and join what they hold by country, year, sex and age."""
    pieces = [piece for grid in grids for piece in _read_grid(grid, asked, decimal)]
    frame = _join(pieces)
    _complete(frame, pieces)
    own = {
        column: frame.pop(column).to_numpy() for column in (*_PLACE, *MEASURES) if column in frame
    }
    extras = {str(column): frame[column].to_numpy() for column in frame}
    cohort = {"cohort", "year"} & pieces[0].block.labels.keys() == {"cohort"}
    try:
        return MortalityData(**own, extras=extras, cohort=cohort, name=name)
    except ValueError as error:
        raise ValueError(f"{label}: {error}. Correct that row, or remove it") from None


def _read_grid(grid: Grid, asked: Mapping[str, str], decimal: str | None) -> list[Piece]:
    header = read_header(grid, asked)
    for role in set(asked.values()) - {column.asked for column in header.columns}:
        wanted = next(heading for heading in asked if asked[heading] == role)
        problem = f"no column is headed {wanted!r} (if the accents look wrong, give encoding=)"
        refuse_headings(grid, header, problem, f"{{{role!r}: ...}}")
    blocks = find_blocks(grid, header)
    by_age = {block.age: block for block in blocks}
    found = {age: data_rows(grid, header, block) for age, block in by_age.items()}
    rows_of = {c.index: found[block.age][0] for block in blocks for c in block.values.values()}
    numbers = read_numbers(grid, rows_of, decimal)

    named = parse_heading(grid.name)
    labels: dict[str, Any] = title_labels(header.title)
    if not named.names:  # a sheet called "Males" or "2018-2020"
        labels |= {key: text for key, text in (("sex", named.sex), ("year", named.year)) if text}
    pieces = []
    for block in blocks:
        rows, subheadings = found[block.age]
        frame = pd.DataFrame(labels | block.fixed, index=rows, dtype=object)
        for key, given in subheadings.items():
            if key not in block.labels and key not in block.fixed:
                frame[key] = given.fillna(labels[key]) if key in labels else given
                if frame[key].hasnans:
                    problem = f"later rows have their {key} above them. Write one above these too"
                    grid.refuse(rows[0], block.age.index, problem)
        for key, column in reversed(block.labels.items()):  # so that a year overrules a cohort
            frame["year" if key == "cohort" else key] = read_labels(grid, rows, column.index, key)
        frame["age"], frame["width"] = read_ages(grid, rows, block.age.index)
        for role, column in block.values.items():
            values = numbers[column.index]
            if role == "width":
                values = np.where(np.isnan(values), frame["width"], values)
            if column.scale != 1:  # a cell that shows its own % is already a fraction
                is_percent = ["%" in str(cell) for cell in grid.cells[rows, column.index]]
                values = np.where(is_percent, values, values * column.scale)
            frame[role] = values
            _check_values(grid, rows, column.index, role, frame[role].to_numpy(), frame["age"])
        pieces.append(Piece(grid, header, block, frame))
        _group_abridged_ages(pieces[-1])
        _note_title_unit(pieces[-1])
    return pieces


def _check_values(grid: Grid, rows: Rows, column: int, role: str, values: Array, age: Any) -> None:
    unit = "If the rates are per 1,000 or per 100,000, say so in the heading, as in 'qx per 1,000'"
    high = (values > 1) & (np.asarray(age) < 100)
    faults = {
        "is negative. Correct it, or leave it empty if it is missing": (
            (values < 0) & (role in MEASURES)
        ),
        "is infinite. Correct it, or leave it empty if it is missing": (
            np.isinf(values) & (role in MEASURES)
        ),
        f"is above 1, but qx is a probability. {unit}": (values > 1) & (role == "qx"),
        f"is too high for a death rate. {unit}": high & (role == "mx" and high.mean() > 0.25),
    }
    for problem, wrong in faults.items():
        if wrong.any():
            row = rows[wrong][0]
            grid.refuse(row, column, f"{role} of {quoted(grid.cells[row, column])} {problem}")


def _note_title_unit(piece: Piece) -> None:
    """Point out a unit in the title, which does not say to which columns it applies."""
    title, values = " ".join(piece.header.title), piece.block.values
    for pattern, roles in _TITLE_UNITS.items():
        columns = [values[role] for role in roles if role in values]
        unit = re.search(pattern, title, re.IGNORECASE)
        if unit and columns and all(column.scale == 1 for column in columns):
            piece.grid.note(
                piece.header.rows[-1],
                columns[0].index,
                f"the title says {unit[0]!r}, but the numbers are read as they stand. "
                "Write the unit in the heading of each column that it applies to",
            )


def _group_abridged_ages(piece: Piece) -> None:
    """Deal with ages 0, 1, 5, 10, ..., which may stand for groups or for single years."""
    frame, block = piece.frame, piece.block
    ages = np.unique(frame["age"])
    steps = np.diff(ages[ages >= 5])
    # The last group may be short, as is 95-98 before 99+.
    is_abridged = steps.size > 1 and (steps[: max(2, steps.size - 1)] % 5 == 0).all()
    if "width" in block.values or not is_abridged or not frame["width"].isin([1, np.inf]).all():
        return
    names = [name.lower() for column in block.values.values() for name in column.names]
    if {"nqx", "nmx", "ndx"} & set(names):
        frame["width"] = np.diff(ages, append=np.inf)[np.searchsorted(ages, frame["age"])]
    else:
        piece.grid.note(
            frame.index[0],
            block.age.index,
            f"the ages go up by {steps[0]:g}, and each is read as a single year. "
            "If they are groups, write them as 80-84 or add a column headed 'width'",
        )


def _join(pieces: list[Piece]) -> pd.DataFrame:
    """Stack the pieces that hold the same measures, and set the stacks side by side."""
    keys = [key for key in _PLACE if any(key in piece.frame for piece in pieces)]
    stacks: dict[tuple[str, ...], list[Piece]] = defaultdict(list)
    for piece in pieces:
        column = next(iter(piece.block.values.values()))
        for key in set(keys) - set(piece.frame):
            problem = f"{quoted(column.text)} has no {key}, though other columns have one"
            piece.grid.refuse(
                piece.header.rows[-1], column.index, f"{problem}. Add it to the heading"
            )
        for measures in stacks:
            if measures != piece.measures and set(measures) & set(piece.measures):
                piece.grid.refuse(
                    piece.header.rows[-1],
                    column.index,
                    f"this table holds {', '.join(piece.measures)}, but another holds "
                    f"{', '.join(measures)}. Give them the same columns, or read one at a time",
                )
        stacks[piece.measures].append(piece)
    joined, *others = (_stack(stack, keys) for stack in stacks.values())
    for other, stack in zip(others, list(stacks.values())[1:], strict=True):
        size, joined = len(joined), joined.merge(other, on=keys, how="outer")
        if not size == len(other) == len(joined):
            stack[0].grid.note(
                stack[0].frame.index[0],
                stack[0].block.age.index,
                "the tables do not cover the same ages and years; the gaps are missing values",
            )
    return joined


def _stack(pieces: list[Piece], keys: list[str]) -> pd.DataFrame:
    frame = pd.concat([piece.frame for piece in pieces], keys=range(len(pieces)))
    places = frame[[key for key in keys if key != "width"]]
    repeats = places.duplicated().to_numpy()
    if repeats.any():
        again = frame.iloc[repeats.argmax()]
        same = frame.index[(places == again[places.columns]).all(axis=1)]
        (first, first_row), (second, row) = ((pieces[n], row) for n, row in same[:2])
        where = first.grid.place(first_row, first.block.age.index)
        where = where if first.grid is second.grid else f"{first.grid.label}, {where}"
        table = ", ".join(str(again[key]) for key in KEYS if key in keys)
        second.grid.refuse(
            row,
            second.block.age.index,
            f"age {age_label(again['age'], again['width'])}{f' ({table})' if table else ''} is "
            f"repeated; it is also at {where}. Remove one of the rows, or name the column that "
            "tells them apart, as in columns={'sex': ...}, {'year': ...} or {'country': ...}",
        )
    return frame.reset_index(drop=True)


def _complete(frame: pd.DataFrame, pieces: list[Piece]) -> None:
    """Turn what the table has into what MortalityData works from."""
    source = {role: piece for piece in pieces for role in piece.block.values}

    def is_asked(role: str) -> bool:
        return source[role].block.values[role].asked is not None

    def note(role: str, remark: str) -> None:
        piece = source[role]
        piece.grid.note(piece.header.rows[-1], piece.block.values[role].index, remark)

    has = set(frame)
    if {"deaths", "exposure", "at_risk"} <= has and not is_asked("at_risk"):
        # One of the two was worked out from the other, as in the result of to_frame().
        derived = frame["exposure"] / frame["width"] + frame["deaths"] / 2
        is_open = np.isinf(frame["width"])
        if np.allclose(frame["at_risk"][~is_open], derived[~is_open], equal_nan=True):
            # Numbers at risk give no exposure in an open group.
            del frame["exposure" if frame["exposure"][is_open].isna().any() else "at_risk"]
    if {"deaths", "population"} <= has and not has & {"exposure", "at_risk"}:
        if not is_asked("population"):
            frame["exposure"] = frame.pop("population")
            heading = source["population"].block.values["population"].text
            note(
                "population",
                "the population is taken as exposure, which is right for one year's deaths and "
                f"a mid-year count. Confirm it with columns={{'exposure': {heading!r}}}",
            )
    elif "lx" in has and not has & {"qx", "mx", "exposure", "at_risk"}:
        # Where lx has reached 0, q = 1 lets a life table end there.
        frame["qx"] = (_dying(frame) / frame["lx"]).mask(frame["lx"] == 0, 1)
        if "deaths" in has and not is_asked("lx"):
            heading = source["lx"].block.values["lx"].text
            note(
                "lx",
                "this is read as a life table, which has no likelihood. If the column counts "
                f"real lives, give columns={{'at_risk': {heading!r}}}",
            )
    elif has & set(MEASURES) == {"deaths"}:
        piece = source["deaths"]
        used = [piece.block.age, *piece.block.labels.values()]
        for column in piece.header.columns:
            if (
                column.names
                and column not in used
                and column.names != (piece.block.values["deaths"].names)
            ):
                note(
                    "deaths",
                    f"deaths are read without exposure. If {quoted(column.text)} or another "
                    "column holds it, name that with columns={'exposure': ...}",
                )
                break


def _dying(frame: pd.DataFrame) -> pd.Series:
    """Return a life table's deaths: its dx, or else the fall in lx to the next age."""
    for name in ("dx", "deaths"):
        if name in frame:
            return frame[name]
    keys = [*(key for key in KEYS if key in frame), "age"]
    following = frame[keys].assign(age=frame["age"] + frame["width"])
    survivors = following.merge(frame[[*keys, "lx"]], on=keys, how="left")["lx"]
    return frame["lx"] - survivors.mask(np.isinf(frame["width"]), 0)
