"""The chi-square test against statsmodels, scipy and sums done by hand."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mortality_lib as ml
from mortality_lib.diagnostics.cells import assign_cells

DENMARK = ml.datasets.denmark()
WOMEN = DENMARK.select(year=2010, sex="female", ages=(80, 97))
FIT = ml.fit(WOMEN, "gompertz")


def test_published_pearson_statistic():
    test = ml.goodness_of_fit(FIT)
    assert (round(test.statistic, 3), test.df, test.merged) == (16.027, 16, ())
    assert test.pvalue == pytest.approx(stats.chi2.sf(16.027, 16), abs=1e-4)
    assert test.critical == pytest.approx(26.296, abs=1e-3)


@pytest.mark.parametrize("likelihood", ["poisson", "binomial"])
def test_statistics_and_residuals_match_statsmodels(likelihood):
    design = sm.add_constant(WOMEN.age - 88)
    if likelihood == "poisson":
        model = sm.GLM(WOMEN.deaths, design, sm.families.Poisson(), exposure=WOMEN.exposure)
    else:
        outcomes = np.column_stack([WOMEN.deaths, WOMEN.at_risk - WOMEN.deaths])
        model = sm.GLM(outcomes, design, sm.families.Binomial(sm.families.links.CLogLog()))
    glm, fit = model.fit(tol=1e-12), ml.fit(WOMEN, "gompertz", likelihood=likelihood)
    pearson, deviance = (ml.goodness_of_fit(fit, statistic=s) for s in ("pearson", "deviance"))
    assert (pearson.statistic, deviance.statistic) == pytest.approx(
        (glm.pearson_chi2, glm.deviance)
    )
    assert pearson.df == glm.df_resid
    np.testing.assert_allclose(pearson.residuals, glm.resid_pearson, atol=1e-4)
    np.testing.assert_allclose(deviance.residuals, glm.resid_deviance, atol=1e-4)


def test_only_parameters_fitted_to_these_deaths_cost_degrees_of_freedom():
    next_year = DENMARK.select(year=2011, sex="female", ages=(80, 97))
    smooth = ml.p_spline(WOMEN)
    assert ml.goodness_of_fit(WOMEN, FIT).df == 16
    assert ml.goodness_of_fit(next_year, FIT).df == 18
    assert ml.goodness_of_fit(WOMEN, FIT.law).df == 18
    assert ml.goodness_of_fit(WOMEN, FIT.law, parameters=3.5).df == 14.5
    assert ml.goodness_of_fit(WOMEN, smooth).df == 18 - smooth.edf


def test_every_form_of_the_same_rates_gives_the_same_statistic():
    ages = np.arange(70, 105)
    series = pd.Series(FIT.law.hazard(ages + 0.5), pd.Index(ages, name="age"), name="mx")
    forms = [
        FIT.law.hazard(WOMEN.age + 0.5).tolist(),
        series,
        series.to_frame(),
        series.reset_index(),
        ml.MortalityData(ages, mx=series.to_numpy()),
    ]
    found = [ml.goodness_of_fit(WOMEN, form).statistic for form in forms]
    assert found == pytest.approx([16.027] * 5, abs=1e-3)


def test_sparse_ages_are_merged_from_the_top():
    data = ml.MortalityData(range(95, 101), [25, 9, 2, 4, 0, 3], exposure=[40, 14, 8, 6, 3, 2])
    test = ml.goodness_of_fit(data, np.full(6, 0.5))
    assert test.merged == ("96-97", "98-100")
    assert test.statistic == pytest.approx(5**2 / 20 + 0**2 / 11 + 1.5**2 / 5.5)
    assert test.df == 3 and "96-97, 98-100" in repr(test)
    assert ml.goodness_of_fit(data, np.full(6, 0.5), min_expected=0).df == 6


def test_binomial_cells_need_survivors_too():
    data = ml.MortalityData([100, 101, 102], [50, 15, 10], at_risk=[100, 20, 10])
    test = ml.goodness_of_fit(data, [0.5, 0.8, 0.8])
    assert test.merged == ("101-102",)
    assert test.statistic == pytest.approx(1 / (30 * 0.8 * 0.2))


@given(st.lists(st.floats(0.01, 20), min_size=1, max_size=30))
def test_cells_are_runs_that_each_expect_enough(expected):
    expected = np.array(expected)
    cells = assign_cells(expected, expected, "poisson", 5)
    assert cells[0] == 0 and set(np.diff(cells)) <= {0, 1}
    assert np.bincount(cells, expected).min() >= min(5, expected.sum()) - 1e-9


def test_age_groups_are_cells():
    groups = ml.group_ages(DENMARK.select(year=2010, sex="female", ages=(70, 94)), 5, 70)
    fit = ml.fit(groups, "gompertz")
    test = ml.goodness_of_fit(fit)
    assert test.statistic == pytest.approx(
        np.sum((groups.deaths - fit.expected) ** 2 / fit.expected)
    )
    assert test.df == 3 and test.to_frame().index[0] == "70-74"


def test_ages_without_a_rate_and_open_groups_are_listed():
    data = DENMARK.select(year=2010, sex="female", ages=(80, None))
    rates = np.where(data.age == 80, np.nan, FIT.law.hazard(data.age + 0.5))
    test = ml.goodness_of_fit(data, rates)
    assert test.omitted == {"99+": "open age group", "80": "no graduated rate"}
    assert test.df == 18
    assert ml.goodness_of_fit(ml.fit(data, "gompertz")).omitted == {"99+": "open age group"}


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((WOMEN,), {}, "give a fit"),
        ((FIT, FIT.law), {}, "either a fit alone"),
        ((WOMEN, [0.1, 0.2]), {}, "18 ages, not 2"),
        ((WOMEN, np.zeros(18)), {}, "positive and finite, but is 0 at age 80"),
        ((WOMEN, np.ones(18)), {"likelihood": "binomial"}, "between 0 and 1"),
        ((WOMEN, np.full(18, np.nan)), {}, "no age can be tested"),
        ((WOMEN, "gompertz"), {}, "ml.fit"),
        ((WOMEN, pd.DataFrame({"lx": [1]})), {}, "mx or qx"),
        ((WOMEN, ml.Makeham(A=-1, B=1e-5, C=1.1)), {}, "negative"),
        ((FIT,), {"parameters": 18}, "no degrees of freedom"),
        ((FIT,), {"parameters": -1}, "parameters must"),
        ((FIT,), {"min_expected": np.nan}, "min_expected must"),
        ((FIT,), {"statistic": "ks"}, "statistic must"),
        ((ml.MortalityData(WOMEN.age, mx=WOMEN.mx), FIT.law), {}, "population size"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        ml.goodness_of_fit(*arguments, **options)


def test_figures_draw_the_residuals():
    test = ml.goodness_of_fit(FIT, statistic="deviance")
    for kind in ("age", "normal"):
        ax = test.plot(kind=kind)
        dots = [line.get_ydata() for line in ax.lines if line.get_linestyle() == "None"]
        np.testing.assert_allclose(np.sort(np.concatenate(dots)), np.sort(test.residuals))
        plt.close(ax.figure)


def test_a_graduation_is_charged_only_against_the_deaths_that_it_saw():
    smooth = ml.p_spline(WOMEN)
    men = DENMARK.select(year=2005, sex="male", ages=(80, 97))
    assert ml.goodness_of_fit(WOMEN, smooth).df == pytest.approx(18 - smooth.edf)
    assert ml.goodness_of_fit(men, smooth).df == 18
    assert ml.goodness_of_fit(ml.group_ages(WOMEN), FIT).df == 4 - 2
    assert ml.goodness_of_fit(ml.group_ages(men), FIT).df == 4


def test_a_complete_table_is_tested_at_the_single_ages_of_data_with_an_open_group():
    whole = DENMARK.select(year=2010, sex="female", ages=(60, None))
    table = ml.graduate(whole)
    expected = whole.exposure[:-1] * table.mx[:39]
    by_hand = ((whole.deaths[:-1] - expected) ** 2 / expected).sum()
    assert ml.goodness_of_fit(whole, table, parameters=8).statistic == pytest.approx(by_hand)
    with pytest.raises(ValueError, match="say with parameters="):
        ml.goodness_of_fit(whole, table)


def test_a_smoother_is_charged_only_for_the_ages_tested():
    table = ml.datasets.denmark().select(year=2010, sex="female", ages=(1, 97))
    smooth = ml.whittaker_henderson(table)
    young, old = (
        ml.goodness_of_fit(table.select(ages=a), smooth, min_expected=0)
        for a in [(1, 79), (80, 97)]
    )
    assert young.df + old.df == pytest.approx(97 - smooth.edf)
    assert 14 < old.df < 16


def test_frames_and_series_are_matched_by_age_and_by_measure():
    law = ml.fit(WOMEN).law
    table = ml.life_table(law, (20, 120))
    right = ml.goodness_of_fit(WOMEN, table[["qx"]]).statistic
    for form in (table["qx"], table[["qx"]].reset_index(names="Age")):
        assert ml.goodness_of_fit(WOMEN, form).statistic == pytest.approx(right)
    backwards = pd.Series(law.hazard(WOMEN.age + 0.5), WOMEN.age)[::-1]
    assert (
        ml.goodness_of_fit(WOMEN, backwards).statistic == ml.goodness_of_fit(WOMEN, law).statistic
    )
    with pytest.raises(ValueError, match="grouped in the same way"):
        ml.goodness_of_fit(ml.group_ages(WOMEN, 5), table)
