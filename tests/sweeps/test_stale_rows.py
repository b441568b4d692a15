"""A stored row is kept only if its point covers all that it depends on."""

import subprocess
import sys
from pathlib import Path

import pytest
from helpers import PAIRS

import emulator as em
from emulator.placement import unequal

SETTING = {"users": 3, "cache_fraction": "1/3", "out": "r.csv"}
pytestmark = pytest.mark.usefixtures("ccemu")


def test_a_function_is_measured_again():
    kept = [3]

    def mine(layout, demand):
        for a, b in [(0, 1), (0, 2), (1, 2)][: kept[0]]:
            yield [layout.subfile(demand[a], {b}), layout.subfile(demand[b], {a})]

    assert em.sweep(scheme=mine, **SETTING)[0]["failures"] == 0
    kept[0] = 2
    with pytest.warns(UserWarning, match="code of yours that may have changed"):
        assert em.sweep(scheme=mine, **SETTING)[0]["failures"] == 2


def test_a_changed_helper_is_noticed_and_an_unchanged_one_resumes(ccemu):
    Path("mine.py").write_text("from stale_helper import pairs\n")
    Path("stale_helper.py").write_text(PAIRS.replace("layout.users", "3"))
    sweep = "sweep -K 3 -q 1/3 --scheme mine.py:pairs --out r.csv --workers 1 --json"
    assert [ccemu(sweep).json["resumed"] for _ in range(2)] == [0, 1]
    Path("stale_helper.py").write_text(PAIRS.replace("layout.users", "2"))
    again = ccemu(sweep, status=1)
    assert (again.json["failures"], "measured again" in again.err) == (3, True)


def test_a_changed_placement_function_is_noticed():
    kind = [em.Centralized]

    def mine(users, files, cache_fraction):
        return kind[0](users, cache_fraction)

    assert em.sweep(placement=mine, scheme="coded", **SETTING)[0]["mean_rate"] == 1
    kind[0] = em.Prefix
    with pytest.warns(UserWarning, match="measured again"):
        assert em.sweep(placement=mine, scheme="coded", **SETTING)[0]["mean_rate"] == 2


def test_another_optimum_for_unequal_caches_is_another_point(monkeypatch):
    def point():
        return em.sweep(cache_sizes=[0.25, 0.75], scheme="unicast", file_size=8)[0]["point"]

    first, other = point(), unequal._Solution({2: 2, 3: 1}, 4)
    monkeypatch.setattr(unequal, "_solve", lambda sizes: other)
    assert point() != first


@pytest.mark.parametrize("sizes", ["0.1,0.9,0.1", "0.05,0.95", "0.2,0.2,0.9,0.7"])
def test_unequal_caches_are_full(ccemu, sizes):
    run = ccemu(f"run --json --cache-sizes {sizes} --scheme unicast,balanced").json
    total = run["files"] * run["file_bits"]
    assert [bits / total for bits in run["cache_bits"]] == list(map(float, sizes.split(",")))


def test_a_cached_helper_of_a_notebook_reaches_the_workers():
    script = PAIRS.replace("range(layout.users)", "range(count(layout.users))") + (
        "import functools, emulator as em\n"
        "count = functools.cache(lambda n: n and 1 + count(n - 1))\n"
        "rows = em.sweep(users=3, cache_fraction='1/3', zipf=1, rounds=4, scheme=pairs, "
        "workers=2)\n"
        "print(len(rows), rows[0]['failures'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1 0\n"
