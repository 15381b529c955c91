"""Saikia and Borah's comparison of four laws, rerun on raw counts and on the agencies' tables."""

from pathlib import Path

import pandas as pd

from mortality_lib.comparison import compare, saikia_borah
from mortality_lib.data import MortalityData
from mortality_lib.populations import pool
from mortality_lib.progress import progress
from mortality_lib.reading import read
from mortality_lib.studies.catalogue import study
from mortality_lib.studies.sources import AGENCIES, HMD

# HMD has no Singapore, and has England only together with Wales.
COUNTRIES = ["AUS", "CAN", "GBRTENW", "GBR_NP", "HKG", "ISR", "JPN", "NZL_NP", "POL"]
SEXES = ["female", "male"]


@study(HMD)
def ten_populations_counts(hmd: Path) -> pd.DataFrame:
    """Saikia and Borah's four laws, ranked on HMD's counts for nine of their ten populations.

    HMD has no Singapore, and England and Wales stand in for England. One row for each country,
    sex, ``law`` and three-year period (year) from 2001 to 2012. As in the paper, the ages are
    85–100 and the parameters are unbounded. A fit that fails has no figures.

    - ``delta_aic``, ``rank_aic``: the gap in AIC to the best law, and the rank by AIC, after
      Poisson maximum likelihood.
    - ``dispersion``: that fit's Pearson statistic over its degrees of freedom.
    - ``rmse``, ``rank_rmse``: the paper's criterion, after least squares on the crude rates.
    """
    data = read(hmd, country=COUNTRIES, series="counts", layout="1x1", cohort=False)
    old = data.select(sex=SEXES, ages=(85, 100))
    periods = (pool(old.select(year=(y, y + 2)), over="year") for y in range(2001, 2011, 3))
    tables = [table for period in periods for table in period.tables()]
    return _stack([(table.key, rank_laws(table)) for table in progress(tables, "Nine populations")])


@study(AGENCIES)
def ten_populations_tables(agencies: Path) -> pd.DataFrame:
    """Saikia and Borah's procedure on the life tables of England, the UK and Singapore.

    The paper does not say which years it used, so there is a row for each country, sex, ``law``
    and table (year) that lies within 2003–2013. The ages are 85–100, or 85–99 for Singapore,
    whose tables end with the open group 100+. The rates are rounded to four decimals, as the
    paper's seem to have been. A fit that fails has no figures.

    - ``a``, ``b``: the first two parameters, in standardised age.
    - ``rmse``, ``rank``: the paper's criterion, and the law's rank by it.
    """
    sheets = [f"{first}-{first + 2}" for first in range(2003, 2012)]
    published = {
        "England": read(agencies / "ons-england.xlsx", sheet=sheets),
        "United Kingdom": read(agencies / "ons-uk.xlsx", sheet=sheets),
        "Singapore": read(agencies / "singapore.csv").select(year=(2003, 2013)),
    }
    return _stack(
        [
            (
                {"country": country, "year": str(table.key["year"]), "sex": table.key["sex"]},
                saikia_borah(table, decimals=4).table[["a", "b", "rmse", "rank"]],
            )
            for country, data in published.items()
            for table in data.select(sex=SEXES).tables()
        ]
    )


def rank_laws(table: MortalityData) -> pd.DataFrame:
    """Work out one table's rows of :func:`ten_populations_counts`, indexed by law."""
    squares = saikia_borah(table).table
    likelihood = compare(table, list(squares.index), bounded=False)
    return likelihood[["delta_aic", "dispersion"]].assign(
        rank_aic=likelihood["rank"], rmse=squares["rmse"], rank_rmse=squares["rank"]
    )


def _stack(parts: list[tuple[dict[str, object], pd.DataFrame]]) -> pd.DataFrame:
    rows = (key | row for key, laws in parts for row in laws.reset_index().to_dict("records"))
    return pd.DataFrame(rows)
