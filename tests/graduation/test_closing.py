"""Closing a life table."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import mortality_lib as ml

AGES = np.arange(0, 100)
METHODS = ["makeham", "modified_makeham", "kannisto", "coale_kisker"]
BOTH = ml.datasets.denmark().select(year=2010)
WOMEN = BOTH.select(sex="female")


def exact(law, exposure=1000):
    return ml.MortalityData(AGES, exposure * law.hazard(AGES + 0.5), np.full(100, exposure))


def with_deaths(data, age, deaths):
    return data.replace(deaths=np.where(data.age == age, deaths, data.deaths))


@pytest.mark.parametrize("sex", ["female", "male"])
def test_hmd_rule_gives_the_czech_life_tables(shared_data, sex):
    counts = ml.read(shared_data / "hmd" / "CZE")
    published = ml.read(shared_data / "hmd-other-layouts" / "CZE" / f"{sex[0]}ltper_1x1.txt")
    assert published.years == list(range(1950, 2020))
    for table in published.tables():
        closed = ml.close_table(counts.select(year=table.key["year"]), "kannisto", sex=sex)
        assert_allclose(closed.table["ex"], table["ex"], rtol=0, atol=0.02, err_msg=table.title)


@pytest.mark.parametrize(
    ("method", "law", "options"),
    [
        ("makeham", ml.Makeham(A=0.001, B=1e-5, C=1.11), {}),
        ("modified_makeham", ml.ModifiedMakeham(A=0.001, B=1e-5, C=1.11, d=0.03), {}),
        ("kannisto", ml.Kannisto(B=2e-6, C=1.135), {}),
        (
            "coale_kisker",
            ml.CoaleKisker(a=-20, b=0.3, c=-0.0011),
            {"end_rate": np.exp(-20 + 0.3 * 110.5 - 0.0011 * 110.5**2)},
        ),
    ],
)
def test_each_method_extends_its_own_law_exactly(method, law, options):
    closed = ml.close_table(exact(law), method, **options)
    assert_allclose(closed.mx, law.hazard(np.arange(111) + 0.5), rtol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_crude_rates_are_kept_below_the_joining_age(method):
    closed = ml.close_table(WOMEN, method, join=90)
    assert closed.mx[:90].tolist() == WOMEN.mx[:90].tolist()
    assert_allclose(closed.mx[90:], closed.law.hazard(np.arange(90.5, 111)))
    assert_allclose(closed.table["mx"], closed.mx)
    assert closed.table.loc[110, "ex"] == pytest.approx(1 / closed.mx[-1])
    assert "nobody died, at ages 5." in repr(closed)


@pytest.mark.filterwarnings("ignore:The Logit link")
def test_kannisto_agrees_with_a_poisson_model_for_counts_over_exposure():
    old = WOMEN.select(ages=(80, 98))
    family = sm.families.Poisson(sm.families.links.Logit(), check_link=False)
    model = sm.GLM(old.mx, sm.add_constant(old.age + 0.5), family, var_weights=old.exposure)
    expected = np.exp(model.fit(start_params=[-13, 0.125], tol=1e-12).params)
    assert_allclose(list(ml.close_table(WOMEN).law.params.values()), expected, rtol=1e-5)


def test_either_sex_can_set_the_joining_age():
    few_men = BOTH.replace(
        deaths=np.where((BOTH["sex"] == "male") & (BOTH.age == 88), 100, BOTH.deaths)
    )
    assert ml.close_table(few_men, sex="female").join == 88
    alone = ml.close_table(few_men.select(sex="female"))
    assert alone.join == 95
    assert "both sexes" in repr(alone)
    assert ml.close_table(WOMEN.select(ages=(0, 89))).join == 90


@pytest.mark.parametrize(("sex", "end"), [("female", 0.8), ("male", 1)])
def test_coale_kisker_growth_falls_in_a_line_to_the_end_point(sex, end):
    closed = ml.close_table(ml.datasets.usa().select(year=2010, sex=sex), "coale_kisker")
    assert closed.mx[110] == pytest.approx(end)
    assert_allclose(np.diff(np.log(closed.mx[85:]), 3), 0, atol=1e-10)


def test_rates_above_one_give_probabilities_below_one():
    closed = ml.close_table(WOMEN, ml.Gompertz(B=1e-7, C=1.18), join=90)
    qx = closed.table.loc[90:109, "qx"]
    assert closed.mx[109] > 7
    assert qx.is_monotonic_increasing
    assert_allclose(qx, 1 - np.exp(-closed.mx[90:110]), atol=0.04)
    assert qx.max() < 1
    assert "above 1" in repr(closed)


def test_makeham_on_rates_alone_is_king_hardy():
    rates = ml.datasets.usa().select(year=2010, sex="male")
    closed = ml.close_table(rates, "makeham")
    assert closed.law == ml.king_hardy(rates)
    assert "not refined" in repr(closed)


def test_a_falling_law_is_noted():
    closed = ml.close_table(WOMEN, "coale_kisker", end_rate=0.3)
    assert "rate falls at ages" in repr(closed)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (WOMEN.take(WOMEN.age != 40), {}, "missing at 40"),
        (with_deaths(WOMEN, 50, np.nan), {"method": "makeham"}, "missing at 50"),
        (with_deaths(WOMEN, 87, 0), {"method": "coale_kisker"}, "age 87, where nobody died"),
        (WOMEN, {"join": 105}, "missing at 99–104"),
        (WOMEN, {"join": 111}, "at most 110"),
        (WOMEN, {"method": ml.Makeham(A=-0.2, B=1e-5, C=1.11), "join": 90}, "negative.*90–94"),
        (WOMEN, {"method": ml.datasets.SULT}, "give join="),
        (WOMEN, {"method": "perks"}, "method must be one of"),
        (WOMEN, {"end_rate": 1}, "end_rate belongs"),
        (WOMEN.replace(sex=None), {"method": "coale_kisker"}, "give end_rate="),
        (WOMEN.select(ages=(0, 79)), {}, "from 80 upwards"),
        (ml.group_ages(WOMEN.select(ages=(0, 94)), 5, 0), {}, "groups ages"),
        (ml.MortalityData(AGES, mx=WOMEN.mx), {}, "rates alone"),
        (BOTH, {}, "one table"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        ml.close_table(data, **options)


def test_plot_draws_the_table():
    closed = ml.close_table(WOMEN)
    assert closed.plot().lines[1].get_ydata()[6:].tolist() == closed.mx[6:].tolist()


def test_the_law_is_not_said_to_begin_before_the_table():
    assert ml.close_table(WOMEN.select(ages=(96, 99))).join == 96


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ml.close_table(BOTH), "choose sex= from female, male"),
        (lambda: ml.close_table(WOMEN.to_frame()), "must be a MortalityData"),
        (lambda: ml.king_hardy(WOMEN.to_frame()), "must be a MortalityData"),
        (lambda: ml.weighted_deviations(WOMEN, "makeham"), "law with its parameters"),
        (lambda: ml.ModifiedMakeham(0, 1e-5, 1.1, 0.02, x0="83"), "x0 must be"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_tail_that_falls_is_refused_and_one_that_barely_rises_is_doubted():
    def scheme(last):
        return ml.MortalityData(range(80, 90), np.linspace(20, last, 10), np.full(10, 500))

    with pytest.raises(ValueError, match="lower rate at 110 than at 80"):
        ml.close_table(scheme(10))
    assert "not credible" in repr(ml.close_table(scheme(22)))
    assert "not credible" not in repr(ml.close_table(scheme(50)))
