"""Exported files, opened with other readers than ours as well as with ours."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mortality_lib as ml

both_kinds = pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
RISKY = ["=1+1", "+45 12", "-x", "@home", "\t=1", "'=1"]
HARMLESS = ["007", "1-4", "1e5", "#N/A", "Sønderø", 'a "b", c', "two\nlines"]


def women():
    return ml.datasets.denmark().select(year=2010, sex="female", ages=(80, 97))


@both_kinds
@pytest.mark.parametrize(
    "make",
    [
        lambda: ml.datasets.denmark().select(year=(2009, 2010), ages=(90, 99)),
        lambda: ml.datasets.usa().select(year=2019, ages=(100, 110)),
        lambda: ml.datasets.denmark_population().select(year=2010, ages=(90, 99)),
        lambda: ml.MortalityData(["0", "1-4", "5+"], [1, np.nan, 1 / 3], at_risk=[9, 8, 1 / 3]),
        lambda: ml.MortalityData([105, 106], mx=[1.125, 1e-7], year=1900, cohort=True),
        lambda: ml.MortalityData([80], [1], [9.125], country="=Sønderø", year="1980-1989"),
        lambda: ml.MortalityData([80], [1], [3], mx=[0.33], population=[4], extras={"ex": [7]}),
    ],
)
def test_data_reads_back_to_the_last_digit(tmp_path, name, make):
    data = make()
    ml.export(data, tmp_path / name)
    again = ml.read(tmp_path / name)
    pd.testing.assert_frame_equal(again.to_frame(), data.to_frame(), check_exact=True)
    assert (again.likelihood, again.cohort) == (data.likelihood, data.cohort)


def test_text_stays_text_in_a_workbook(tmp_path):
    texts = [*RISKY, *HARMLESS]
    ml.export(pd.DataFrame({"=name": texts, "value": -1.5}), tmp_path / "out.xlsx")
    names, values = openpyxl.load_workbook(tmp_path / "out.xlsx").active.columns
    assert [(cell.value, cell.data_type) for cell in names] == [(t, "s") for t in ["=name", *texts]]
    assert {cell.value for cell in values[1:]} == {-1.5}


def test_no_cell_of_a_csv_file_is_a_formula(tmp_path):
    ml.export(pd.DataFrame({"=name": [*RISKY, *HARMLESS], "value": -1.5}), tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as stream:
        names, values = zip(*csv.reader(stream), strict=True)
    assert list(names) == [f"'{text}" for text in ["=name", *RISKY]] + HARMLESS
    assert set(values[1:]) == {"-1.5"}


def test_each_result_gets_a_sheet(tmp_path):
    fit = ml.fit(women(), "gompertz")
    closed = ml.close_table(women(), fit.law, join=95)
    ranking = ml.compare(women(), ["gompertz", "kannisto"])
    results = {"Law": fit.law, "Fit": fit, "Laws": ranking, "Closed": closed, "Notes": "a\nb"}
    ml.export(results | {"Table": closed.table}, path := tmp_path / "out.xlsx")
    book = pd.read_excel(path, sheet_name=None, index_col=0)
    assert list(book) == [*results, "Table"]
    assert book["Law"]["value"].to_dict() == dict(fit.params)
    assert book["Laws"]["aic"].to_dict() == ranking["aic"].to_dict()
    assert book["Table"]["ex"].to_dict() == closed.table["ex"].to_dict()
    assert fit.params["C"] == pytest.approx(book["Fit"].loc["C"].iloc[0], rel=1e-5)
    assert ml.read(path, sheet="Table").mx.tolist() == closed.table["mx"].tolist()


@pytest.mark.parametrize(
    ("results", "name", "words"),
    [
        ("text", "out.pdf", "ends in .csv or .xlsx"),
        ("text", "absent/out.csv", "create the folder"),
        ({}, "out.xlsx", "nothing to write"),
        ({"a": "x", "b": "y"}, "out.csv", "one table"),
        ({"a/b": "x"}, "out.xlsx", "cannot name a sheet"),
        ({"a": "x", "A": "y"}, "out.xlsx", "cannot name a sheet"),
        (["\x07"], "out.xlsx", "control character"),
        (3, "out.csv", "cannot export"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, results, name, words):
    with pytest.raises(ValueError, match=words):
        ml.export(results, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_complete_table_is_written_with_its_rows(tmp_path):
    closed = ml.close_table(women(), ml.Gompertz(B=1e-5, C=1.11), join=95)
    ml.export(closed, path := tmp_path / "out.xlsx")
    assert ml.read(path).mx.tolist() == closed.table["mx"].tolist()


def test_a_law_is_written_with_its_settings(tmp_path):
    law = ml.ModifiedMakeham(A=0.001, B=1e-6, C=1.1, d=0.02, x0=90)
    ml.export(law, path := tmp_path / "out.csv")
    assert ml.ModifiedMakeham(**pd.read_csv(path, index_col=0)["value"]) == law


def test_arguments_the_wrong_way_round_are_named():
    with pytest.raises(ValueError, match="it comes second"):
        ml.export("out.csv", women())


def test_an_abridged_life_table_is_not_read_as_single_ages_in_silence(tmp_path):
    women = ml.datasets.denmark().select(year=2010, sex="female")
    ml.export(ml.life_table(ml.group_ages(women)), tmp_path / "abridged.csv")
    with pytest.warns(ml.ReadingWarning, match="the ages go up by 5"):
        ml.read(tmp_path / "abridged.csv")
