"""The formulas as printed, how the laws are related, and what they refuse."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import mortality_lib as ml

X = np.array([30.0, 65, 90, 110])
RISING = 2e-6 * 1.13**X


@pytest.mark.parametrize(
    ("law", "printed"),
    [
        (ml.Gompertz(2e-6, 1.13), RISING),
        (ml.Makeham(0.01, 2e-6, 1.13), 0.01 + RISING),
        (ml.Kannisto(2e-6, 1.13), RISING / (1 + RISING)),
        (ml.Beard(2e-6, 1.13, 0.7), RISING / (1 + 0.7 * RISING)),
        (ml.Perks(0.01, 2e-6, 1.13, 0.7), (0.01 + 1.007 * RISING) / (1 + 0.7 * RISING)),
        (ml.CoaleKisker(-15, 0.2, -5e-4), np.exp(-15 + 0.2 * X - 5e-4 * X**2)),
        (ml.Weibull(4e-21, 10), 4e-21 * X**10),
        (ml.gm(2, 2)(0.01, 1e-4, -10, 0.1), 0.01 + 1e-4 * X + np.exp(-10 + 0.1 * X)),
        (ml.gm(2, 0)(0.01, 1e-4), 0.01 + 1e-4 * X),
        (ml.Siler(0.01, 2e-6, 1.13, 0.1, 0.05), 0.1 * np.exp(-0.05 * X) + 0.01 + RISING),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_hazards_are_the_printed_formulas_in_real_age(law, printed):
    assert law.hazard(X.tolist()) == pytest.approx(printed, rel=1e-12, abs=0)


def test_heligman_pollard_gives_the_odds_of_dying():
    law = ml.HeligmanPollard(A=5e-4, B=0.01, C=0.1, D=1e-3, E=10, F=20, G=5e-5, H=1.1)
    odds = 5e-4 ** ((X + 0.01) ** 0.1) + 1e-3 * np.exp(-10 * np.log(X / 20) ** 2) + 5e-5 * 1.1**X
    assert law.qx(X) / law.px(X) == pytest.approx(odds)


def test_gompertz_lifetimes_are_scipys():
    law = ml.Gompertz(B=1e-5, C=1.11)
    lifetime = stats.gompertz(c=1e-5 / np.log(1.11), scale=1 / np.log(1.11))
    assert law.survival(0, X) == pytest.approx(lifetime.sf(X))
    assert law.density(0, X) == pytest.approx(lifetime.pdf(X))
    grid = np.arange(60, 110, 0.001)
    assert law.modal_age == pytest.approx(grid[lifetime.pdf(grid).argmax()], abs=0.001)
    assert law.hazard(70 + law.doubling_time) == pytest.approx(2 * law.hazard(70))
    assert ml.Gompertz.from_mode(law.modal_age, law.b).params == pytest.approx(law.params)


def test_gamma_gompertz_is_a_mixture_of_gompertz_lives():
    frailty = stats.gamma(1 / 0.2, scale=0.2)
    risk = ml.Gompertz(2e-6, 1.13).cumulative_hazard(0, 100)
    mixed = quad(lambda z: np.exp(-z * risk) * frailty.pdf(z), 0, np.inf)[0]
    law = ml.GammaGompertz(2e-6, 1.13, 0.2)
    assert law.survival(0, 100) == pytest.approx(mixed)
    assert law.to_beard().hazard(X) == pytest.approx(law.hazard(X))


def test_coale_kisker_peaks_where_it_says():
    law, grid = ml.CoaleKisker(-20.5, 0.32, -0.00125), np.arange(200)
    assert law.peak_age == pytest.approx(law.hazard(grid).argmax())
    assert ml.CoaleKisker(-10, 0.1, 0).peak_age == np.inf


def test_integrals_hold_where_their_closed_forms_divide_by_zero():
    assert ml.Gompertz(B=0.1, C=1).cumulative_hazard(80, 5) == pytest.approx(0.5)
    assert ml.Beard(B=0.25, C=1, K=1).cumulative_hazard(80, 5) == pytest.approx(1)
    assert ml.Weibull(a=2, b=-1).cumulative_hazard(10, 10) == pytest.approx(2 * np.log(2))


def test_nobody_outlives_a_hazard_that_explodes():
    assert ml.Beard(B=1e-5, C=1.11, K=-1).survival(80, 40) == 0


@pytest.mark.parametrize("kind", [ml.Makeham, ml.Beard, ml.GammaGompertz, ml.Logistic, ml.Siler])
def test_the_declared_values_give_the_nested_law(kind):
    general = {"A": 0.01, "B": 2e-6, "C": 1.13, "K": 0.7, "sigma2": 0.1, "D": 0.02, "E": 0.1}
    for simpler, fixed in kind.nested.items():
        values = general | {name: value for name, value in fixed.items() if value is not None}
        outer, inner = (k(*(values[name] for name in k.parameter_names)) for k in (kind, simpler))
        assert outer.hazard(X) == pytest.approx(inner.hazard(X))
        assert outer.qx(X) == pytest.approx(inner.qx(X))


@pytest.mark.parametrize(
    ("larger", "smaller", "expected"),
    [
        ("logistic", "gompertz", (2, 2, True)),
        ("logistic", "gamma_gompertz", (1, 1, True)),
        ("gamma_gompertz", "kannisto", (1, 0, True)),
        ("coale_kisker", "gompertz", (1, 0, True)),
        ("gm(1,3)", "makeham", (1, 0, True)),
        ("siler", "makeham", (2, 1, False)),
        ("beard", "gamma_gompertz", None),
        ("gompertz", "makeham", None),
        ("kannisto", "gompertz", None),
        ("logistic", "gm(1,2)", None),  # GM(1,2) may have a negative constant.
    ],
)
def test_nesting(larger, smaller, expected):
    assert ml.nesting(larger, smaller) == expected


def test_free_parameters_lie_on_no_boundary():
    assert ml.nesting("logistic", "gm(1,2)", bounded=False) == (1, 0, True)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("Perks", ml.Logistic), ("Coale–Kisker", ml.CoaleKisker), ("log-quadratic", ml.CoaleKisker)],
)
def test_names_may_be_written_as_in_prose(name, kind):
    assert ml.find_law(name) is kind


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ml.Gompertz(B=-1, C=1.1), "B must be a positive number"),
        (lambda: ml.Makeham(A=np.nan, B=1, C=1.1), "A must be a finite number"),
        (lambda: ml.Gompertz(B="1e-5", C=1.1), "B must be a number"),
        (lambda: ml.Gompertz(1e-5, 1.1).survival(80, -1), "t must not be negative"),
        (lambda: ml.Kannisto(1e-5, 1.1).survival(80, np.inf), "t must be a finite"),
        (lambda: ml.Gompertz(1e-5, 0.9).doubling_time, "needs C > 1"),
        (lambda: ml.GammaGompertz(1, 1.1, 1).to_beard(), "no Beard form"),
        (lambda: ml.gm(1, 1), "same constant"),
        (lambda: ml.gm(0, 0), "no terms"),
        (lambda: ml.find_law("gompetz"), "unknown; choose .*gompertz"),
        (lambda: ml.find_law(3), "law must be a name"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_law_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        ml.Gompertz(1e-5, 1.1).B = 1
