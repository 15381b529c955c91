"""Likelihood ratio tests: their reference distributions, their size, and what they refuse."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import mortality_lib as ml

WOMEN = ml.datasets.denmark().select(year=2010, sex="female", ages=(80, 97))
GOMPERTZ = ml.fit(WOMEN, "gompertz")


def against(law, bounded=True, **options):
    return ml.likelihood_ratio(GOMPERTZ, ml.fit(WOMEN, law, bounded=bounded), **options)


@pytest.mark.parametrize(("law", "df"), [("coale_kisker", 1), ("beard", 1), ("gm(0,4)", 2)])
def test_free_parameters_give_chi_square(law, df):
    test = against(law, bounded=False)
    deviances = ml.compare(WOMEN, ["gompertz", law], bounded=False)["deviance"]
    assert test.reference == "chi-square"
    assert test.pvalue == pytest.approx(stats.chi2.sf(deviances.iloc[0] - deviances.iloc[1], df))


def test_one_bound_gives_the_one_sided_normal_test():
    test = against("beard")
    assert test.pvalue == pytest.approx(stats.norm.sf(np.sqrt(test.statistic)))
    assert test.naive_pvalue == pytest.approx(2 * test.pvalue)
    assert "boundary" in repr(test)


def test_no_gain_is_no_evidence():
    test = against("makeham")
    assert (test.statistic, test.pvalue, test.rejected) == (0, 1, False)


@pytest.mark.parametrize("likelihood", ["poisson", "binomial"])
def test_simulation_confirms_the_mixture(likelihood):
    fits = [ml.fit(WOMEN, law, likelihood=likelihood) for law in ("gompertz", "beard")]
    test = ml.likelihood_ratio(*fits, replications=2000, seed=0)
    # Each tolerance is three Monte Carlo standard errors.
    assert np.mean(test.simulated == 0) == pytest.approx(0.5, abs=0.034)
    assert np.mean(test.simulated > stats.chi2.isf(0.10, 1)) == pytest.approx(0.05, abs=0.015)
    assert test.pvalue == pytest.approx(ml.likelihood_ratio(*fits).pvalue, abs=0.023)


def test_two_bounds_are_simulated_and_match_the_theory_of_cones():
    test = against("logistic", seed=0)
    assert (test.reference, test.df, test.failures) == ("simulation", 2, 0)
    # The chance of no gain depends on the correlation between the estimates of A and K.
    x, mu = WOMEN.age - 90, GOMPERTZ.law.hazard(WOMEN.age + 0.5)
    slopes = np.column_stack([np.ones(18), -(mu**2), mu, x * mu])
    covariance = np.linalg.inv(slopes.T @ (slopes * (WOMEN.exposure / mu)[:, None]))
    rho = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert np.mean(test.simulated == 0) == pytest.approx(np.arccos(rho) / (2 * np.pi), abs=0.022)


def test_a_simpler_fit_at_its_own_bound_is_simulated_repeatably():
    fits = [ml.fit(WOMEN, law) for law in ("makeham", "logistic")]
    first, second = (ml.likelihood_ratio(*fits, seed=1) for _ in range(2))
    assert first.reference == "simulation"
    assert first.pvalue == second.pvalue


def test_dispersion_divides_the_statistic():
    assert against("beard", dispersion=2).statistic == pytest.approx(against("beard").statistic / 2)


def test_the_plot_marks_the_observed_statistic():
    test = against("beard")
    marker = test.plot(Figure().subplots()).lines[-1]
    assert marker.get_xydata().tolist() == [[test.statistic, test.pvalue]]


@pytest.mark.parametrize(
    ("simpler", "larger", "message"),
    [
        (GOMPERTZ, ml.fit(WOMEN, "kannisto"), "not nested"),
        (ml.fit(WOMEN, "beard"), GOMPERTZ, "simpler fit first"),
        (GOMPERTZ, ml.fit(WOMEN.select(ages=(81, 97)), "beard"), "different ages"),
        (GOMPERTZ, ml.fit(WOMEN, "beard", likelihood="binomial"), "different error models"),
        (GOMPERTZ, ml.fit(WOMEN, "beard", "ls"), "maximum likelihood"),
        (ml.fit(WOMEN, "makeham", bounded=False), ml.fit(WOMEN, "logistic"), "unbounded makeham"),
    ],
)
def test_invalid_pairs_are_refused(simpler, larger, message):
    with pytest.raises(ValueError, match=message):
        ml.likelihood_ratio(simpler, larger)


def test_too_few_replications_to_reject_are_refused():
    men = ml.datasets.denmark().select(year=2010, sex="male", ages=(60, 97))
    with pytest.raises(ValueError, match="at least 19 replications"):
        ml.likelihood_ratio(ml.fit(men), ml.fit(men, "makeham"), replications=10, seed=0)
