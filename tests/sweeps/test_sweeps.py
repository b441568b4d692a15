"""Sweeps and their results."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CCEMU, OWN, PAIRS
from scipy import stats

import emulator as em
from emulator.sweeps import averages, running

GIBBS = "sweep -K 4 -N 20 -q 0:0.5:0.25 --model gibbs --correlation 0.5,0.9 --rounds 30"
WITH_EVERYTHING = f"{GIBBS} --loss 0.1 --mtu 100B --scheme adaptive,unicast"


def test_results_load_in_pandas(ccemu):
    ccemu(f"{GIBBS} --scheme coded,adaptive --workers 1 --out results.csv")
    table = pd.read_csv("results.csv")
    figures = ["users", "files", "cache_fraction", "rounds", "correlation", "seed", "failures"]
    figures += ["mean_rate", "ci_low", "ci_high", "mean_theory", "mean_cutset", "mean_messages"]
    assert table[figures].select_dtypes("number").dropna().shape == (12, len(figures))
    assert list(table.cache_fraction[:6]) == [0, 0, 0.25, 0.25, 0.5, 0.5]
    assert list(table.mean_rate) == list(table.mean_theory)
    assert table.mean_rate.between(table.ci_low, table.ci_high).all()
    assert (table.groupby("correlation").mean_distinct.nunique() == 1).all()


@pytest.mark.filterwarnings("ignore:F = 200 bits")
def test_a_row_is_the_mean_of_real_deliveries():
    options = {"users": 4, "files": 6, "cache_fraction": "0.3", "seed": 5}
    (row,) = em.sweep(
        **options, placement="decentralized", file_size=200, zipf=1, rounds=50, scheme="coded"
    )
    network = em.Network(em.Library.random(6, 200, 5), em.Decentralized(4, "0.3", seed=5))
    reports = [network.deliver(demand) for demand in em.Zipf(4, 6, 1, seed=5).sample(50)]
    assert row["mean_rate"] == float(sum(report.rate for report in reports) / 50)
    assert row["mean_messages"] == sum(report.messages for report in reports) / 50


def test_intervals_allow_for_correlated_rounds():
    settings = {"users": 4, "files": 1000, "correlation": 0.98}
    (row,) = em.sweep(**settings, rounds=4000, cache_fraction=0, scheme="coded", file_size=1)
    distinct = [len(set(demand)) for demand in em.Gibbs(**settings).sample(4000).tolist()]
    if_independent = 1.96 * np.std(distinct) / 4000**0.5
    assert row["ci_high"] - row["mean_rate"] > 1.3 * if_independent


def test_lists_ranges_and_repeated_patterns(ccemu):
    command = (
        "sweep --pattern 2,2 --pattern 3,1 -q 1/4,1/2 -F 12:24:12 --placement centralized,prefix"
    )
    assert ccemu(f"{command} --scheme coded --workers 1 --json").json["points"] == 16


def test_theory_only_moves_no_bits(ccemu):
    (row,) = ccemu("sweep -K 60 -q 0.5 --scheme coded --theory-only --workers 1 --json").json[
        "rows"
    ]
    assert (row["mean_rate"], row["mean_theory"]) == (None, 30 / 31)


def test_the_number_of_workers_changes_nothing(ccemu):
    for workers in (1, 3):
        ccemu(f"{WITH_EVERYTHING} --workers {workers} --out {workers}.csv")
    assert Path("1.csv").read_text() == Path("3.csv").read_text()


def test_a_users_scheme_runs_in_parallel_and_is_no_formula(ccemu):
    Path("=mine.py").write_text(PAIRS)
    ccemu("sweep -K 3 -q 1/3 --zipf 0 --rounds 8 --scheme =mine.py:pairs --workers 2 --out r.csv")
    (row,) = pd.read_csv("r.csv").itertuples()
    assert (row.scheme, row.mean_rate) == ("'=mine.py:pairs", 1)


def test_a_scheme_that_workers_cannot_import_still_reaches_them():
    def everything(layout, demand):
        return (piece for file in set(demand) for piece in layout.subfiles(file))

    (row,) = em.sweep(users=2, cache_fraction=0.5, rounds=4, scheme=everything, workers=2)
    assert (row["mean_rate"], row["failures"]) == (2, 0)


def test_ones_own_placement_runs_in_parallel(ccemu):
    Path("own.py").write_text(OWN)
    command = "sweep -K 2 --placement own.py:halves,xor --scheme own.py:swap --zipf 0 --rounds 9"
    rows = ccemu(f"{command} --workers 2 --json").json["rows"]
    assert [(r["placement"], r["cache_files"], r["mean_rate"]) for r in rows] == [
        ("own.py:halves", 0.5, 1),
        ("xor", 0.5, 1),
    ]


def test_short_files_are_named_as_the_cause_and_one_random_placement_has_no_interval(ccemu):
    finished = ccemu("sweep -K 12 -N 12 -M 0,6 --placement decentralized --scheme coded --json")
    assert [row["ci_low"] for row in finished.json["rows"]] == [None, None]
    assert "F = 5,008 bits (the default). Finite random placement" in finished.json["notes"][0]
    assert "caches are empty" in ccemu("sweep -K 20 -q 1/2 -F 1kB --scheme coded").out


def test_a_long_sweep_says_how_long_and_why(ccemu, monkeypatch):
    monkeypatch.setattr(running, "SECONDS_BEFORE_A_FORECAST", 0)
    monkeypatch.setattr(running, "LONG_SECONDS", 0)
    said = ccemu("sweep -K 3 -q 1/3 --rounds 9 --scheme coded,greedy --workers 1").err
    assert (said.count("this will take about"), "greedy" in said) == (1, True)


def test_the_table_of_quantiles_is_students():
    assert pytest.approx(list(stats.t.ppf(0.975, range(1, 20)))) == list(averages.STUDENT)


WAITS_AT_FOUR_USERS = f"""{PAIRS}
import os, time

