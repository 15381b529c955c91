"""One table that ranks laws by how well they fit."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from mortality_lib.comparison.candidates import (
    OLD_AGE_LAWS,
    Laws,
    Populations,
    Row,
    fit_options,
    for_each_table,
    label_laws,
    loss,
    require_comparable,
    tabulate,
    try_fit,
)
from mortality_lib.data import MortalityData
from mortality_lib.estimation import Fit, FitError
from mortality_lib.laws import find_law
from mortality_lib.laws.catalogue import LawLike

_BY_LIKELIHOOD = [
    *("parameters", "ages", "likelihood", "loglik", "aic", "delta_aic", "weight", "bic"),
    *("deviance", "df", "dispersion", "qaic"),
]
_BY_SQUARES = ["parameters", "ages", "sse", "df", "rmse"]


def compare(
    data: Populations | Sequence[Fit],
    laws: Laws | None = None,
    method: str | None = None,
    *,
    weights: str | None = None,
    likelihood: str | None = None,
    bounded: bool = True,
) -> pd.DataFrame:
    """Fit several laws to the same ages in the same way, and rank them.

    Laws are ranked within each table, never across tables. A law that cannot be fitted gets a
    row that says why, and the others go on.

    Parameters
    ----------
    data
        One table, data with many, or a list or dict of either. It may instead be a list of
        fits, with no other argument; they are refused unless their ages, data, method and error
        model are the same.
    laws
        Names, classes or instances. The default is Gompertz, Makeham, Kannisto, Beard, logistic,
        Coale–Kisker and Weibull.
    method
        As for ``fit``. The default is ``"mle"`` for counts and ``"ls"`` for rates alone.
    weights, likelihood, bounded
        As for ``fit``.

    Returns
    -------
    pandas.DataFrame
        A row for each law, in the order given. For many tables the index also holds their
        country, year and sex, and ``population`` for a list or dict. Every row has
        ``parameters``, ``ages`` (how many were used), ``df``, ``rank``, ``note`` and a
        ``status``: ``"ok"``, ``"at bound"`` or ``"failed"``.

        Maximum likelihood ranks by ``aic``, and adds ``likelihood``, ``loglik``, ``delta_aic``
        (the gap to the best), ``weight`` (Akaike's), ``bic`` (whose sample size is the number of
        ages), ``deviance``, ``dispersion`` (Pearson's statistic over ``df``) and ``qaic``. That is
        AIC with the log-likelihood divided by the table's least dispersion, if it exceeds 1.
        A law that is listed under two names shares one weight between them.

        Least squares ranks by ``rmse``, which is √(``sse`` / ``df``). Here, as in Saikia and
        Borah's paper, a parameter that stops at a bound uses no degree of freedom.

    Examples
    --------
    >>> from mortality_lib.datasets import denmark
    >>> women = denmark().select(year=2010, sex="female", ages=(80, 97))
    >>> table = compare(women, ["gompertz", "kannisto"])
    >>> print(f"{table.loc['gompertz', 'aic']:.1f}")
    173.7
    """
    if _are_fits(data):
        if any(option is not None for option in (laws, method, weights, likelihood)) or not bounded:
            raise ValueError("a list of fits is compared as it is: give no other argument")
        require_comparable(data)
        made = label_laws([fitted.law for fitted in data])
        return _rank(made, dict(zip(made, data, strict=True)), data[0].method)
    candidates = label_laws(OLD_AGE_LAWS if laws is None else laws)

    def one_table(table: MortalityData) -> pd.DataFrame:
        options = fit_options(table, method, weights, likelihood)
        fits = {
            label: try_fit(table, law, bounded=bounded, **options)
            for label, law in candidates.items()
        }
        return _rank(candidates, fits, options["method"])

    return for_each_table(data, one_table, "Comparing")  # type: ignore[arg-type]


def _are_fits(data: Any) -> TypeGuard[Sequence[Fit]]:
    return isinstance(data, Sequence) and bool(data) and all(isinstance(f, Fit) for f in data)


def _rank(
    laws: Mapping[str, LawLike], fits: Mapping[str, Fit | FitError], method: str
) -> pd.DataFrame:
    rows: dict[str, Row] = {}
    distinct: dict[str, Fit] = {}
    twins: dict[str, str] = {}
    for label, fitted in fits.items():
        law = find_law(laws[label])
        rows[label] = {"parameters": len(law.parameter_names)}
        if isinstance(fitted, FitError):
            rows[label] |= {"status": "failed", "note": str(fitted)}
        else:
            twin = next((name for name in distinct if _one_fit(distinct[name], fitted)), label)
            distinct.setdefault(twin, fitted)
            twins[label] = twin
            rows[label] |= _measure(fitted) | _remarks(fitted, twin if twin != label else None)
    if method != "mle":
        return tabulate(rows, _BY_SQUARES, by="rmse")
    table = tabulate(rows, _BY_LIKELIHOOD, by="aic")
    table["delta_aic"] = table["aic"] - table["aic"].min()
    names = pd.Series(twins, dtype=object)
    support = np.exp(-table["delta_aic"] / 2) / names.map(names.value_counts())
    table["weight"] = support / support.sum()
    dispersion = np.fmax(table["dispersion"].min(), 1)
    table["qaic"] = -2 * table["loglik"] / dispersion + 2 * table["parameters"].astype(float)
    return table


def _one_fit(first: Fit, second: Fit) -> bool:
    """Whether two fits are one law under two names. Their bounds may have kept them apart."""
    forms = {one.law.same_as or type(one.law) for one in (first, second)}
    age = first.data.age
    return len(forms) == 1 and np.allclose(first.law.hazard(age), second.law.hazard(age), 1e-3, 0)


def _measure(fitted: Fit) -> Row:
    ages = len(fitted.data)
    df = ages - len(fitted.params)
    if fitted.method != "mle":
        df += len(fitted.at_bound)
        rmse = np.sqrt(fitted.sse / df) if df else np.nan
        return {"ages": ages, "sse": fitted.sse, "df": df, "rmse": rmse}
    squares, variance = (fitted.data.deaths - fitted.expected) ** 2, fitted.variance
    pearson = np.sum(squares[variance > 0] / variance[variance > 0])
    return {
        "ages": ages,
        "likelihood": fitted.likelihood,
        "loglik": fitted.loglik,
        "aic": fitted.aic,
        "bic": fitted.bic,
        "deviance": loss(fitted, fitted.data),
        "df": df,
        "dispersion": pearson / df if df else np.nan,
    }


def _remarks(fitted: Fit, twin: str | None) -> Row:
    notes = []
    if fitted.at_bound:
        notes.append(", ".join(f"{name} = {fitted.params[name]:g}" for name in fitted.at_bound))
    if twin:
        notes.append(f"{twin} under another name")
    if len(fitted.data) == len(fitted.params):
        notes.append("as many parameters as ages")
    if fitted.omitted:
        notes.append(f"left out {', '.join(fitted.omitted)}")
    return {"status": "at bound" if fitted.at_bound else "ok", "note": "; ".join(notes)}
