"""Whatever could overturn a verdict stands in it."""

import runpy
from pathlib import Path

import pytest

import emulator as em

COMPARE = "compare -K 8 --file-column url --json --trace"

pytestmark = pytest.mark.usefixtures("misread_files")


def cautions(found):
    assert all(caution["text"] in found["verdict"] for caution in found["cautions"])
    return {caution["kind"]: caution["text"] for caution in found["cautions"]}


def test_unused_sizes_are_named_and_overturn_it(ccemu):
    found = ccemu(f"{COMPARE} sizes.csv -q 0.1").json
    assert (found["unit"], found["cases"][0]["pays"]) == ("requests", True)
    assert "counts requests" in found["verdict"]
    assert "--size-column bytes" in cautions(found)["sizes"]
    assert "unknown; add --time-column time" in cautions(found)["wait"]
    assert found["cases"][0]["wait_seconds"] is None
    found = ccemu(f"{COMPARE} sizes.csv -q 0.1 --size-column bytes").json
    assert (found["unit"], found["cases"][0]["pays"]) == ("bytes", False)
    assert list(cautions(found)) == ["wait"]


def test_parts_of_objects_are_named_and_overturn_it(ccemu):
    said = cautions(ccemu(f"{COMPARE} ranges.csv -q 0.25").json)["ranges"]
    assert "status 206" in said
    assert "--file-column range" in said
    found = ccemu(f"{COMPARE} ranges.csv -q 0.25 --file-column range").json
    assert (found["cases"][0]["pays"], list(cautions(found))) == (False, ["wait"])


@pytest.mark.parametrize("size", ["0.25", "0.1,0.25", "0,1"])
def test_the_wait_is_in_every_kind_of_verdict(ccemu, size):
    found = ccemu(f"{COMPARE} slow.csv --time-column time -q {size}").json
    assert found["cases"][0]["wait_seconds"] == {"median": 7 * 3600, "p95": 7 * 3600}
    assert "A round takes 7 hours" in cautions(found)["wait"]


def test_statuses_are_a_caution(ccemu):
    found = ccemu("compare -K 1 -q 0.5 --json --trace statuses.log --file-column url").json
    assert "7 of 12" in cautions(found)["statuses"]


@pytest.mark.parametrize(
    ("step", "said"),
    [(10, "200 MB for 200 requests. A"), (1000, "requests, or 86.8 MB against 86.8 MB a day")],
)
def test_traffic_is_in_bytes_and_for_a_day_only_on_a_long_log(step, said):
    log = {
        "url": range(400),
        "bytes": [10**6] * 400,
        "time": range(10**9, 10**9 + 400 * step, step),
    }
    columns = {"file_column": "url", "size_column": "bytes", "time_column": "time"}
    found = em.compare(trace=log, users=2, cache_files="10MB", **columns)
    assert found["cases"][0]["cache_files"] == 10
    assert said in found["verdict"].splitlines()[0]


def sent(found):
    return {result["strategy"]: result["bytes"] for result in found["results"]}


ON_THE_CLOCK = "--time-column time --user-column client --size-column bytes"


def test_a_plain_server_sends_once_for_a_window(ccemu):
    found = ccemu(f"{COMPARE} window-batch.csv {ON_THE_CLOCK} --window 100s -q 0.25").json
    assert (sent(found)["none"], sent(found)["top"]) == (160e6, 120e6)
    assert sent(found)["centralized"] == pytest.approx(120e6, rel=1e-3)
    assert not found["cases"][0]["pays"]
    assert "top 480 kbit/s" in found["verdict"]


def test_a_listening_lru_cache_is_a_rival(ccemu):
    found = ccemu(f"{COMPARE} lan-party.csv {ON_THE_CLOCK} --window 10s -M 30MB").json
    assert (sent(found)["listening-lru"], sent(found)["top"]) == (89e6, 800e6)
    assert found["verdict"].startswith("Coding does not beat the best plain cache (listening-lru)")


@pytest.mark.parametrize(("window", "none", "top"), [(30, 33.7, 23), (300, 11.6, 8.8)])
def test_the_manuals_log_gives_the_figures_of_a_separate_count(ccemu, window, none, top):
    runpy.run_path(str(Path(__file__).parents[2] / "scenarios/web_log.py"))
    options = f"{ON_THE_CLOCK} --keep status=200 -M 500MB --window {window}s"
    found = sent(ccemu(f"{COMPARE} access.log {options}").json)
    # That count cut the halves a little otherwise, and its `top` held whole files alone.
    assert (found["none"], found["top"]) == pytest.approx((none * 1e9, top * 1e9), rel=0.02)
    assert found["centralized"] < found["none"]


@pytest.mark.parametrize(
    ("command", "memory"),
    [
        ("run -K 2 -N 4 -F 1kB -M 2kB", [2]),
        ("rates -K 2 -N 4 -F 1kB -M 4kbit", [0.5]),
        ("sweep -K 2 -N 4 -F 1kB -M 0:2kB:1kB --scheme coded", [0, 1, 2]),
        ("run -K 2 --library library -M 3267B", [2]),
    ],
)
def test_a_cache_in_bytes(ccemu, files, command, memory):
    found = ccemu(f"{command} --json").json
    assert [row["cache_files"] for row in found.get("rows", [found])] == memory


def test_a_cache_in_bytes_on_a_log(ccemu):
    log = "-K 8 --trace sizes.csv --file-column url --size-column bytes -M 10MB"
    assert "(M = 10 MB)" in ccemu(f"compare {log}").out
    assert "does best at cache size 10 MB:" in ccemu(f"compare {log},1MB").out
    assert ccemu(f"sweep {log} --scheme balanced --json").json["failures"] == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run -K 2 -M 1GB", "needs the files' sizes"),
        ("run -K 2 -F 1kB -M 1GB", "all the files are only 2 kB"),
        ("sweep -K 2 -F 1kB -M 1:2kB", "needs units throughout"),
    ],
)
def test_a_cache_in_bytes_is_refused_with_its_cause(refusal, command, cause):
    assert cause in refusal(command)
