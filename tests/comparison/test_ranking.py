"""The comparison table, against statsmodels, scipy and its own promises."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit

import mortality_lib as ml

DENMARK = ml.datasets.denmark()
WOMEN = DENMARK.select(year=2010, sex="female", ages=(80, 97))
POLYNOMIALS = {"gompertz": 2, "coale_kisker": 3}


def glm(data, terms):
    powers = np.vander(data.age - 90, terms)
    return sm.GLM(data.deaths, powers, sm.families.Poisson(), exposure=data.exposure).fit()


def test_poisson_columns_agree_with_statsmodels():
    data = DENMARK.select(year=2010, sex="female", ages=(50, 97))
    table = ml.compare(data, POLYNOMIALS)
    models = [glm(data, terms) for terms in POLYNOMIALS.values()]
    dispersion = np.array([m.pearson_chi2 / m.df_resid for m in models])
    assert dispersion.min() > 1
    expected = {
        "loglik": [m.llf for m in models],
        "aic": [m.aic for m in models],
        "bic": [m.bic_llf for m in models],
        "deviance": [m.deviance for m in models],
        "df": [m.df_resid for m in models],
        "dispersion": dispersion,
        "qaic": [-2 * m.llf / dispersion.min() + 2 * len(m.params) for m in models],
    }
    for column, values in expected.items():
        assert_allclose(table[column].astype(float), values, rtol=1e-6, err_msg=column)


def test_binomial_columns_agree_with_statsmodels():
    row = ml.compare(WOMEN, "gompertz", likelihood="binomial").loc["gompertz"]
    outcomes = np.column_stack([WOMEN.deaths, WOMEN.at_risk - WOMEN.deaths])
    family = sm.families.Binomial(sm.families.links.CLogLog())
    model = sm.GLM(outcomes, np.vander(WOMEN.age - 90, 2), family).fit()
    assert row["likelihood"] == "binomial"
    assert row["deviance"] == pytest.approx(model.deviance)
    assert row["dispersion"] == pytest.approx(model.pearson_chi2 / 16, rel=1e-5)


def test_a_law_at_its_bound_pays_for_the_idle_parameter():
    table = ml.compare(WOMEN, ["makeham", "gompertz"])
    assert table["status"].tolist() == ["at bound", "ok"]
    assert table.loc["makeham", "note"] == "A = 0"
    assert table["rank"].tolist() == [2, 1]
    assert_allclose(table["delta_aic"], [2, 0], atol=1e-6)
    assert_allclose(table["weight"], [1 / (1 + np.e), np.e / (1 + np.e)])
    assert ml.compare(WOMEN, "makeham", bounded=False)["status"].item() == "ok"


def test_one_law_under_two_names_ties_and_says_so():
    table = ml.compare(WOMEN, ["beard", "gamma_gompertz", "perks"])
    assert table["rank"].tolist() == [1, 1, 3]
    assert table.loc["gamma_gompertz", "note"] == "beard under another name"


def test_rates_alone_are_compared_by_least_squares():
    canada = ml.datasets.national_table("Canada", "male").select(ages=(85, 100))
    table = ml.compare(canada, ["gompertz", "makeham"])
    x, y = canada.age - 92, -np.log(1 - canada.qx)
    (a, b), _ = curve_fit(lambda x, a, b: a * np.exp(b * x), x, y, [0.2, 0.1])
    sse = np.sum((y - a * np.exp(b * x)) ** 2)
    assert "aic" not in table
    # Makeham's constant stops at zero, and so gives its degree of freedom back.
    assert table["df"].tolist() == [14, 14]
    assert_allclose(table["rmse"], np.sqrt(sse / 14), rtol=1e-6)
    with pytest.raises(ValueError, match="no likelihood"):
        ml.compare(canada, method="mle")


def test_a_failed_law_gets_a_row_and_the_others_go_on():
    class Broken(ml.Law):
        a: float

        def hazard(self, x):
            return np.nan * self.a * x

    table = ml.compare(WOMEN.select(ages=(80, 82)), ["logistic", "gompertz", Broken, "weibull"])
    assert table["status"].tolist() == ["failed", "ok", "failed", "ok"]
    assert "too few ages" in table.loc["logistic", "note"]
    assert table.loc[["logistic", "broken"], ["aic", "weight", "rank"]].isna().all(axis=None)
    assert table["weight"].sum() == pytest.approx(1)


def test_many_tables_are_each_ranked_alone():
    data = DENMARK.select(year=(2009, 2010), ages=(80, None))
    table = ml.compare(data, POLYNOMIALS)
    assert table.index.names == ["year", "sex", "law"]
    assert_allclose(table["weight"].groupby(["year", "sex"]).sum(), 1)
    row = table.loc[2009, "male", "coale_kisker"]
    assert row["aic"] == pytest.approx(
        glm(data.select(year=2009, sex="male", ages=(80, 98)), 3).aic
    )
    assert row["note"] == "left out 99+"


def test_a_population_with_no_deaths_does_not_stop_the_rest():
    table = ml.compare({"real": WOMEN, "empty": WOMEN.replace(deaths=np.zeros(18))}, POLYNOMIALS)
    assert table.index.names == ["population", "year", "sex", "law"]
    assert table["status"].tolist() == ["ok", "ok", "failed", "failed"]


def test_populations_need_not_have_the_same_keys():
    bare = ml.MortalityData(WOMEN.age, WOMEN.deaths, WOMEN.exposure, name="Bare")
    table = ml.compare([WOMEN, bare], "gompertz")
    assert table.index.get_level_values("population").tolist() == ["Denmark", "Bare"]
    assert_allclose(table["loglik"], -84.851, atol=5e-4)


def test_fits_already_made_give_the_same_table():
    assert ml.compare([ml.fit(WOMEN, law) for law in POLYNOMIALS]).equals(
        ml.compare(WOMEN, POLYNOMIALS)
    )


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (WOMEN.select(ages=(80, 96)), {}, "different ages"),
        (WOMEN, {"likelihood": "binomial"}, "different error models"),
        (WOMEN, {"method": "wls"}, "different methods"),
        (DENMARK.select(year=2011, sex="female", ages=(80, 97)), {}, "different data"),
    ],
)
def test_unlike_fits_are_never_ranked(data, options, message):
    with pytest.raises(ValueError, match=message):
        ml.compare([ml.fit(WOMEN, "gompertz"), ml.fit(data, "kannisto", **options)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((WOMEN, ["gompertz", "gomperts"]), "'gomperts' is unknown"),
        ((WOMEN, []), "laws is empty"),
        ((WOMEN, ["gompertz", ml.Gompertz]), "twice"),
        ((WOMEN, "gompertz", "best"), "method must be"),
        ((WOMEN.to_frame(),), "must be a MortalityData"),
        (([WOMEN, WOMEN],), "same labels"),
        (([ml.fit(WOMEN)], ["makeham"]), "no other argument"),
    ],
)
def test_bad_arguments_raise_instead_of_becoming_failed_rows(arguments, message):
    with pytest.raises(ValueError, match=message):
        ml.compare(*arguments)


def test_a_second_name_does_not_double_a_laws_weight():
    once = ml.compare(WOMEN, ["beard", "gompertz"])["weight"]
    twice = ml.compare(WOMEN, ["beard", "gamma_gompertz", "gompertz"])["weight"]
    assert twice["gompertz"] == pytest.approx(once["gompertz"])
    assert twice["beard"] + twice["gamma_gompertz"] == pytest.approx(once["beard"])


def test_one_law_shares_a_weight_only_if_its_two_fits_are_the_same():
    women = ml.datasets.denmark().select(year=2010, sex="female", ages=(80, 97))
    laws = ["makeham", "gm(1,2)", "gompertz"]
    apart = ml.compare(women, laws)  # Makeham's A stops at 0, and the other's goes on.
    support = np.exp(-apart["delta_aic"] / 2)
    assert apart["weight"].tolist() == pytest.approx((support / support.sum()).tolist())
    assert "another name" not in apart.loc["gm(1,2)", "note"]
    assert "another name" in ml.compare(women, laws, bounded=False).loc["gm(1,2)", "note"]


def test_an_error_names_the_table_that_caused_it():
    women = ml.datasets.denmark().select(year=2010, sex="female", ages=(80, 97))
    tables = {"counts": women, "rates": ml.MortalityData(women.age, mx=women.mx)}
    with pytest.raises(ValueError, match="(?s)no likelihood.*The table was rates"):
        ml.compare(tables, ["gompertz"], "mle")