def slow(layout, demand):
    while layout.users == 4 and os.path.exists("wait"):
        time.sleep(0.01)
    return pairs(layout, demand)
"""


def test_a_killed_sweep_carries_on(ccemu):
    Path("slow.py").write_text(WAITS_AT_FOUR_USERS)
    Path("wait").touch()
    command = "sweep -K 2:5 -M 1 --scheme coded,slow.py:slow --workers 1 --out"
    results = Path("killed.csv")
    with subprocess.Popen([*CCEMU, *command.split(), results]) as sweep:
        while sweep.poll() is None and (
            not results.exists() or results.read_text().count("\n") < 5
        ):
            time.sleep(0.01)
        sweep.kill()
    Path("wait").unlink()
    assert ccemu(command, results, "--json").json["resumed"] == 2
    ccemu(command, "whole.csv")
    assert results.read_text() == Path("whole.csv").read_text()


def test_a_file_cut_anywhere_after_its_header_is_completed(ccemu):
    command = "sweep -K 3 -q 0,1/3 --scheme coded,leaders --workers 1 --out results.csv"
    ccemu(command)
    whole = Path("results.csv").read_text()
    for end in [*range(whole.index("\n"), len(whole), 47), len(whole) - 2, len(whole) - 1]:
        Path("results.csv").write_text(whole[:end])
        ccemu(command)
        assert Path("results.csv").read_text() == whole


@pytest.mark.parametrize(
    "other", ["-K 4 -q 1/3", "-K 3 -q 1/3 --seed 1", "-K 3 -q 1/3 --theory-only"]
)
def test_rows_of_another_sweep_are_not_mixed_in(ccemu, refusal, other):
    ccemu("sweep -K 3 -q 1/3 --workers 1 --out results.csv")
    before = Path("results.csv").read_text()
    assert "another sweep" in refusal(f"sweep {other} --out results.csv")
    assert Path("results.csv").read_text() == before


def test_a_file_of_something_else_is_left_alone(refusal):
    Path("notes.csv").write_text("a,b\n1,2\n")
    assert "not the results of a sweep" in refusal("sweep -K 3 -q 1/3 --out notes.csv")
    assert Path("notes.csv").read_text() == "a,b\n1,2\n"


def test_a_point_that_cannot_run_is_reported_and_the_rest_go_on(ccemu):
    finished = ccemu("sweep -K 2,60,4 -q 0.5 --scheme coded --workers 1 --json", status=2)
    assert [row["users"] for row in finished.json["rows"]] == [2, 4]
    assert "skipped users 60" in finished.err


def test_failures_are_counted(ccemu):
    Path("mine.py").write_text(PAIRS)
    finished = ccemu("sweep -K 4 -q 1/4,1/2 --scheme mine.py:pairs --workers 1 --json", status=1)
    assert [row["failures"] for row in finished.json["rows"]] == [0, 4]


@pytest.mark.parametrize(
    ("package", "options", "extra"),
    [
        ("distributed", "--scheduler 127.0.0.1:1", "cluster"),
        ("raptorq", "--repair fountain", "fountain"),
    ],
)
def test_a_missing_extra_is_named(refusal, monkeypatch, package, options, extra):
    monkeypatch.setitem(sys.modules, package, None)
    assert f"'.[{extra}]'" in refusal(f"sweep -K 3 -q 1/3 {options}")


@pytest.mark.filterwarnings("error")
def test_what_popular_chose_is_a_column_and_no_warning():
    rows = em.sweep(
        users=2, files=4, cache_files=1, zipf=1, rounds=5, placement="top", scheme="uncoded"
    )
    assert rows[0]["choice"] == "the top file whole"


@pytest.mark.parametrize("rounds", [5, 20])
def test_a_schemes_notes_are_given_however_the_rounds_are_delivered(ccemu, rounds):
    said = ccemu(f"sweep --pattern 5,2,2 -q 0.1 --scheme greedy --rounds {rounds}").out
    assert "Greedy sent the plan of balanced" in said


def test_t_is_an_axis_and_the_rows_have_their_subfiles():
    rows = em.sweep(users=[4, 6], t="1:2", scheme="coded")
    assert [(row["t"], row["cache_fraction"], row["subfiles"]) for row in rows] == [
        (1, 1 / 4, 4),
        (2, 2 / 4, 6),
        (1, 1 / 6, 6),
        (2, 2 / 6, 15),
    ]
    by_t = em.plot(em.sweep(users=4, t="0:4", scheme="coded"))
    assert "t = KM/N" in by_t.get_supxlabel() + by_t.axes[0].get_xlabel()


def test_t_counts_caches_and_goes_with_every_command(ccemu, refusal):
    assert ccemu("run --access shared:3,2,1 -t 1 --json").json["cache_fraction"] == "1/3"
    assert ccemu("rates -K 10 -t 1.5 --json").json["cache_fraction"] == "3/20"
    assert ccemu("search -N 2 -K 2 -t 1/2 --rate 2 --json").json["cache_files"] == 0.5
    cases = ccemu("compare -K 4 -N 8 --zipf 0 -t 1,2 --rounds 20 --json --out c.svg").json["cases"]
    assert [case["cache_files"] for case in cases] == [2, 4]
    assert "all 4 caches" in refusal("run -K 4 -t 5")
    assert "give only one" in refusal("run -K 4 -t 1 -q 1/4")


def test_subfiles_of_closed_forms_are_left_out_where_no_number_holds_them():
    rows = em.sweep(users=[10, 2000], cache_fraction="1/2", scheme="coded", theory_only=True)
    assert [row["subfiles"] for row in rows] == [252, None]
