"""The chapter "Your own data" runs on other files when only its settings change."""

import re
import warnings

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mortality_lib as ml
from book_tools.chapters import chapter_paths, code_cells, read, solutions

TRUTH = ml.Gompertz(B=2e-5, C=1.105)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the chapter up to its exercises, and return its variables and its saved table."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    notebook = read(chapter_paths(["13"])[0])
    notebook.cells = notebook.cells[: next(solutions(notebook)).cells.start]

    def run_with(path, **settings):
        names = {}
        with matplotlib.rc_context({"backend": "agg"}), warnings.catch_warnings():
            warnings.simplefilter("ignore", ml.ReadingWarning)
            for cell in code_cells(notebook):
                exec(re.sub(r"(?m)^ex\.Explorer", "explorer = ex.Explorer", cell.source), names)
                if cell.source.startswith("PATH ="):
                    names |= {"PATH": str(path), **settings}
        explorer = names["explorer"]
        assert explorer.frame([len(c.values) - 1 for c in explorer.controls.values()]).reading
        return names, pd.read_excel(names["WORKBOOK"], "Life table", index_col="age")

    return run_with


def simulated(ages, births, seed=0):
    exposure = (births * TRUTH.survival(0, ages + 0.5)).round(2)
    return np.random.default_rng(seed).poisson(exposure * TRUTH.hazard(ages + 0.5)), exposure


def test_an_hmd_folder(run, save):
    ages, lines = np.arange(111), {"Deaths": [], "Exposures": []}
    for year in (2000, 2001):
        for rows, values in zip(lines.values(), simulated(ages, 1e5, year), strict=True):
            rows += [f"{year} {x}{'+' * (x == 110)} {v} {v} {2 * v}" for x, v in enumerate(values)]
    for name, rows in lines.items():
        head = [f"Northland, {name} (period 1x1)", "", "Year Age Female Male Total"]
        path = save("\n".join(head + rows), f"hmd/{name}_1x1.txt")
    names, table = run(path.parent)
    assert names["one"].key == {"country": "Northland", "year": 2001, "sex": "female"}
    assert table.loc[65, "ex"] == pytest.approx(ml.life_expectancy(TRUTH, 65), abs=0.1)


def test_a_small_scheme_s_workbook_with_no_year_or_sex(run, save):
    ages = np.arange(70, 96)
    deaths, lives = simulated(ages, 400)
    rows = np.column_stack([ages, deaths, np.ceil(lives + deaths / 2)]).tolist()
    names, table = run(save({"Scheme": [["Age", "Deaths", "Number at risk"], *rows]}))
    assert (names["first"], names["last"], table.index[-1]) == (80, 95, 110)
    assert table.loc[70, "ex"] == pytest.approx(ml.life_expectancy(TRUTH, 70), abs=1)


def test_a_csv_file_of_rates_alone(run, save):
    rows = [f"{x};{TRUTH.qx(x):.6f}".replace(".", ",") for x in range(50, 101)]
    names, table = run(save("\n".join(["Age;qx", *rows])), LAW="gompertz")
    assert names["test"] == names["graduation"] == names["NO_COUNTS"]
    assert table.loc[100, "ex"] == pytest.approx(ml.life_expectancy(TRUTH, 100), rel=0.03)


def as_csv(*columns, head="age,deaths,exposure"):
    return "\n".join([head, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_a_tiny_scheme_gets_a_table_and_no_clean_bill_of_health(run, save):
    ages = np.arange(60, 100)
    names, table = run(save(as_csv(ages, *simulated(ages, 130))))
    assert names["checks"]["Large kinks: the chosen table"] == "too few deaths to check"
    assert table.loc[65, "ex"] == pytest.approx(ml.life_expectancy(TRUTH, 65), abs=2)


def test_a_misprint_that_leaves_few_deaths_is_a_kink(run, save):
    ages = np.arange(60, 100)
    deaths, exposure = simulated(ages, 6000)
    deaths[ages == 85] = 2
    names, _ = run(save(as_csv(ages, deaths, exposure)))
    assert re.search(r"-\d\.\d at 85", names["checks"]["Large kinks: the chosen table"])


def test_a_range_of_years_is_pooled_and_the_tested_spline_is_the_table_s(run, save):
    ages, years = np.tile(np.arange(100), 3), np.repeat([2017, 2018, 2019], 100)
    deaths, exposure = simulated(ages, 2e4)
    path = save(as_csv(years, ages, deaths, exposure, head="year,age,deaths,exposure"))
    names, table = run(path, YEAR=(2018, 2019))
    assert names["one"].deaths.sum() == deaths[years > 2017].sum()
    assert table.loc[1:79, "mx"].to_numpy() == pytest.approx(names["smooth"].mx[:79])


def test_the_workbook_never_replaces_the_source(run, save):
    ages = np.arange(70, 96)
    rows = np.column_stack([ages, *simulated(ages, 4000)]).tolist()
    path = save({"Scheme": [["Age", "Deaths", "Exposure"], *rows]})
    before = path.read_bytes()
    with pytest.raises(ValueError, match="would replace your data"):
        run(path, WORKBOOK=str(path))
    assert path.read_bytes() == before


def test_grouped_ages_are_refused_in_words(run, save):
    with pytest.raises(ValueError, match="single years of age"):
        run(save("age,deaths,exposure\n80-84,50,900\n85-89,60,500\n90+,70,300"))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("hmd", {"OPTIONS": {"country": "SWE"}, "SEX": "male", "LAST_AGE": 110}),
        ("agencies/ons-uk.xlsx", {"OPTIONS": {"sheet": "2018-2020"}}),
        ("agencies/cdc-wonder.txt", {}),
    ],
)
def test_the_publishers_files(run, shared_data, name, settings):
    names, table = run(shared_data / name, **settings)
    crude = names["one"].select(ages=(65, 79))
    surviving = table.loc[80, "lx"] / table.loc[65, "lx"]
    assert surviving == pytest.approx(np.prod(1 - crude.qx), rel=0.01)
