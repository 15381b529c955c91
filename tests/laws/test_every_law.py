"""Every law, with every general method."""

import math
import pickle
import sys

import numpy as np
import pytest
from scipy.integrate import quad

import mortality_lib as ml
from mortality_lib.laws.base import LAWS


class ReadersPerks(ml.Law):
    """Declares nothing but its formula."""

    a: float
    b: float
    d: float

    def hazard(self, x):
        return self.a * np.exp(self.b * x) / (1 + self.d * np.exp(self.b * x))


class ReadersScalar(ml.Law):
    """Works on one number at a time."""

    b: float
    mode: float

    def hazard(self, x):
        return self.b * math.exp(self.b * (x - self.mode))


OLD, WHOLE = np.arange(60.0, 106), np.arange(0.0, 100)
EXAMPLES = [
    ml.Gompertz(B=1e-5, C=1.11),
    ml.Makeham(A=0.003, B=2.7e-6, C=1.124),
    ml.Kannisto(B=3e-6, C=1.13),
    ml.Beard(B=2e-6, C=1.135, K=1.3),
    ml.GammaGompertz(B=2e-6, C=1.135, sigma2=0.15),
    ml.Logistic(A=0.004, B=5e-7, C=1.15, K=1.2),
    ml.CoaleKisker(a=-15.5, b=0.2, c=-0.00055),
    ml.Weibull(a=4e-21, b=10),
    ml.ModifiedMakeham(A=0.003, B=9e-7, C=1.146, d=0.02),
    ml.gm(0, 4)(b0=-5, b1=-0.14, b2=0.003, b3=-1.2e-5),
    ml.gm(1, 3)(a0=0.004, b0=-18, b1=0.25, b2=-0.0008),
    ml.gm(2, 2)(a0=0.001, a1=0.0003, b0=-13, b1=0.12),
    ml.Siler(A=0.0004, B=1e-5, C=1.11, D=0.02, E=1.5),
    ml.HeligmanPollard(A=5e-4, B=0.02, C=0.1, D=1e-3, E=10, F=20, G=5e-5, H=1.1),
    ReadersPerks(a=2e-6, b=0.125, d=3e-6),
    ReadersScalar(b=0.11, mode=87),
]


@pytest.fixture(params=EXAMPLES, ids=lambda law: law.name)
def law(request):
    return request.param


def ages_for(law):
    return WHOLE if isinstance(law, ml.Siler | ml.HeligmanPollard) else OLD


def integral(law, x, t):
    birthdays = np.arange(math.floor(x) + 1, x + t)
    return quad(law.hazard, x, x + t, points=birthdays, limit=200, epsabs=0, epsrel=1e-11)[0]


def test_the_examples_cover_the_library():
    own = {
        name
        for name, kind in LAWS.items()
        if kind.__module__.startswith("mortality_lib.")
        and kind.fittable
        and hasattr(sys.modules[kind.__module__], kind.__name__)  # not a docstring's example
    }
    named = {name for name in own if not name.startswith(("_", "gm("))}
    assert named - {law.name for law in EXAMPLES} == set()


@pytest.mark.parametrize(("x", "t"), [(0, 1), (0.25, 30), (65, 1), (80.5, 0.2), (70.3, 45)])
def test_cumulative_hazard_agrees_with_quadrature(law, x, t):
    assert law.cumulative_hazard(x, t) == pytest.approx(integral(law, x, t), rel=1e-8)


def test_no_time_means_no_risk(law):
    assert law.survival([60, 100], 0).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("method", "measure"),
    [
        ("mle", "exposure"),
        ("mle", "at_risk"),
        ("wls", "at_risk"),
        ("nm", "at_risk"),
        ("ls", "mx"),
    ],
)
def test_exact_rates_give_back_the_parameters_with_no_start(law, method, measure):
    age = ages_for(law)
    size = 1e5 * law.survival(age[0], age - age[0])
    columns = {
        "exposure": {"exposure": size, "deaths": size * law.hazard(age + 0.5)},
        "at_risk": {"at_risk": size, "deaths": size * law.qx(age)},
        "mx": {"mx": law.hazard(age + 0.5)},
    }
    fit = ml.fit(ml.MortalityData(age, **columns[measure]), type(law), method)
    assert fit.params == pytest.approx(law.params, rel=1e-5, abs=0)
    assert fit.at_bound == ()


def test_the_bootstrap_agrees_with_the_information_matrix(law):
    age = ages_for(law)
    exposure = 1e7 * law.survival(age[0], age - age[0])
    fit = ml.fit(ml.simulate(law, age, exposure=exposure, seed=0), law)
    bootstrap = fit.bootstrap(replications=200, seed=1)
    assert bootstrap.failures == 0
    # A standard deviation of 200 draws has a relative error of 5%.
    assert bootstrap.se == pytest.approx(fit.se, rel=0.2, abs=0)


def test_life_table_and_annuity_follow_from_the_hazard(law):
    years = np.arange(25)
    alive = np.exp(-np.cumsum([0, *(integral(law, 65 + k, 1) for k in years[:-1])]))
    lx = ml.life_table(law)["lx"].loc[65:89].to_numpy()
    assert lx / lx[0] == pytest.approx(alive, rel=1e-8)
    annuity = ml.annuity_due(law, age=65, interest=0.05, term=25)
    assert annuity == pytest.approx(alive @ 1.05**-years, rel=1e-8)


def test_arrays_of_parameters_give_a_curve_each(law):
    values = np.array(list(law.params.values()))
    rows = np.array([values, values * 1.01])
    both = law.with_parameters(rows.T[..., None])
    expected = [law.with_parameters(row).qx(OLD) for row in rows]
    assert both.qx(OLD) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("law", EXAMPLES[:-2], ids=lambda law: law.name)
def test_library_laws_survive_pickling(law):
    assert pickle.loads(pickle.dumps(law)) == law
