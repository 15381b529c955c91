"""A seeded sample of the sweep that ``benchmarks/convergence.py`` runs in full."""

import random
from dataclasses import replace

import numpy as np
import pytest

import mortality_lib as ml
from benchmarks.convergence import LAWS, MARGIN, danish_tables, gain_by_scipy, hmd_tables, sweep


def assert_sound(tables, laws):
    found = sweep(tables, laws)
    assert len(found) == len(tables) * len(laws)
    assert found.index[found["silent"] | (found["outcome"] == "refused")].tolist() == []


def test_danish_tables():
    assert_sound(random.Random(0).sample(danish_tables(), 15), LAWS)


@pytest.mark.usefixtures("hmd_dir")
def test_hmd_tables():
    assert_sound(random.Random(0).sample(hmd_tables(), 40), LAWS)


@pytest.mark.parametrize(
    ("country", "year", "law"),
    [("CZE", 1955, "gm(1,3)"), ("USA", 1988, "gm(2,2)")],
    ids=["nearly singular information", "falling exponential"],
)
def test_tables_that_are_hard_for_scoring(hmd_dir, country, year, law):
    table = ml.read(hmd_dir, country=country).select(year=year, sex="female", ages=(80, None))
    assert_sound([table], ["makeham", law])


@pytest.mark.parametrize(
    ("law", "rates", "stopped"),
    [
        ("gm(1,2)", 0.1 + 0.01 * np.arange(20) - 5e-5 * np.arange(20) ** 2, "a0"),
        ("modified_makeham", [0.1] * 3 + [0.2] * 17, "d"),
    ],
    ids=["rates with no upward bend", "rates that jump at the joining age"],
)
def test_a_parameter_that_would_run_away_stops_at_its_bound(law, rates, stopped):
    table = ml.MortalityData(range(80, 100), deaths=1e4 * np.array(rates), exposure=[1e4] * 20)
    assert stopped in ml.fit(table, law).at_bound
    with pytest.raises(ml.FitError):
        ml.fit(table, law, bounded=False)


def test_the_check_notices_a_fit_that_stopped_early(women):
    fit = ml.fit(women, "beard")
    early = replace(fit, law=replace(fit.law, B=fit.law.B * 1.001))
    assert gain_by_scipy(early) == pytest.approx(fit.loglik - early.loglik, rel=1e-3)
    assert gain_by_scipy(early) > MARGIN
