"""A curve is shown only where it holds, and no command harms what it reads."""

from pathlib import Path

import pytest

import emulator as em

pytestmark = pytest.mark.usefixtures("misread_files")


@pytest.mark.parametrize(
    ("name", "cause"), [("unequal.txt", "caches of one size"), ("keyed.txt", "without")]
)
def test_unequal_caches_and_keys_get_no_curve(ccemu, refusal, name, cause):
    assert cause in " ".join(ccemu(f"verify --code {name}").out.split())
    assert ccemu(f"verify --code {name} --json").json["best_known"] is None
    assert cause in refusal(f"tradeoff --code {name}")


def test_an_idle_user_or_a_list_of_equal_sizes_hides_no_converse(ccemu):
    assert "That is optimal" in ccemu("verify --code idle.txt").out
    assert "That is optimal" in ccemu("verify --cache-sizes 1/3,1/3,1/3 --scheme balanced").out


@pytest.mark.parametrize("command", ["verify", "run"])
def test_the_first_sentence_says_that_a_file_has_no_messages(ccemu, command):
    Path("caches.txt").write_text("Z1 = A1, B1\nZ2 = A2, B2\n")
    assert ccemu(f"{command} --code caches.txt").out.startswith("caches.txt has no messages, so ")


def test_json_lists_what_was_skipped(ccemu):
    Path("code.txt").write_text("Z1 = A1, B1\nZ2 = A2, B2\nX = A2+B1\nThat is all.")
    skipped = ccemu("verify --code code.txt --json").json["skipped"]
    assert skipped == [{"line": 4, "text": "That is all"}]


def test_a_failed_demand_counts_from_zero_throughout():
    found = em.verify(em.Centralized(2, 0), lambda layout, demand: [], demands=[(None, 0)])
    (failed,) = found.failures
    assert failed.demand == (None, 0)
    assert failed.problems[0].startswith("user 1 did not get file 0: ")


@pytest.mark.parametrize(
    "command",
    [
        "serve net --out net/server.json",
        "serve net --out net/../net/user-2.cache",
        "search --code idle.txt --out idle.txt",
        "demands -K 3 --trace date-and-time.csv --file-column url --out date-and-time.csv",
    ],
)
def test_no_command_writes_over_its_input(ccemu, refusal, command):
    ccemu("place -K 2 -q 1/2 --out net")
    target = Path(command.split()[-1])
    before = target.read_bytes()
    assert "is an input of this command" in refusal(f"{command} --force")
    assert target.read_bytes() == before


def test_placing_for_fewer_users_leaves_no_old_cache(ccemu):
    ccemu("place -K 4 -N 4 -q 1/2 --out net")
    ccemu("place -K 2 -N 4 -q 1/2 --out net --force")
    assert sorted(path.name for path in Path("net").glob("*.cache")) == [
        "user-1.cache",
        "user-2.cache",
    ]


@pytest.mark.parametrize("command", ["rates", "run"])
def test_a_file_that_is_cached_in_part_counts_its_uncached_subfile(ccemu, command):
    options = "-K 4 -N 4 -q 0.3 --placement popular --popularity zipf:1.5"
    assert "7 subfiles" in ccemu(f"{command} {options}").out
