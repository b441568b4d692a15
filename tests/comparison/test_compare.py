"""`compare`, and the logs that it and the sweeps learn from."""

import random
from pathlib import Path

import pytest

import emulator as em
from emulator.comparison import trial

LOG = "--trace log.csv --file-column url --time-column time"


def write_log(requests):
    rows = [f"{time},{user},/{url},{size}\n" for time, user, url, size in requests]
    random.Random(0).shuffle(rows)
    Path("log.csv").write_text("time,user,url,bytes\n" + "".join(rows))


def skewed(count, seed, start=0):
    draw = random.Random(seed)
    urls = draw.choices(range(1, 31), [1 / n for n in range(1, 31)], k=count)
    return [(start + 2 * n, f"u{draw.randrange(9)}", url, 100 * url) for n, url in enumerate(urls)]


def rates(finished):
    return {result["strategy"]: result["rate"] for result in finished.json["results"]}


@pytest.mark.slow
def test_the_rates_agree_with_the_exact_means(ccemu):
    finished = ccemu("compare -K 8 -N 100 -M 10 --zipf 0.8 --rounds 2000 --json")
    results = {result["strategy"]: result for result in finished.json["results"]}
    assert [name for name, r in results.items() if not r["measured"]] == [
        "lru",
        "s3fifo",
        "listening",
        "listening-lru",
    ]
    for strategy, exact in {"top": 4.369, "centralized": 4.214, "popular": 3.940}.items():
        result = results[strategy]
        assert abs(result["rate"] - exact) < 2 * (result["ci_high"] - result["rate"])
        assert result["saving"] == 1 - result["rate"] / results["none"]["rate"]
    assert finished.json["verdict"].startswith("Coding beats the best plain cache (top): popular")


def test_it_says_when_coding_does_not_pay(ccemu):
    printed = ccemu("compare -K 8 -N 1000 -M 50 --zipf 1.2 --rounds 100").out
    assert "\nCoding does not beat the best plain cache (top)" in printed


def test_a_log_small_enough_to_count(ccemu):
    write_log((time, "u", url, 1) for time, url in enumerate("aaab" + "aabb"))
    finished = ccemu(f"compare {LOG} -K 2 -M 1 --json")
    fixed = {"none": 1, "lru": 1, "top": 0.5, "centralized": 0.5, "popular": 0.5}
    assert rates(finished) == fixed | {"s3fifo": 1, "listening": 1, "online": 1, "listening-lru": 1}
    assert (finished.json["requests"], finished.json["left_out"]) == (8, 0)


@pytest.mark.parametrize(
    "more", ["", "--user-column user", "--user-column user --window 9s --size-column bytes"]
)
def test_changing_the_rest_cannot_change_the_placement(ccemu, more):
    seen = []
    for rest in (
        skewed(200, 1, 400),
        [(t, u, 31 - url, 100 * (31 - url)) for t, u, url, _ in skewed(200, 2, 400)],
    ):
        write_log(
            [
                *skewed(170, 0),
                *((340 + 2 * n, "u0", n + 1, 100 * n + 100) for n in range(30)),
                *rest,
            ]
        )
        found = ccemu(f"compare {LOG} -K 4 -q 0.2 {more} --json").json
        assert (found["requests"], found["left_out"], found["cases"][0]["measured_requests"]) == (
            400,
            0,
            200,
        )
        seen.append([(result["choice"], result["rate"]) for result in found["results"]])
    assert [choice for choice, _ in seen[0]] == [choice for choice, _ in seen[1]]
    assert seen[0][2][1] < 0.8 * seen[1][2][1]  # Top still holds what was popular at first.


def test_a_window_makes_a_round_of_the_requests_within_it(ccemu):
    write_log([(0, "a", 1, 1), (3, "b", 2, 1), (9, "a", 3, 1), (10, "b", 1, 1), (60, "a", 2, 1)])
    ccemu(f"demands {LOG} --user-column user --spread --window 10s --out rounds.csv")
    assert Path("rounds.csv").read_text().split()[1:] == ["/1,/2", "/3,-", "-,/1", "/2,-"]
    command = f"sweep {LOG} --user-column user --window 1s,10s,2min -q 0 --scheme coded --json"
    assert [(r["window"], r["rounds"]) for r in ccemu(command).json["rows"]] == [
        (1, 5),
        (10, 4),
        (120, 3),
    ]


def test_sizes_give_lengths_in_proportion(ccemu):
    write_log([(0, "a", "big", 3000), (1, "a", "big", 3000), (2, "a", "small", 1000)])
    (row,) = ccemu(f"sweep {LOG} --size-column bytes -K 1 -q 0 -F 200B --scheme coded --json").json[
        "rows"
    ]
    assert (row["file_bits"], row["bits"]) == (1600, pytest.approx(8 * (300 + 300 + 100) / 3))


