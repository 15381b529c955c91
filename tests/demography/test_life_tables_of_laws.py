"""What follows from a law, against published values, closed forms and quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import mortality_lib as ml
from mortality_lib.datasets import SULT

LAW = ml.Gompertz(B=1e-5, C=1.11)
FALLING = ml.Gompertz(B=0.05, C=0.9)


class Line(ml.Law):
    """A reader's own law, with no closed form for its cumulative hazard."""

    level: float
    slope: float

    def hazard(self, x):
        return self.level + self.slope * np.asarray(x)


def gompertz_expectation(law, age):
    z = law.hazard(age) / law.b
    return special.hyperu(1, 1, z) / law.b


def test_the_standard_ultimate_life_table():
    table = ml.life_table(SULT, ages=(20, 130))
    lx, dx, v = table["lx"], table["dx"], 1 / 1.05
    discount = v ** table.index.to_series()
    assert lx[65] == pytest.approx(94_579.7, abs=0.05)
    assert lx[100] == pytest.approx(6_248.17, abs=0.005)
    present = lx * discount
    assert present.loc[65:].sum() / present[65] == pytest.approx(13.5498, abs=5e-5)
    assert present.sum() / present[20] == pytest.approx(19.9664, abs=5e-5)
    assert v * (dx * discount).loc[65:].sum() / present[65] == pytest.approx(0.35477, abs=5e-6)
    assert present[65] / present[45] == pytest.approx(0.35994, abs=5e-6)


@pytest.mark.parametrize("law", [LAW, ml.Gompertz(B=1e-3, C=1.05), ml.Gompertz(B=1e-7, C=1.25)])
def test_gompertz_expectation_has_its_closed_form(law):
    age = np.arange(121)
    assert_allclose(ml.life_expectancy(law, age), gompertz_expectation(law, age), rtol=1e-7)
    assert_allclose(ml.life_table(law)["ex"], gompertz_expectation(law, age), rtol=1e-7)


def test_a_law_with_only_a_hazard():
    assert ml.life_expectancy(Line(0, 0.001)) == pytest.approx(np.sqrt(np.pi / 0.002))
    assert ml.life_expectancy(Line(0.01, 0), 30) == pytest.approx(100)


def test_grouped_rows_of_a_law_match_quadrature():
    table = ml.life_table(SULT, ages=[60, 65, 80, 100], radix=1)
    lived = integrate.quad(lambda t: SULT.survival(60, t), 5, 20)[0]
    assert table.loc[65, "Lx"] == pytest.approx(lived)
    assert table.loc[65, "qx"] == pytest.approx(1 - SULT.survival(65, 15))
    assert ml.life_table(SULT, open_age=90).index[-1] == 90


def test_array_parameters_give_one_expectation_each():
    laws = ml.Gompertz(B=np.array([[1e-5], [2e-5], [1e-3]]), C=np.array([[1.11], [1.1], [1.03]]))
    age = np.array([0, 65])
    assert_allclose(ml.life_expectancy(laws, age), gompertz_expectation(laws, age), rtol=1e-7)
    with pytest.raises(ValueError, match="takes one law"):
        ml.life_table(laws)


def test_horizon_is_the_first_whole_year_of_negligible_survival():
    years = ml.horizon(LAW, 65.5) - 65.5
    assert LAW.survival(65.5, years) <= 1e-10 < LAW.survival(65.5, years - 1)
    assert ml.horizon(LAW, 65, max_age=100.5) == 100.5
    assert ml.horizon(LAW, 65, max_age=500) == ml.horizon(LAW, 65)


def test_a_falling_hazard_needs_max_age():
    for function in (ml.horizon, ml.life_expectancy):
        with pytest.raises(ValueError, match="some lives never end.*max_age="):
            function(FALLING, 0)
    lived = integrate.quad(lambda t: FALLING.survival(0, t), 0, 100)[0]
    assert ml.life_expectancy(FALLING, 0, max_age=100) == pytest.approx(lived)
    assert ml.life_table(FALLING, max_age=100).loc[0, "ex"] == pytest.approx(lived)


def test_a_negative_hazard_is_refused_with_the_cure_that_fits():
    with pytest.raises(ValueError, match="negative at ages 0 to 44: start at a later age"):
        ml.life_table(ml.Makeham(A=-0.001, B=1e-5, C=1.11))
    with pytest.raises(ValueError, match="negative from age 100: give max_age="):
        ml.horizon(Line(0.1, -0.001), 60)
    assert ml.horizon(Line(0.1, -0.001), 60, max_age=99) == 99


