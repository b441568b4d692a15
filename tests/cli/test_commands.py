"""`run`, `rates` and `verify`, as a user sees them."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from helpers import CCEMU, FORMULAS, SCHEMES


def test_every_user_gets_its_real_file(ccemu, files):
    finished = ccemu("run --library library --pattern 3,2,1,1 -q 0.1 --out received")
    names = [name for name, users in zip(files, (3, 2, 1, 1), strict=True) for _ in range(users)]
    written = {path: path.read_bytes() for path in Path("received").rglob("*") if path.is_file()}
    assert written == {
        Path("received", scheme, f"user-{user}", name): files[name]
        for scheme in SCHEMES
        for user, name in enumerate(names, 1)
    }
    assert "[bold]a b.txt ×3, café.pdf ×2" in finished.out
    for cause in ("Unequal files", "Rounding", "Zero padding"):
        assert cause in finished.out


def test_the_json_of_a_run(ccemu):
    run = ccemu("run -K 3 -q 1/3 -F 3000 --scheme coded --json").json
    (result,) = run["results"]
    assert set(result["seconds"]) == {"plan", "encode", "decode"}
    assert run.items() >= {
        "users": 3, "files": 3, "file_bits": 3000, "cache_fraction": "1/3", "seed": 0,
        "placement": "centralized", "demand": ["1", "2", "3"], "cache_bits": [3000] * 3,
        "cutset": 2 / 3, "lower_bound_bits": 3000,
    }.items()  # fmt: skip
    assert result.items() >= {
        "scheme": "coded", "bits": 3000, "messages": 3, "padding_bits": 0, "rate": 1.0,
        "theory": 1.0, "theory_exact": "1", "decoded": 3, "optimal": True,
    }.items()  # fmt: skip


def test_the_table(ccemu):
    out = ccemu("run -N 1000 --pattern 7,1,1 -q 0.1 -F 90").out
    assert re.search(r"adaptive +18 +225 +2\.5000 +2\.5000 +77\.7% +\+4\.2% +9/9", out)
    assert re.search(r"auto \(leaders\).* optimal +9/9", out)


@pytest.mark.parametrize("network", ["-K 7 -q 0.3", "-K 5 -M 2", "-K 3 -q 17% --placement prefix"])
def test_the_default_size_divides_evenly(ccemu, network):
    run = ccemu(f"run {network} --json")
    assert all(run.results[name]["rate"] == run.results[name]["theory"] for name in FORMULAS)
    assert run.json["notes"] == []


def test_costly_rounding_names_a_size_that_divides_evenly(ccemu):
    (size,) = re.findall(r"-F (\d+) divides evenly", ccemu("run -K 6 -q 0.25 -F 100").out)
    assert "Rounding" not in ccemu(f"run -K 6 -q 0.25 -F {size}").out


def test_a_random_placement_is_named_as_a_cause(ccemu):
    assert "Finite random placement" in ccemu("run -K 4 -q 0.3 --placement decentralized").out


def test_show_lists_caches_and_messages(ccemu):
    out = ccemu("run --demand A,B -q 1/2 -F 8 --scheme coded --show").out
    assert "user 1: A{1}, B{1}  (8 bits)" in out
    assert "A{2} ⊕ B{1} → users 1,2" in out


@pytest.mark.parametrize(
    ("options", "users", "files", "demand"),
    [
        ("--demand 1,1,5", 3, 5, "115"),
        ("--demand A,A,B", 3, 3, "112"),
        ("--pattern 2,1 -N 7", 3, 7, "112"),
        ("-K 4 -N 3", 4, 3, "1231"),
    ],
)
def test_what_is_left_out_is_filled_in(ccemu, options, users, files, demand):
    run = ccemu(f"run {options} -q 0.5 --scheme coded --json").json
    assert (run["users"], run["files"], "".join(run["demand"])) == (users, files, demand)


@pytest.mark.parametrize(
    ("size", "bits"), [("840", 840), ("64kbit", 64_000), ("7000B", 56_000), ("1MiB", 2**23)]
)
def test_sizes(ccemu, size, bits):
    assert ccemu(f"run -K 1 -q 0 -F {size} --scheme coded --json").json["file_bits"] == bits


@pytest.mark.parametrize(("fault", "users"), [("flip", [1, 2]), ("drop", [1, 2]), ("cache", [1])])
def test_a_fault_fails_the_run_and_names_the_users(ccemu, fault, users):
    command = f"run -K 3 -q 1/3 --scheme coded --fault {fault}"
    assert ccemu(f"{command} --json", status=1).results["coded"]["failed_users"] == users
    out = ccemu(f"{command} --out received", status=1).out
    assert [int(user) for user in re.findall(r"user (\d) did not get", out)] == users
    assert not Path("received/coded/user-1").exists()


def test_rates_for_a_network_too_large_to_run(ccemu):
    results = ccemu("rates --pattern 40,30,20,10 -q 0.06 --json").results
    assert results["coded"]["theory_exact"] == "94/7"
    assert results["leaders"]["theory"] < results["adaptive"]["theory"] < 4


def test_rates_agree_with_run(ccemu, files):
    network = "--library library --pattern 3,2,1,1 -q 0.2 --json"
    rates, run = ccemu(f"rates {network}").results, ccemu(f"run {network}").results
    assert list(rates) == FORMULAS
    assert all(rates[name]["theory_exact"] == run[name]["theory_exact"] for name in rates)


def test_verify_tries_every_demand(ccemu):
    verified = ccemu("verify -K 3 -N 4 -q 0.5 --json").json
    assert (verified["demands"], verified["deliveries"], verified["failures"]) == (64, 64 * 9, 0)


def test_verify_tries_each_pattern_when_demands_are_too_many(ccemu):
    finished = ccemu("verify -K 8 -q 1/8 --scheme coded,leaders --json")
    assert (finished.json["demands"], finished.json["exhaustive"]) == (22, False)
    assert "too many" in finished.err


def test_verify_notices_a_count_that_contradicts_its_formula(ccemu, monkeypatch):
    monkeypatch.setattr("emulator.schemes.simplified.largest_uncoded_size", lambda *_: 0)
    assert "its closed form is" in ccemu("verify -K 4 -q 1/4 --scheme simplified", status=1).out


def test_a_name_cannot_steer_the_terminal(ccemu, files):
    Path("library/\x1b[2J").touch()
    out = ccemu("run --library library -K 2 -q 0.5 --show").out
    assert "\x1b" not in out
    assert r"\x1b[2J" in out


def test_help_is_whole_and_in_panels(ccemu):
    commands = ccemu("--help").out.partition("Commands:")[2].strip().splitlines()
    assert len(commands) == 13
    assert not any(line.endswith("...") for line in commands)
    assert "--loss" in ccemu("run --help").out.partition("Lost packets:")[2]
    assert "CACHE is one user's cache file" in ccemu("decode --help").out


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["run -K 3 -q 1/3", "serve net --out -"])
def test_a_closed_pipe_ends_quietly_and_is_no_failed_verification(ccemu, command, unbuffered):
    ccemu("place -K 3 -q 1/3 --out net")
    reader, writer = os.pipe()
    os.close(reader)
    finished = subprocess.run(
        [*CCEMU, *command.split()],
        stdout=writer,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )
    os.close(writer)
    assert (finished.returncode, finished.stderr) == (141, b"")
