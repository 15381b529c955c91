"""Every old-age law on every Danish table, and on HMD's from 1950, at ages 80 and over.

A fit may converge, report a bound, or be refused with a message. It fails *silently* if it is
worse than a law nested in it, or if scipy, starting from it, finds a higher likelihood nearby.
"""

import os
from collections.abc import Iterator, Sequence
from itertools import product
from time import process_time

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import kl_div

import mortality_lib as ml
from mortality_lib.arguments import Array
from mortality_lib.progress import progress
from mortality_lib.studies.sources import HMD

LAWS = [
    "gompertz",
    "makeham",
    "kannisto",
    "beard",
    "gamma_gompertz",
    "logistic",
    "coale_kisker",
    "weibull",
    "modified_makeham",
    "gm(1,2)",
    "gm(1,3)",
]
MARGIN = 1e-4  # in log-likelihood


def danish_tables() -> list[ml.MortalityData]:
    """Each year and sex."""
    return list(ml.datasets.denmark().select(ages=(80, None)).tables())


def hmd_tables() -> list[ml.MortalityData]:
    """Each population, sex and year from 1950."""
    data = ml.read(HMD.path()).select(sex=["female", "male"], ages=(80, None))
    return [table for table in data.tables() if table.key["year"] >= 1950]


def gain_by_scipy(fit: ml.Fit) -> float:
    """How much log-likelihood an independent optimiser can add to a Poisson fit."""
    law, data = fit.law, fit.data
    values = np.array(list(law.params.values()))
    logged = np.array([name in law.positive for name in law.params])

    def deviance_residuals(point: Array) -> Array:
        moved = law.with_parameters(np.where(logged, np.exp(point), point))
        expected = data.exposure * moved.hazard(data.age + 0.5)
        size = np.sqrt(2 * np.maximum(kl_div(data.deaths, expected), 0))
        return np.sign(data.deaths - expected) * size

    bounds = np.array([law.bounds.get(name, (-np.inf, np.inf)) for name in law.params]).T
    with np.errstate(all="ignore"):
        start = np.where(logged, np.log(values), values)
        found = least_squares(deviance_residuals, start, bounds=bounds, x_scale="jac", max_nfev=30)
        return float((deviance_residuals(start) ** 2).sum() / 2 - found.cost)


def sweep(tables: Sequence[ml.MortalityData], laws: Sequence[str]) -> pd.DataFrame:
    """A row for each table and law: what happened, how long it took, and any shortfall."""
    rows = {}
    for table, law in progress(product(tables, laws), "Fitting", len(tables) * len(laws)):
        began = process_time()
        try:
            fit = ml.fit(table, law)
        except ml.FitError:
            rows[table.title, law] = ("refused", process_time() - began, np.nan, np.nan)
        else:
            outcome = "bound" if fit.at_bound else "converged"
            rows[table.title, law] = (
                outcome,
                process_time() - began,
                fit.loglik,
                gain_by_scipy(fit),
            )
    index = pd.MultiIndex.from_tuples(rows, names=["table", "law"])
    frame = pd.DataFrame(rows.values(), index, ["outcome", "seconds", "loglik", "shortfall"])
    loglik = frame["loglik"].unstack()
    nested = {law: loglik[[law, *(n for n in laws if ml.nesting(law, n))]] for law in laws}
    behind = pd.DataFrame({law: nested[law].max(axis=1) - loglik[law] for law in laws})
    shortfall = np.maximum(frame["shortfall"], behind.stack().reindex(index))
    return frame.assign(silent=(frame["outcome"] != "refused") & ~(shortfall < MARGIN))


def report() -> Iterator[tuple[str, str, str, bool | None]]:
    """Sweep the Danish tables, and HMD's if they are at hand."""
    tables = danish_tables()
    if os.environ.get(HMD.variable):
        tables += hmd_tables()
    else:
        yield "HMD", f"left out, because {HMD.variable} is not set", "", None
    for law, rows in sweep(tables, LAWS).groupby("law", sort=False):
        counts = rows["outcome"].value_counts()
        converged, bound, refused = (counts.get(k, 0) for k in ("converged", "bound", "refused"))
        silent = rows["silent"].sum()
        yield (
            f"{law}, {len(rows):,} tables",
            f"{converged:,} converged, {bound:,} at a bound, {refused} refused, {silent} silent "
            f"failures; {1000 * rows['seconds'].mean():.1f} ms a fit",
            "no silent failure, none refused",
            bool(silent == 0 and refused == 0),
        )
