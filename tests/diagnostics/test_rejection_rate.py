"""Size and power in bulk: against the single tests, and against their stated levels."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import mortality_lib as ml
from mortality_lib import experiments
from mortality_lib.diagnostics import ratios, verdicts

MEN = experiments.yue_populations()["Sweden, men"]
WOMEN = ml.datasets.denmark().select(year=2010, sex="female", ages=(80, 97))
DANISH_LAW = ml.fit(WOMEN, "gompertz").law
SETTINGS = {
    "binomial, sparse at the top": (MEN.data, MEN.law),
    "poisson": (WOMEN, DANISH_LAW),
    "small": (ml.scale(WOMEN, 0.02), DANISH_LAW),
    "grouped": (ml.group_ages(WOMEN, 3, 80), DANISH_LAW),
}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize(
    ("test", "level"), [("calibrated", 0.05), ("calibrated", 0.2), ("chi_square", 0.05)]
)
def test_size_is_the_stated_level(setting, test, level):
    found = ml.rejection_rate(
        *SETTINGS[setting], test, samples=3000, replications=199, level=level, seed=0
    )
    low, high = found.interval(0.999)
    assert found.failures == 0 and low < level < high


def test_size_of_yues_test_falls_as_replications_grow():
    men = experiments.yue_populations(top_age=100)["Sweden, men"]
    few, many = (ml.rejection_rate(men.data, men.law, replications=r, seed=0) for r in (100, 1000))
    assert 0.1 < few.rate < 0.2 and 0 < many.rate < 0.015


def test_stopping_early_changes_no_verdict(monkeypatch):
    """Give the shortcut and the plain method the very same draws, and compare set by set."""
    rng, step = np.random.default_rng(0), np.ones(29)
    size = np.broadcast_to(MEN.at_risk, (300, 30))
    deaths = MEN.simulate_deaths(300, seed=1)
    redrawn, _ = ratios.draw_deaths(rng, deaths / size, size, "binomial", 150)
    drawn = ratios.yearly_ratios(ratios.crude_hazard(redrawn, size, "binomial"), step)
    stages = [2, 40, 150]
    plain = np.array(
        [
            np.greater(*ratios.intersection(np.fmin.reduce(drawn[:r]), np.fmax.reduce(drawn[:r])))
            for r in stages
        ]
    )

    # Each cell's place rides along in the fraction of its size, so that its draws can be found.
    tagged = size + np.arange(size.size).reshape(size.shape) / 1e9
    used = np.zeros(300, dtype=int)

    def replay(rng, rate, size, likelihood, batch):
        sets, ages = np.divmod(np.rint(size % 1 * 1e9).astype(int), 30)
        rows = used[sets] + np.arange(batch)[:, None]
        used[sets] += batch
        return redrawn[rows, sets, ages], np.rint(size)

    monkeypatch.setattr(ratios, "draw_in_runs", replay)
    quick = verdicts.bootstrap_verdicts(deaths, tagged, "binomial", step, stages, rng)
    assert quick.tolist() == plain.tolist() and 20 < plain[-1].sum() < 280


@pytest.mark.parametrize("likelihood", ["binomial", "poisson"])
def test_draws_in_runs_have_the_right_moments(likelihood):
    rate, size = np.array([[0.1, 0.5], [0.3, 0.2]]), np.array([[1000.0, 8], [50, 400]])
    deaths, _ = ratios.draw_in_runs(np.random.default_rng(0), rate, size, likelihood, 100_000)
    variance = size * rate * (1 - rate if likelihood == "binomial" else 1)
    assert deaths.mean(axis=0) == pytest.approx(size * rate, rel=0.01)
    assert deaths.var(axis=0) == pytest.approx(variance, rel=0.02)


def test_one_run_gives_the_size_at_several_numbers_of_replications():
    both = ml.rejection_rate(WOMEN, DANISH_LAW, samples=3000, replications=[300, 30], seed=0)
    alone = ml.rejection_rate(WOMEN, DANISH_LAW, samples=3000, replications=30, seed=1)
    few = both.after(30)
    assert few.rate == pytest.approx(alone.rate, abs=3 * np.hypot(few.se, alone.se))
    assert both.rate == both.after(300).rate < few.rate and (both.verdicts <= few.verdicts).all()
    with pytest.raises(ValueError, match="after 100 replications"):
        both.after(100)


@pytest.mark.parametrize(("test", "level"), [("pretest", None), ("calibrated", 0.05)])
def test_power_matches_a_loop_of_single_tests(test, level):
    truth = DANISH_LAW.hazard(WOMEN.age + 0.5) * np.where(WOMEN.age == 90, 1.12, 1)
    deaths = np.random.default_rng(0).poisson(WOMEN.exposure * truth, (400, 18))
    loop = [
        ml.pretest(WOMEN.replace(deaths=row), 99, seed, level=level).rejected
        for seed, row in enumerate(deaths, start=1)
    ]
    bulk = ml.rejection_rate(WOMEN, deaths, test, replications=99, seed=1000).verdicts
    only_loop, only_bulk = int(np.sum(loop > bulk)), int(np.sum(loop < bulk))
    assert only_loop + only_bulk < 100 and 0.2 < bulk.mean() < 0.8
    assert stats.binomtest(only_loop, only_loop + only_bulk).pvalue > 0.001


@pytest.mark.parametrize("statistic", ["pearson", "deviance"])
@pytest.mark.parametrize("law", ["gompertz", MEN.law])
def test_chi_square_verdicts_are_those_of_the_single_test(law, statistic):
    deaths, options = MEN.simulate_deaths(60, seed=2), {"statistic": statistic, "level": 0.4}
    tables = [MEN.data.replace(deaths=row) for row in deaths]
    loop = [
        ml.goodness_of_fit(one, ml.fit(one, law) if law == "gompertz" else law, **options).rejected
        for one in tables
    ]
    bulk = ml.rejection_rate(MEN.data, deaths, "chi_square", law=law, **options)
    assert bulk.verdicts.tolist() == loop


def test_power_follows_the_noncentral_chi_square():
    truth = ml.Gompertz(B=1.03 * DANISH_LAW.B, C=DANISH_LAW.C)
    shift = 0.03**2 * WOMEN.deaths.sum()
    power = stats.ncx2.sf(stats.chi2.isf(0.05, 18) / 1.03, 18, shift / 1.03)
    found = ml.rejection_rate(WOMEN, truth, "chi_square", law=DANISH_LAW, samples=5000, seed=0)
    assert found.rate == pytest.approx(power, abs=3 * found.se)


def test_the_three_steps_reject_when_either_test_does():
    deaths = MEN.simulate_deaths(400, seed=3)
    first, second, both = (
        ml.rejection_rate(MEN.data, deaths, test, replications=100, seed=0).verdicts
        for test in ("pretest", "chi_square", "check_gompertz")
    )
    assert both.tolist() == np.maximum(first, second).tolist()


@pytest.mark.parametrize("test", ["pretest", "calibrated", "chi_square"])
def test_data_sets_that_cannot_be_tested_are_counted(test):
    lives = ml.MortalityData(WOMEN.age, exposure=WOMEN.exposure)
    found = ml.rejection_rate(lives, [WOMEN.deaths, 0 * WOMEN.deaths], test, seed=0)
    assert (found.tested, found.failures, found.rate) == (1, 1, 0)
    assert "not tested" in repr(found)


@pytest.mark.parametrize("rejections", [0, 7, 50])
def test_interval_matches_scipy(rejections):
    found = ml.RejectionRate("pretest", 1.0 * (np.arange(50) < rejections), {})
    assert found.interval() == pytest.approx(tuple(stats.binomtest(rejections, 50).proportion_ci()))
    ax = found.plot()
    assert ax.lines[0].get_ydata()[-1] == rejections / 50
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "t"}, "test must"),
        ({"law": "makeham"}, "only test Gompertz"),
        ({"truth": np.ones(18)}, "shape"),
        ({"truth": -np.ones((2, 18))}, "negative"),
        ({"truth": np.zeros((2, 18))}, "none of the data sets"),
        ({"samples": 0}, "samples"),
        ({"replications": []}, "replications"),
        ({"replications": [100, 1]}, "replications"),
        ({"test": "calibrated", "replications": [99, 199]}, "replications"),
        ({"test": "chi_square", "min_expected": -1}, "min_expected"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        ml.rejection_rate(WOMEN, **options)


def test_a_fit_stands_for_its_law_and_check_gompertz_takes_no_known_law():
    fit = ml.fit(ml.datasets.denmark().select(year=2010, sex="male", ages=(80, 97)))
    options = {"test": "chi_square", "samples": 200, "seed": 0}
    assert (
        ml.rejection_rate(fit.data, fit, **options).rate
        == ml.rejection_rate(fit.data, fit.law, **options).rate
    )
    with pytest.raises(ValueError, match="check_gompertz fits the law"):
        ml.rejection_rate(fit.data, fit, "check_gompertz", law=fit.law)
