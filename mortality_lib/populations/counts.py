"""Changing the counts in a table: multiplying them, and adding neighbouring ages."""

from typing import Any

import numpy as np

from mortality_lib.arguments import check_positive, check_whole
from mortality_lib.data import MortalityData
from mortality_lib.data.checks import check_data
from mortality_lib.data.columns import KEYS, MEASURES, starts_table

COUNTS = ("deaths", "exposure", "at_risk", "population")


def given_counts(data: MortalityData, purpose: str) -> list[str]:
    """Return the names of the counts that were given, refusing data that has rates alone."""
    check_data(data)
    counts = [name for name in COUNTS if name in data.given]
    if not counts:
        raise ValueError(
            f"{purpose} needs counts, but this data has rates alone: "
            "supply deaths with exposure or at_risk"
        )
    return counts


def scale(data: MortalityData, factor: float) -> MortalityData:
    """Multiply the population and its deaths by ``factor``, so that every rate stays the same.

    Nothing is rounded, so the counts may become fractional. The result is a thought experiment,
    and its name says so: a population that really was larger would have steadier rates.

    Examples
    --------
    >>> small = MortalityData([80, 81], deaths=[5, 7], exposure=[100, 90], name="Town")
    >>> large = scale(small, 30)
    >>> large.name, large.deaths
    ('Town ×30', array([150., 210.]))
    """
    factor = check_positive("factor", factor)
    counts = {name: data[name] * factor for name in given_counts(data, "scale")}
    if "initial_exposure" in data.given:
        extras = {name: data[name] for name in data.given if name not in MEASURES}
        data = data.replace(extras=extras | {"initial_exposure": data["initial_exposure"] * factor})
    return data.replace(**counts, name=f"{data.name} ×{factor:g}".strip())


def group_ages(data: MortalityData, width: int = 5, start: int | None = None) -> MortalityData:
    """Add up the counts over groups of ``width`` ages, in every table of the data.

    No age is dropped: the first and last groups are shorter where the ages run out, and an open
    group stays as it is. A group with a missing count is missing.

    Numbers at risk do not add up over ages, since a life that survives one age is at risk again
    at the next. They are turned into exposure, E = n − d/2, so grouped data has a Poisson
    likelihood. Rates are worked out afresh from the sums, and extra columns are left behind.

    Parameters
    ----------
    data
        One table or many.
    width
        The years of age in a group.
    start
        An age at which a group begins; the others begin every ``width`` years above and below
        it. By default, the youngest age in the data.

    Raises
    ------
    ValueError
        If an age inside a group is absent, or a new boundary would cut an existing group.

    Examples
    --------
    >>> data = MortalityData(range(80, 90), deaths=[10] * 10, exposure=[100] * 10)
    >>> group_ages(data, 5).age_labels
    ['80-84', '85-89']
    >>> group_ages(data, 5, start=82).age_labels
    ['80-81', '82-86', '87-89']
    """
    given = given_counts(data, "group_ages")
    if "at_risk" in given and not data.has("exposure"):
        raise ValueError("group_ages needs deaths as well as at_risk, to work out the exposure")
    width = check_whole("width", width)
    origin = data.age.min() if start is None else check_whole("start", start, 0)
    keys = {key: data[key] for key in KEYS if data.has(key)}

    group = (data.age - origin) // width
    end = data.age + data.width
    cut = ~data.is_open & (end > origin + (group + 1) * width + 1e-9)
    if cut.any():
        raise ValueError(
            f"groups of width {width} from age {origin:g} would cut through the age group "
            f"{data.take(cut).age_labels[0]}: choose another width or start"
        )
    begins = starts_table({**keys, "age": data.age}) | data.is_open | (group != np.roll(group, 1))
    gap = ~begins & (data.age > np.roll(end, 1) + 1e-9)
    if gap.any():
        raise ValueError(
            f"age {np.roll(end, 1)[gap][0]:g} is absent, so its group cannot be added up: "
            "select the ages on one side of it"
        )

    first = np.flatnonzero(begins)
    names = dict.fromkeys("exposure" if name == "at_risk" else name for name in given)
    columns: dict[str, Any] = {key: labels[first] for key, labels in keys.items()}
    columns |= {name: np.add.reduceat(data[name], first) for name in ("width", *names)}
    return MortalityData(data.age[first], **columns, cohort=data.cohort, name=data.name)
