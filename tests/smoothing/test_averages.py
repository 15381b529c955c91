"""Moving averages against published weights and closed forms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mortality_lib as ml

PUBLISHED = {
    3: [1 / 3, 1 / 3],
    9: [0.2, 0.16, 0.12, 0.08, 0.04],
    19: [0.2, 0.1824, 0.1392, 0.0848, 0.0336, 0, -0.0128, -0.0144, -0.0096, -0.0032],
    "spencer15": np.array([74, 67, 46, 21, 3, -5, -6, -3]) / 320,
    "spencer21": np.array([60, 57, 47, 33, 18, 6, -2, -5, -5, -3, -1]) / 350,
}


@pytest.mark.parametrize("window", PUBLISHED)
def test_an_impulse_returns_the_published_weights(window):
    half = PUBLISHED[window]
    impulse = np.eye(61)[30]
    smooth = ml.moving_average(impulse, window)
    assert_allclose(smooth[30 : 30 + len(half)], half, atol=1e-15)
    assert_allclose(smooth, smooth[::-1])
    reach = len(half) - 1
    assert np.flatnonzero(np.isnan(smooth)).tolist() == [*range(reach), *range(61 - reach, 61)]


def test_spencers_weights_come_from_his_repeated_sums():
    fifteen = np.array([-3, 3, 4, 3, -3]) / 4
    for length in (4, 4, 5):
        fifteen = np.convolve(fifteen, np.ones(length) / length)
    assert_allclose(ml.moving_average_weights("spencer15"), fifteen)


@pytest.mark.parametrize(
    ("window", "degree"), [(3, 1), (9, 1), (19, 3), ("spencer15", 3), ("spencer21", 3)]
)
def test_polynomials_survive_up_to_a_degree_and_no_further(window, degree):
    x = np.arange(-15.0, 16)
    assert np.nanmax(np.abs(ml.moving_average(x**degree, window) - x**degree)) < 1e-9
    assert np.nanmin(np.abs(ml.moving_average(x ** (degree + 1), window) - x ** (degree + 1))) > 0.5


@pytest.mark.parametrize(
    ("window", "bias", "variance"), [(3, 0.30, 33), (9, 1.83, 14), (19, -0.07, 16)]
)
def test_bias_on_a_gompertz_curve_and_variance_kept(window, bias, variance):
    rates = 1e-5 * 1.1 ** np.arange(60, 100)
    assert 100 * (ml.moving_average(rates, window)[20] / rates[20] - 1) == pytest.approx(
        bias, abs=0.005
    )
    assert round(100 * np.sum(ml.moving_average_weights(window) ** 2)) == variance
    assert ml.moving_average(rates, window, log=True)[20] == pytest.approx(rates[20])


def test_agrees_with_a_rolling_mean_across_gaps_and_along_any_axis():
    values = np.random.default_rng(0).random((30, 4))
    values[12, 1] = np.nan
    expected = pd.DataFrame(values).rolling(5, center=True).mean()
    assert_allclose(ml.moving_average(values, [0.2] * 5, axis=0), expected)
    assert_allclose(ml.moving_average(values.T, [0.2] * 5), expected.T)


def test_the_first_weight_belongs_to_the_youngest_age():
    assert_allclose(ml.moving_average([1, 2, 3], [1, 0, 0]), [np.nan, 1, np.nan])


def test_a_window_longer_than_the_values_fits_nowhere():
    assert_allclose(ml.moving_average([1, 2, 3], 9), [np.nan] * 3)


def test_a_table_is_never_averaged_across_an_absent_age_or_into_an_open_group():
    data = ml.MortalityData([90, 91, 92, 94, 95, 96, "97+"], mx=[0, 1, 2, 3, 4, 8, 9])
    assert_allclose(ml.moving_average(data, 3), [np.nan, 1, np.nan, np.nan, 5, np.nan, np.nan])


def test_the_nineteen_weights_with_a_positive_sign_at_lag_six_are_refused():
    weights = ml.moving_average_weights(19)
    weights[[3, 15]] *= -1
    with pytest.raises(ValueError, match="sum to one, but sum to 1.0512"):
        ml.moving_average(np.ones(30), weights)


@pytest.mark.parametrize(
    ("values", "window", "options", "message"),
    [
        ([1, 2, 3], 5, {}, "window must be one of"),
        ([1, 2, 3], None, {}, "window must be one of"),
        ([1, 2, 3], [], {}, "sum to one"),
        ([1, 2, 3], [0.5, 0.5], {}, "odd number"),
        ([1, 2, 3], [np.nan, 1, 0], {}, "finite"),
        ([1, 2, 3], [[1]], {}, "flat list"),
        ([1, np.inf, 3], 3, {}, "infinite"),
        (["a", "b"], 3, {}, "values must hold numbers"),
        (1.0, 3, {}, "one value for each age"),
        ([1, 0, 3], 3, {"log": True}, "zero deaths"),
        (ml.MortalityData(["80-84", "85-89"], mx=[0.1, 0.2]), 3, {}, "age group 80-84"),
    ],
)
def test_bad_input_is_refused_with_the_cause(values, window, options, message):
    with pytest.raises(ValueError, match=message):
        ml.moving_average(values, window, **options)


def test_a_frame_indexed_by_age_is_averaged_down_its_rows():
    rates = ml.crude_rates(ml.datasets.denmark().select(year=2010, sex="male", ages=(80, 90)))
    averaged = ml.moving_average(rates[["mx", "lower", "upper"]], 3)
    assert averaged[1, 0] == pytest.approx(rates["mx"].iloc[:3].mean())
