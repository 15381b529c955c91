import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mortality_lib as ml

LAW = ml.Gompertz(B=1e-5, C=1.11)
AGE = np.array([80, 105])


def test_poisson_deaths_have_the_mid_year_mean_and_variance():
    deaths = ml.simulate_deaths(LAW, AGE, exposure=1000, replications=40_000, seed=0)
    mean = 1000 * 1e-5 * 1.11 ** (AGE + 0.5)
    assert_allclose(deaths.mean(axis=0), mean, rtol=0.004)
    assert_allclose(deaths.var(axis=0), mean, rtol=0.03)


def test_binomial_deaths_use_the_exact_integral():
    deaths = ml.simulate_deaths(LAW, AGE, at_risk=1000, replications=40_000, seed=0)
    q = 1 - np.exp(-1e-5 * 1.11**AGE * 0.11 / np.log(1.11))
    assert_allclose(deaths.mean(axis=0), 1000 * q, rtol=0.004)
    assert_allclose(deaths.var(axis=0), 1000 * q * (1 - q), rtol=0.03)


def test_the_seed_decides_the_draw():
    first, again, other = (ml.simulate(LAW, AGE, at_risk=10**6, seed=seed) for seed in (1, 1, 2))
    assert_array_equal(first.deaths, again.deaths)
    assert (first.deaths != other.deaths).any()
    assert (first.name, first.likelihood) == ("Simulated", "binomial")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either exposure or at_risk"),
        ({"at_risk": [10, 2.5]}, "not a whole number at age 105"),
        ({"exposure": [10, -1]}, "exposure is negative at age 105"),
        ({"exposure": 10, "replications": 0}, "replications must be"),
        ({"exposure": 10, "age": [90, 80]}, "increasing order"),
        ({"exposure": 10, "law": ml.Makeham(-0.1, 1e-5, 1.11)}, "negative at age 80"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        ml.simulate_deaths(**{"law": LAW, "age": AGE} | arguments)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("gompertz", "law with its parameters"),
        (ml.Gompertz, "not a class"),
        (ml.Gompertz(B=[1e-5, 2e-5], C=1.11), "takes one law"),
    ],
)
def test_deaths_are_drawn_from_one_law(law, message):
    with pytest.raises(ValueError, match=message):
        ml.simulate(law, AGE, exposure=1000)