class Undefined(Line):
    def hazard(self, x):
        return np.nan * np.asarray(x)

    def cumulative_hazard(self, x, t):
        return np.nan * np.add(x, t)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ml.life_expectancy(LAW, -1), "age must be a finite number"),
        (lambda: ml.life_expectancy(LAW, 80, max_age=70), "max_age must be at least"),
        (
            lambda: ml.life_expectancy("gompertz", 80),
            "a law with its parameters, a fit or a graduation, not str",
        ),
        (lambda: ml.life_expectancy(Undefined(1, 0), 80), "not a number at age 80"),
        (lambda: ml.life_table(LAW, ax=0.5), "ax is for data"),
        (lambda: ml.life_table(LAW, ages=(90, 80)), "the last of ages"),
        (lambda: ml.life_table(LAW, ages=[3, 2, 1]), "increasing ages"),
        (lambda: ml.life_table(LAW, ages=(80, 90), max_age=90), "max_age must be above"),
        (lambda: ml.simulate_lifetimes(LAW, 2.5), "size must be a whole number"),
        (lambda: ml.simulate_lifetimes(LAW, 2, age=[1, 2]), "age must be one number"),
        (lambda: ml.highest_age(LAW, 0.5), "size must be at least 1"),
        (lambda: ml.highest_age(LAW, 5).quantile(1), "probability must lie"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_lifetimes_invert_gompertz_survival():
    thresholds = np.random.default_rng(1).standard_exponential(1000)
    exact = np.log1p(thresholds * LAW.b / LAW.hazard(65)) / LAW.b
    assert_allclose(ml.simulate_lifetimes(LAW, 1000, age=65, seed=1), exact, atol=1e-5)


def test_lifetimes_follow_a_readers_law():
    years = ml.simulate_lifetimes(Line(0, 0.001), 5000, seed=0)
    assert stats.kstest(years, stats.rayleigh(scale=0.001**-0.5).cdf).pvalue > 0.01


def test_those_who_reach_max_age_die_at_it():
    years = ml.simulate_lifetimes(LAW, 20_000, age=80, max_age=90, seed=0)
    assert years.max() == 10
    assert np.mean(years == 10) == pytest.approx(LAW.survival(80, 10), abs=0.015)


@pytest.mark.parametrize("size", [1, 1000, 1e12])
def test_highest_age_has_its_closed_form(size):
    highest, p = ml.highest_age(LAW, size), np.array([0.05, 0.5, 0.999])
    exact = np.log1p(-np.log(stats.beta.ppf(1 - p, 1, size)) * LAW.b / LAW.B) / LAW.b
    assert_allclose(highest.quantile(p), exact, atol=1e-4)
    assert_allclose(highest.cdf(exact), p, atol=1e-4)
    assert_allclose(
        highest.density(exact), size * p ** (1 - 1 / size) * LAW.density(0, exact), rtol=1e-3
    )


def test_the_mean_of_the_highest_of_exponential_lives_is_a_harmonic_number():
    harmonic = np.sum(1 / np.arange(1, 51))
    assert ml.highest_age(Line(0.5, 0), 50, age=110).mean == pytest.approx(110 + harmonic / 0.5)


def test_highest_age_stops_at_max_age():
    highest = ml.highest_age(LAW, 1e6, max_age=105)
    assert (highest.median, highest.cdf(105), highest.cdf(-5)) == (105, 1, 0)


def test_highest_age_draws_its_median():
    import matplotlib.pyplot as plt

    highest = ml.highest_age(LAW, 1000)
    ax = highest.plot()
    age, density = ax.lines[0].get_data()
    assert np.trapezoid(density, age) == pytest.approx(1, abs=0.002)
    assert ax.lines[1].get_xdata()[0] == highest.median
    plt.close(ax.figure)


def test_an_end_of_ages_may_be_left_open():
    assert ml.life_table(LAW, ages=(60, None)).index.tolist() == list(range(60, 121))
    assert ml.life_table(LAW, ages=(None, 2)).index.tolist() == [0, 1, 2]


def test_a_hazard_that_becomes_infinite_ends_all_lives():
    law = ml.Beard(1e-5, 1.11, -1)
    pole = np.log(1e5) / np.log(1.11)
    exact = integrate.quad(lambda t: law.survival(105, t), 0, pole - 105)[0]
    assert ml.life_expectancy(law, 105) == pytest.approx(exact, rel=1e-4)
