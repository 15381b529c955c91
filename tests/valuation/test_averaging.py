"""Values from fitted laws, and their average."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import mortality_lib as ml

MEN = ml.datasets.denmark().select(year=2010, sex="male", ages=(80, 98))
FITS = [ml.fit(MEN, law) for law in ("gompertz", "kannisto")]


def hazard_at_105(law):
    return law.hazard(105)


class Cubic(ml.Law):
    k: float

    def hazard(self, x):
        return self.k * (x / 100) ** 3


@pytest.mark.parametrize(
    "law", ["makeham", "logistic", "gamma_gompertz", "coale_kisker", "weibull", Cubic]
)
def test_any_fit_and_its_bootstrap_can_be_valued(law):
    fit = ml.fit(MEN, law)
    hazards = [quad(fit.law.hazard, 80, 80 + t)[0] for t in range(30)]
    expected = np.sum(1.03 ** -np.arange(30.0) * np.exp(-np.array(hazards)))
    assert ml.annuity_due(fit, 80, 0.03, max_age=110) == pytest.approx(expected)
    bootstrap = fit.bootstrap(20, seed=0)
    last = type(fit.law)(**bootstrap.params.iloc[-1])
    values = ml.annuity_due(bootstrap, 80, 0.03, max_age=110)
    assert values[-1, 0] == pytest.approx(ml.annuity_due(last, 80, 0.03, max_age=110))


def test_average_and_its_spread():
    average = ml.model_average(FITS, hazard_at_105, seed=0)
    weight = 1 / (1 + np.exp(FITS[1].loglik - FITS[0].loglik))
    first, second = (fit.law.hazard(105) for fit in FITS)
    assert average.value == pytest.approx(weight * first + (1 - weight) * second)
    assert average.between == pytest.approx(np.sqrt(weight * (1 - weight)) * abs(first - second))
    bands = [fit.band([105]).iloc[0] for fit in FITS]
    delta_method = np.array([(band["upper"] - band["lower"]) / 3.92 for band in bands])
    assert_allclose(average.table["se"], delta_method, rtol=0.1)
    within = [weight, 1 - weight] @ delta_method**2
    assert average.se == pytest.approx(np.sqrt(within + average.between**2), rel=0.1)
    assert "weighted by AIC" in repr(average)
    ax = average.plot()
    assert ax.lines[-1].get_xdata()[0] == average.value
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        f"Gompertz ({weight:.0%})",
        f"Kannisto ({1 - weight:.0%})",
        "Average",
    ]


def test_bic_charges_more_for_a_parameter():
    fits = [FITS[0], ml.fit(MEN, "beard")]
    odds = [
        np.divide(
            *ml.model_average(fits, hazard_at_105, criterion=c, replications=2, seed=0).table.weight
        )
        for c in ("aic", "bic")
    ]
    assert odds[1] / odds[0] == pytest.approx(np.sqrt(19) / np.e)


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        ([ml.fit(MEN.select(ages=(85, 98)), "beard")], "different ages"),
        ([ml.fit(MEN, "beard", likelihood="binomial")], "different error models"),
        ([ml.fit(MEN, "beard", "ls")], "maximum likelihood"),
        ([ml.fit(MEN, "beard"), ml.fit(MEN, "gamma_gompertz")], "count twice"),
    ],
)
def test_fits_that_cannot_be_weighed_together_are_refused(others, cause):
    with pytest.raises(ValueError, match=cause):
        ml.model_average([*FITS, *others], hazard_at_105)


def test_a_quantity_that_collapses_the_bootstrap_is_refused():
    with pytest.raises(ValueError, match="must give an array"):
        ml.model_average(FITS, lambda law: np.mean(law.hazard(105)), replications=10)


def test_a_quantity_that_picks_one_replication_is_refused():
    fit = ml.fit(ml.datasets.denmark().select(year=2010, sex="male", ages=(80, 97)))
    with pytest.raises(ValueError, match="along the last axis"):
        ml.model_average(fit, lambda law: law.hazard([80, 85])[0], replications=20, seed=0)
