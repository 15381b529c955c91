import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mortality_lib as ml

FRAME = pd.MultiIndex.from_product(
    [["A", "B"], [2001, 2002, 2003], ["female", "male"], [80, 81]],
    names=["country", "year", "sex", "age"],
).to_frame(index=False)
FRAME = FRAME.assign(deaths=np.arange(24.0), exposure=100 + np.arange(24.0) ** 2)
DATA = ml.MortalityData(**FRAME, name="Test")


def table(**changes):
    return ml.MortalityData(**{"age": [80, 81], "deaths": [2, 4], "exposure": [50, 40]} | changes)


@pytest.mark.parametrize("over", [["year"], ["sex"], ["country"], ["year", "sex", "country"]])
def test_sums_agree_with_pandas(over):
    kept = [key for key in ("country", "year", "sex", "age") if key not in over]
    sums = FRAME.groupby(kept)[["deaths", "exposure"]].sum()
    pooled = ml.pool(DATA, over=over)
    assert_array_equal(pooled.deaths, sums.deaths)
    assert_allclose(pooled.mx, sums.deaths / sums.exposure)


def test_the_labels_say_what_was_pooled():
    assert ml.pool(DATA).key == {"country": "A + B", "year": "2001-2003", "sex": "total"}
    assert ml.pool(DATA, over="year").sexes == ["female", "male"]


def test_years_with_a_gap_are_not_called_a_period():
    pooled = ml.pool(DATA.select(year=[2001, 2003]))
    assert (pooled.years, pooled.name) == ([], "Test (2001, 2003)")


def test_separate_data_sets_are_added():
    pooled = ml.pool([table(name="Town"), table(name="Country", deaths=[1, np.nan])])
    assert pooled.name == "Town + Country"
    assert_array_equal(pooled.deaths, [3, np.nan])


def test_the_likelihood_is_binomial_only_if_every_table_is():
    lives = table(exposure=None, at_risk=[10, 10])
    assert ml.pool([lives, lives]).likelihood == "binomial"
    mixed = ml.pool([lives, table()])
    assert mixed.likelihood == "poisson"
    assert_array_equal(mixed.exposure, [59, 48])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "at least one table"),
        (FRAME, "must be a MortalityData, not DataFrame"),
        ([table(), table(age=[80, "81+"])], "same ages in every table, but age 81"),
        ([table(), table(cohort=True)], "years of birth"),
        ([table(), table(exposure=None)], "same counts"),
        (table(age=[80, 80], sex=["male", "total"]), "counted twice"),
        (table(age=[80, 80], year=["1914-", "1914+"]), "counted twice"),
        (table(age=[80, 80], year=["1980-1989", 1985]), "counted twice"),
        ([DATA.select(year=(2001, 2002)), DATA.select(year=(2002, 2003))], "counted twice"),
        ([DATA, ml.pool(DATA, over="sex")], "counted twice"),
        ([ml.pool(DATA, over="year"), DATA.select(year=2002)], "counted twice"),
    ],
)
def test_what_cannot_be_added_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        ml.pool(data)


def test_over_names_a_label_that_all_the_data_has():
    with pytest.raises(ValueError, match="over must be one of"):
        ml.pool(DATA, over="age")
    with pytest.raises(ValueError, match="only some of the data has a sex"):
        ml.pool([table(sex="male"), table()], over="year")
