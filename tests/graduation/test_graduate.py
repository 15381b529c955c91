"""From raw counts to a complete table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import poisson

import mortality_lib as ml

DENMARK = ml.datasets.denmark()
WOMEN = DENMARK.select(year=2010, sex="female")
AGES = np.arange(0, 100)


def check_sound(data):
    """The table is complete, has no kink, and expects about the deaths that there were."""
    result = ml.graduate(data)
    table, log_rates = result.table, np.log(result.mx[70:])
    assert table.index.tolist() == list(range(111)), data.title
    assert table["qx"].iloc[:-1].between(0, 1, inclusive="neither").all(), data.title
    assert (np.diff(log_rates) > 0).all(), data.title
    assert np.abs(np.diff(log_rates, 2)).max() < 0.04, data.title
    single = data.take(~data.is_open)
    expected = single.exposure @ result.mx[: len(single)]
    assert expected == pytest.approx(single.deaths.sum(), rel=0.005), data.title
    crude = ml.life_table(data, open_age=95)
    assert table.loc[0, "ex"] == pytest.approx(crude.loc[0, "ex"], abs=0.1), data.title


def test_every_danish_table():
    tables = list(DENMARK.tables())
    assert len(tables) == 78
    for table in tables:
        check_sound(table)


def test_a_sample_of_hmd_tables(shared_data):
    rng = np.random.default_rng(0)
    for folder in sorted((shared_data / "hmd").iterdir()):
        data = ml.read(folder)
        years = [year for year in data.years if isinstance(year, int) and year >= 1950]
        for sex in ("female", "male"):
            check_sound(data.select(year=int(rng.choice(years)), sex=sex))


@pytest.mark.parametrize("smoother", ["p_spline", "whittaker_henderson"])
def test_exact_gompertz_rates_come_back(smoother):
    rates = ml.Gompertz(B=2e-5, C=1.1).hazard(np.arange(111) + 0.5)
    rates[0] = 0.01
    data = ml.MortalityData(AGES, 1e4 * rates[:100], np.full(100, 1e4))
    result = ml.graduate(data, "gompertz", smoother=smoother)
    assert_allclose(result.mx, rates, rtol=1e-5)
    assert result.join == 80


def test_graduated_rates_are_nearer_the_truth_than_crude_ones():
    truth = ml.Kannisto(B=1e-5, C=1.115)
    data = ml.simulate(truth, AGES, exposure=20_000 * truth.survival(0, AGES), seed=0)
    rates = truth.hazard(np.arange(111) + 0.5)
    graduated = ml.graduate(data).mx
    errors = [np.abs(mx[40:100] / rates[40:100] - 1).mean() for mx in (graduated, data.mx)]
    assert errors[0] < errors[1] / 2
    assert_allclose(graduated[100:], rates[100:], rtol=0.05)


def test_the_blend_runs_from_the_smoother_to_the_law():
    result = ml.graduate(WOMEN, join=90)
    smooth = np.append(WOMEN.mx[0], ml.p_spline(WOMEN.select(ages=(1, 98)), young_penalty=0.001).mx)
    law = ml.fit(WOMEN.select(ages=(80, 98)), "kannisto").law.hazard(np.arange(111) + 0.5)
    assert_allclose(result.mx[:81], smooth[:81])
    assert result.mx[82] == pytest.approx(0.896 * smooth[82] + 0.104 * law[82])
    assert_allclose(result.mx[90:], law[90:])
    assert_allclose(ml.graduate(WOMEN, join=90, blend=0).mx, np.append(smooth[:90], law[90:]))


def test_the_data_chooses_the_first_age_that_passes():
    join = ml.graduate(WOMEN).join
    rejected = [
        ml.goodness_of_fit(ml.fit(WOMEN.select(ages=(age - 10, 98)), "kannisto")).rejected
        for age in range(80, join + 1)
    ]
    assert rejected == [True] * (join - 80) + [False]
    assert "rejects the law at every joining age" in repr(ml.graduate(ml.scale(WOMEN, 100)))


@pytest.mark.parametrize("smoother", ["p_spline", "whittaker_henderson"])
def test_a_light_penalty_in_youth_predicts_unseen_deaths_better(smoother):
    rng = np.random.default_rng(0)
    loglik = {None: 0, 1: 0}
    for table in DENMARK.select(year=[1980, 1990, 2000, 2010]).tables():
        seen = rng.binomial(table.deaths.astype(int), 0.5)
        half = table.replace(deaths=seen, exposure=table.exposure / 2)
        for weight in loglik:
            rates = ml.graduate(half, smoother=smoother, join=90, young_penalty=weight).mx
            expected = half.exposure[1:30] * rates[1:30]
            loglik[weight] += poisson.logpmf((table.deaths - seen)[1:30], expected).sum()
    assert loglik[None] > loglik[1] + 10


def test_few_young_deaths_keep_the_full_penalty():
    town = ml.scale(WOMEN, 0.05)
    assert_allclose(ml.graduate(town).mx, ml.graduate(town, young_penalty=1).mx)
    assert "penalty" not in repr(ml.graduate(town))
    assert "weight of 0.001 up to age 20" in repr(ml.graduate(WOMEN))


def test_results_stand_for_their_rates_or_their_law():
    complete = ml.graduate(WOMEN, "gompertz")
    assert complete.mx[-1] > 1
    assert ml.life_table(complete).equals(complete.table)
    assert ml.life_expectancy(complete, 20) == complete.table.loc[20, "ex"]
    assert ml.life_table(complete, ages=(65, 110)).loc[65, "ex"] == complete.table.loc[65, "ex"]
    fit = ml.fit(WOMEN.select(ages=(80, 97)), "gompertz")
    assert ml.life_expectancy(fit, 80) == ml.life_expectancy(fit.law, 80)
    smooth = ml.p_spline(WOMEN.select(ages=(60, 80)))
    assert_allclose(ml.life_table(smooth)["mx"], smooth.mx)
    with pytest.raises(ValueError, match="stops at age 80"):
        ml.life_expectancy(smooth, 60)


def test_moving_average_keeps_the_youngest_crude_rates():
    result = ml.graduate(WOMEN, smoother=9, join=90)
    assert result.mx[:7].tolist() == WOMEN.mx[:7].tolist()
    assert_allclose(result.mx[7:80], ml.moving_average(WOMEN.mx, 9)[7:80])
    assert "Crude rates are kept at ages 0–6" in repr(result)


def test_missing_ages_zero_deaths_and_high_rates():
    deaths = np.select([WOMEN.age == 30, WOMEN.age == 98], [np.nan, 0], WOMEN.deaths)
    exposure = np.where(WOMEN.age == 98, 0.1, WOMEN.exposure)
    deaths[97], exposure[97] = 2, 0.5
    result = ml.graduate(WOMEN.replace(deaths=deaths, exposure=exposure).take(WOMEN.age != 50))
    assert_allclose(result.mx, ml.graduate(WOMEN).mx, rtol=0.1)
    assert "Filled in by the smoother (missing): 30, 50." in result.notes


def test_empty_ages_before_the_first_exposure_are_not_invented():
    adult = WOMEN.age >= 20
    padded = WOMEN.replace(deaths=WOMEN.deaths * adult, exposure=WOMEN.exposure * adult)
    result = ml.graduate(padded)
    assert_allclose(result.mx, ml.graduate(WOMEN.take(adult)).mx)
    assert "no rate below age 20" in repr(result)


def test_a_law_that_falls_with_age_closes_no_table():
    falling = ml.MortalityData(range(70, 90), np.linspace(30, 10, 20), np.full(20, 500))
    with pytest.raises(ValueError, match="lower rate at 110 than at 70"):
        ml.graduate(falling, join=80)
    with pytest.raises(ValueError, match="any joining age"):
        ml.graduate(falling)


def test_a_small_scheme_of_pensioners():
    ages = np.arange(60, 100)
    at_risk = np.round(100 * ml.datasets.SULT.survival(60, ages - 60))
    result = ml.graduate(ml.simulate(ml.datasets.SULT, ages, at_risk=at_risk, seed=0))
    assert result.table.index.tolist() == list(range(60, 111))
    assert ml.annuity_due(result, 65, 0.05) == pytest.approx(13.5498, abs=0.6)
    assert "begins there" in repr(result)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (DENMARK, {}, "one table"),
        (WOMEN.to_frame(), {}, "must be a MortalityData"),
        (ml.MortalityData(AGES, mx=WOMEN.mx), {}, "population size"),
        (ml.group_ages(WOMEN.select(ages=(0, 94)), 5, 0), {}, "single ages.*0-4"),
        (WOMEN.select(ages=(0, 60)), {}, "from 70 upwards"),
        (WOMEN, {"join": 100}, "at most 99"),
        (WOMEN, {"join": 95, "smoother": 19}, "at most 90"),
        (WOMEN, {"smoother": "loess"}, "smoother must be"),
        (WOMEN, {"smoother": [0.3, 0.3, 0.3]}, "sum to one"),
        (WOMEN, {"smoother": [-2, 5, -2]}, "a negative rate"),
        (WOMEN.take(WOMEN.age != 50), {"smoother": 3}, "no rate at ages 49–51"),
        (WOMEN, {"young_penalty": 0}, "young_penalty"),
        (WOMEN, {"young_penalty": 2}, "young_penalty must be from"),
        (WOMEN, {"young_penalty": 1, "smoother": 9}, "young_penalty is for"),
        (WOMEN, {"law": "gompretz"}, "unknown"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        ml.graduate(data, **options)