def test_a_sweep_learns_only_where_a_placement_needs_it(ccemu):
    write_log(skewed(80, 0))
    command = f"sweep {LOG} -K 4 -q 1/4 --scheme balanced --json --placement"
    assert [row["rounds"] for row in ccemu(command, "centralized").json["rows"]] == [20]
    assert [row["rounds"] for row in ccemu(command, "centralized,top").json["rows"]] == [10, 10]


@pytest.mark.parametrize("ranged", ["-q 0:0.2:0.1", "-q 0.1 --window 2s,8s"])
def test_a_range_is_drawn(ccemu, ranged):
    write_log(skewed(200, 0))
    assert " cases" in ccemu(f"compare {LOG} -K 3 {ranged} --out figure.svg").out
    assert "lru (counted)" in Path("figure.svg").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-K 4 -q 0.1", "add --zipf"),
        ("-K 4 --zipf 1", "add -q"),
        ("-K 4 -q 0.1 --zipf 1 --copies 5", "at most 4"),
        ("-K 4,8 -q 0.1 --zipf 1", "one value of -K"),
        ("-K 4 -q 0.1 --zipf 1 --out a.png", "one range"),
    ],
)
def test_refusals(refusal, options, cause):
    assert cause in refusal(f"compare {options}")


@pytest.mark.slow
def test_a_strategy_that_does_not_fit_is_left_out_and_said(ccemu):
    finished = ccemu("compare -K 60 -N 100 -q 0.4 --zipf 1 --rounds 5 --json")
    assert [name for name, rate in rates(finished).items() if rate is None] == ["centralized"]
    assert rates(finished)["compact"] < rates(finished)["none"] / 2
    assert any(note.startswith("Not measured: centralized") for note in finished.json["notes"])


def test_objects_that_are_asked_for_once_give_no_gain(ccemu):
    write_log((time, "u", time, 1) for time in range(320))
    fair = ccemu(f"compare {LOG} -K 8 -q 0.25 --json")
    assert (set(rates(fair).values()), fair.json["cases"][0]["pays"]) == ({8}, False)
    known = ccemu(f"compare {LOG} -K 8 -q 0.25 --known-catalog --json")
    assert rates(known)["centralized"] == 2
    assert "takes 320 files, which is paid back after 54 rounds" in known.json["verdict"]
    assert "the objects are known beforehand" in known.json["verdict"]


def test_one_user_gains_nothing_from_coding():
    log = {"url": [f"/{n}" for n in range(40)]}
    found = em.compare(
        trace=log, file_column="url", users=1, cache_fraction=0.25, known_catalog=True
    )
    (centralized,) = (result for result in found["results"] if result["strategy"] == "centralized")
    assert centralized["rate"] == centralized["uncoded_rate"] == 0.75
    assert (found["cases"][0]["gain"], found["cases"][0]["pays"]) == (0, False)


def test_a_sample_is_the_same_for_all_and_near_the_whole(monkeypatch):
    log = {"url": [url for _, _, url, _ in skewed(8000, 0)]}
    whole = em.compare(trace=log, file_column="url", users=4, cache_fraction=0.2)
    monkeypatch.setattr(trial, "BUDGET", 40_000)
    part = em.compare(trace=log, file_column="url", users=4, cache_fraction=0.2)
    (rounds,) = {result["rounds"] for result in part["results"]}
    assert rounds < 200 < whole["results"][0]["rounds"]
    for sampled, full in zip(part["results"], whole["results"], strict=True):
        assert sampled["rate"] == pytest.approx(full["rate"], rel=0.03)


def test_there_is_no_verdict_on_what_was_not_measured(ccemu, monkeypatch):
    monkeypatch.setenv("CCEMU_MEMORY", "1GB")
    for size in ("-M 30", "-M 30,50"):
        found = ccemu(f"compare -K 20 -N 100 {size} --zipf 0.3 -F 1GB --rounds 20 --json").json
        assert found["verdict"].startswith("No verdict")


def test_online_on_unequal_files_is_marked_as_counted(ccemu):
    write_log(skewed(400, 0))
    found = ccemu(f"compare {LOG} -K 4 -q 0.2 --size-column bytes --json").json
    (online,) = (result for result in found["results"] if result["strategy"] == "online")
    assert (online["measured"], online["fill"]) == (False, 0)


def test_a_verdict_on_short_files_says_so(ccemu):
    found = ccemu("compare -K 20 -N 100 -M 30 --zipf 0.3 -F 3 --rounds 20 --json").json
    assert "files have 3 bits" in found["verdict"]
