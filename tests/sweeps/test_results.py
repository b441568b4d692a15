"""A results file resumes after a spreadsheet has saved it, and an edit never passes as measured."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import DATA, SAVED_AS

from emulator.sweeps.results import read_results
from emulator.sweeps.rows import FIRST_COLUMNS

SWEEP = "sweep -K 4 -N 20 -q 0:0.625:0.125 --zipf 0.8 --rounds 40 --scheme coded,leaders --json"
SMALL = "sweep -K 3 -q 0:1:1/3 --zipf 1 --rounds 20 --scheme leaders --out r.csv --json"


@pytest.mark.parametrize(
    ("name", "kept"), [("blankrow", 5), ("percent", 5), ("thousands", 5), ("round2", 0)]
)
def test_results_of_the_first_release_that_a_spreadsheet_saved(ccemu, name, kept):
    shutil.copy(DATA / f"misread/results_{name}.csv", "r.csv")
    before = Path("r.csv").read_bytes()
    assert bool(ccemu("plot r.csv --out r.svg").err) == (not kept)
    resumed = ccemu(f"{SWEEP} --out r.csv").json
    assert resumed["resumed"] == kept
    for row, fresh in zip(resumed["rows"], ccemu(SWEEP).json["rows"], strict=True):
        assert [row[n] for n in FIRST_COLUMNS] == pytest.approx([fresh[n] for n in FIRST_COLUMNS])
    assert kept or Path("r.edited-1.csv").read_bytes() == before


@pytest.mark.parametrize("form", SAVED_AS)
def test_what_plots_resumes(ccemu, form):
    ccemu(SMALL)
    table = pd.read_csv("r.csv").iloc[::-1, ::-1].assign(Mine="=look")
    text = table.to_csv(sep=";", decimal=",", index=False, float_format="%.10g")
    Path("r.csv").write_bytes(SAVED_AS[form](text))
    assert ccemu(SMALL).json["resumed"] == 4
    assert {row["Mine"] for row in read_results(Path("r.csv"))} == {"=look"}


@pytest.mark.parametrize(
    "column", ["mean_rate", "mean_theory", "failures", "cache_fraction", "rounds"]
)
def test_an_edited_row_is_measured_again(ccemu, column):
    rows = ccemu(SMALL).json["rows"]
    table = pd.read_csv("r.csv")
    table.loc[1, column] += 1
    table.to_csv("r.csv", index=False)
    finished = ccemu(SMALL)
    assert (finished.json["resumed"], "was edited" in finished.err) == (3, True)
    assert finished.json["rows"][1] == rows[1]


def test_a_refusal_leaves_the_file_untouched(ccemu, refusal):
    ccemu(SMALL)
    Path("r.csv").write_text(text := Path("r.csv").read_text().replace(",20,", ",twenty,"))
    assert "rounds is 'twenty'" in refusal(SMALL)
    assert (Path("r.csv").read_text(), len(list(Path().iterdir()))) == (text, 1)
