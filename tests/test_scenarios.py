"""Every scenario runs, and so does a small version of each of the paper's scripts."""

import csv
import runpy
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# What each script must print, and the files that it must write.
SCENARIOS = {
    "algorithms.py": ("algorithm_2: 1600 bits, 7/7 decoded; adaptive: 1600 bits", []),
    "two_users.py": ("A{2} ⊕ B{1} → users 1,2", []),
    "redundant_demands.py": ("(7, 1, 1)  adaptive    2.50         2.50      9/9", []),
    "real_folder.py": ("6/6\nNo scheme can send less", []),
    "coded_caches.py": ("3  4  1/4           2.500  2.250     2.250", []),
    "unequal_caches.py": ("0.4,0.5,0.6         0.7333   0.7333", []),
    "shared_caches.py": ("(6, 3, 2, 1)                6     6.00   3.50     3.50", []),
    "multi_access.py": ("subsets:6,2     15  subsets    3.33         3.33", []),
    "device_to_device.py": ("2    1.33  2.00     2.00  (200, 200, 200, 200, 200, 200)", []),
    "rate_and_memory.py": ("centralized    M = 2     9.333   9.333", ["rate_and_memory.png"]),
    "where_coding_pays.py": ("K =  32", ["where_coding_pays.png"]),
    "gap_to_optimal.py": ("L =  3  leaders        0.0% above", ["gap_to_optimal.png"]),
    "finite_files.py": ("100,000 packets  greedy", ["finite_files.png"]),
    "web_log.py": ("", ["access.log"]),
    "own_scheme.py": ("star: 700 bits, and 5 of 5 users decoded", []),
    "subfiles_against_rate.py": (
        "grouping                24.00  21.92  16.00",
        ["subfiles_against_rate.png"],
    ),
    "gain_under_loss.py": ("retransmit  0%: 4.00×", ["gain_under_loss.png"]),
    "published/tian_chen.py": ("(M, R) = (2/3, 1)", []),
    "published/tian_chen_generic.py": ("(M, R) = (1/2, 6/5)", []),
    "published/hotplug.py": ("(M, R) = (1, 1/2) on 12 demands", []),
    "published/cyclic_ring.py": ("ring:7,3  packets      rate 0.143", []),
    "published/two_levels.py": ("forwarding: 3/2 to the mirrors, and 5/4 from each", []),
    "published/combination_network.py": ("5/4 on a link to a relay, and 5/12", []),
    "published/secure_delivery.py": ("(M, R) = (5/3, 1); a listener learns 0 bits", []),
    "published/antennas.py": ("zf, K = 6, t = 1, L = 3: rate 5/4", []),
    "paper/placement.py": ("| 0, 0.1, 0.05, 0, 0, 0 | 0, 0.1, 0.05, 0, 0, 0 | 3/2", ["table-1.md"]),
    "paper/patterns.py": (
        "| 64.9 / 64.9 / 64 | 42.4 / 42.4 / 43 |",
        ["patterns.png", "table-2.md"],
    ),
    "paper/three_or_four_files.py": ("three-or-four-files.png", ["three-or-four-files.png"]),
    "paper/distinct_files.py": ("distinct-files.png", ["distinct-files.png"]),
    "paper/correlated.py": ("/ 4.80 |", ["correlated.png", "table-3.md", "table-4.md"]),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def script(path, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(path.parent)
        monkeypatch.setattr(sys, "argv", [str(path), *arguments])
        runpy.run_path(str(path), run_name="__main__")
        return capsys.readouterr().out

    return script


@pytest.mark.parametrize("path", sorted(ROOT.glob("scenarios/**/[a-z]*.py")), ids=lambda p: p.stem)
def test_scenario(run, path):
    printed, written = SCENARIOS[path.relative_to(ROOT / "scenarios").as_posix()]
    has_small = path.parent.name == "paper" or "--small" in path.read_text(encoding="utf-8")
    assert printed in run(path, *(["--small"] if has_small else []))
    assert sorted(file.name for file in Path().rglob("*.*")) == written


@pytest.mark.slow
def test_message_counts_equal_their_formulas(run):
    run(ROOT / "benchmarks/message_counts.py", "--out", ".")
    with Path("message_counts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "decentralized" not in row["series"]]
    for name in ("subfiles", "messages", "terms", "bits", "padding_bits"):
        known = [row for row in rows if row[f"{name}_formula"]]
        assert len(known) > len(rows) / 2
        assert [row[name] for row in known] == [row[f"{name}_formula"] for row in known]
