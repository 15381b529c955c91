"""Saikia and Borah's procedure, against their Table 1."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import mortality_lib as ml
from mortality_lib.datasets import national_table

PRINTED = ml.saikia_borah_printed()


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("country", ["Canada", "New Zealand", "Poland"])
def test_table_1_is_reproduced(country, sex):
    ours = ml.saikia_borah(national_table(country, sex)).table
    printed = PRINTED.loc[country, sex].loc[ours.index]
    for name in "ab":
        assert ours.at["gompertz", name] == pytest.approx(printed.at["gompertz", name], abs=0.0002)
    assert_allclose(ours["rmse"], printed["rmse"], rtol=0.10)
    assert ours["df"].tolist() == [14, 13, 12, 13]


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("country", ["Canada", "New Zealand", "Poland"])
def test_rates_to_four_decimals_agree_to_one_in_the_last_printed_digit(country, sex):
    ours = ml.saikia_borah(national_table(country, sex), decimals=4).table
    printed = PRINTED.loc[country, sex].loc[ours.index]
    assert_allclose(ours[list("abcdk")], printed[list("abcdk")], rtol=0, atol=0.0001)
    assert_allclose(ours["rmse"], printed["rmse"], rtol=0, atol=0.000001)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_singapore_is_reproduced_from_its_own_table_for_2011(shared_data, sex):
    rows = pd.read_csv(shared_data / "agencies" / "singapore.csv", dtype={"age_x": str})
    rows = rows[(rows["year"] == 2011) & (rows["sex"].str.lower() == sex)]
    qx = rows.set_index("age_x").loc[[str(age) for age in range(85, 100)], "qx"]
    ours = ml.saikia_borah(ml.MortalityData(range(85, 100), qx=qx), (85, 99)).table
    printed = PRINTED.loc["Singapore", sex, "gompertz"]
    assert_allclose(ours.loc["gompertz", ["a", "b"]].tolist(), printed[["a", "b"]], atol=0.0002)


def test_standardising_age_changes_the_parameters_but_not_the_curves():
    data = national_table("Canada", "female").select(ages=(85, 100))
    result = ml.saikia_borah(data)
    for law in result.table.index:
        fit = ml.fit(data, law, "ls", bounded=False)
        assert result.table.at[law, "sse"] == pytest.approx(fit.sse, rel=1e-6)
        assert result.curve(law, 110) == pytest.approx(fit.law.hazard(110.5), rel=1e-4)


def test_an_exact_logistic_curve_is_recovered():
    age = np.arange(85, 101)
    rising = np.exp(0.6 * (age - 92.5) / np.sqrt(16 * 17 / 12))
    mu = 0.01 + 0.25 * rising / (1 + 0.3 * rising)
    row = ml.saikia_borah(ml.MortalityData(age, qx=1 - np.exp(-mu))).table.loc["logistic"]
    assert row[["a", "b", "c", "d", "rank"]].tolist() == pytest.approx([0.25, 0.6, 0.01, 0.3, 1])


def test_a_curve_with_no_minimum_fails_and_an_open_group_is_listed():
    result = ml.saikia_borah(national_table("Israel", "male"))
    assert result.table["status"].tolist() == ["ok", "failed", "ok", "ok"]
    assert (result.omitted, result.age[-1]) == (("100+",), 99)
    assert "makeham failed" in repr(result)
    labels = result.plot(Figure().subplots()).get_legend_handles_labels()[1]
    assert labels == ["Gompertz", "Logistic", "Coale–Kisker"]


@pytest.mark.parametrize(
    ("data", "ages", "message"),
    [
        (national_table("Poland", "male"), (85, 88), "at least 5 ages"),
        (national_table("Poland", "male"), (85, 110), "not within"),
        (ml.MortalityData(["85-89", "90-94"], qx=[0.4, 0.6]), (85, 94), "single ages"),
        (ml.datasets.denmark(), (85, 98), "one table"),
    ],
)
def test_unsuitable_tables_are_refused(data, ages, message):
    with pytest.raises(ValueError, match=message):
        ml.saikia_borah(data, ages)
