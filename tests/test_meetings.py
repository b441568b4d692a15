"""Where two features meet, there is a verified result, or one line with the true cause."""

import random
import re
from pathlib import Path

import highspy
import meetings
import networkx as nx
import pytest

import emulator as em
from emulator.network.rounds import Rounds
from emulator.placement.rules import CLASHES
from emulator.schemes.catalog import resolve
from emulator.support.arrays import ints

# What a refusal may blame, and the options of which a cell must then have one.
BLAMED = {
    "online": ["online"],
    "links or antennas": ["--links", "--antennas 2"],
    "antennas (cannot|each)": ["--antennas 2"],
    "links cannot|with links|--links": ["--links"],
    "leave out --access": ["--access"],
    "loss": ["--loss"],
    "random caches": ["decentralized"],
    "hold XORs": ["xor", "prime"],
    "GF.5": ["prime"],
    "keys": ["keyed"],
    "labels": ["--code"],
    "stored": ["place --out"],
    "every user has one cache": ["ring"],
    "closed form": ["rates", "--theory-only"],
    "the code has no delivery": ["--code"],
}


@pytest.mark.parametrize("part", range(4))
def test_each_cell_is_verified_or_refused_with_its_cause(ccemu, part):
    meetings.write_files()
    for cell in random.Random(0).sample(meetings.CELLS, 240)[part::4]:
        status, found, errors = meetings.outcome(cell)
        if status == 2:
            (line,) = errors
            causes = [options for words, options in BLAMED.items() if re.search(words, line)]
            assert causes, (cell, line)
            assert all(any(option in cell for option in own) for own in causes), (cell, line)
        else:
            assert (status, found.get("failures", 0)) == (0, 0), cell
            assert all(result.get("decoded", 4) == 4 for result in found.get("results", ())), cell


def test_the_manual_lists_the_rules():
    text = (Path(__file__).parent.parent / "docs/other-networks.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| (.*) \| (.*) \|", text.partition("## What goes with what")[2])[1:]
    assert rows == [(a.value, "; ".join(b.value for b in own)) for a, own in CLASHES.items()]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("place -K 4 --placement own.py:online --out net", "change from round to round"),
        ("run -K 4 --placement own.py:online", "change from round to round"),
        ("run --access shared:2,2,1 -q 1/3 --antennas 2 --scheme zf", "leave out --access"),
        ("verify --code code.txt --pattern 4", "code.txt has no such demand"),
        ("verify --code code.txt --pattern 3,1", "code.txt has no such demand"),
        ("rates -K 4 -q 1/2 --links links.txt", "for one shared link"),
        ("sweep -K 4 -q 1/2 --links links.txt --theory-only", "for one shared link"),
        ("run -K 3 -q 1/3 --links links.txt", "links.txt names user 4, but the users are 1 to 3"),
    ],
)
def test_true_causes(refusal, command, cause):
    meetings.write_files()
    assert cause in refusal(command)
    assert not Path("net").exists()


@pytest.mark.parametrize(
    "options",
    [
        "-K 5 -q 2/5 --antennas 2 --scheme zf -F 80",
        "-K 5 -q 2/5 --antennas 2 --scheme zf,coded -F 24",
        "-K 4 -q 1/2 --scheme d2d -F 18",
        "-K 6 -q 0.25 -F 100",
        "-K 6 -q 1/3 --antennas 3 --placement parity -F 40",
        "-K 12 -q 0.3 --placement compact --max-subfiles 20 --scheme pda -F 50",
        "--cache-sizes 0.4,0.5,0.6 --scheme balanced -F 17",
        "--access shared:2,2,1 -q 1/3 -F 10",
        *(
            f"-K 5 -N 7 -M 2 --placement popular --popularity zipf:0.5 -F {bits}"
            for bits in (13, 33)
        ),
    ],
)
def test_advice_on_the_file_size_removes_what_it_explains(ccemu, options):
    (size,) = re.findall(r"-F (\d+) divides evenly", ccemu(f"run {options}").out)
    after = ccemu(f"run {options.rpartition(' ')[0]} {size} --json").json
    assert not [note for note in after["notes"] if "Rounding" in note or "too short" in note]
    assert all(own["theory"] in (None, own["rate"]) for own in after["results"])


def test_a_sweep_advises_for_its_scheme(ccemu):
    (row,) = ccemu("sweep -K 5 -q 2/5 --antennas 2 -F 80 --scheme zf --json").json["rows"]
    assert "-F 160 divides evenly" in row["cause"]


def test_no_size_is_advised_for_unequal_files(ccemu, files):
    assert "divides evenly" not in ccemu("run --library library -K 12 -q 1/2 --scheme coded").out


def test_relays_ask_for_nothing_and_each_link_has_its_load(ccemu):
    Path("links.txt").write_text("server 2\n2 1\n")
    Path("relay.py").write_text(
        "import emulator as em\ndef relay(layout, demand):\n"
        "    yield (whole := layout.subfile(demand[0], ()))\n"
        "    yield em.Message(whole, sender=1)\n"
    )
    command = "verify -K 2 -N 3 -q 0 -F 8 --links links.txt --scheme relay.py:relay --json"
    found = ccemu(command).json
    assert found["demands"] == 3
    assert found["results"][0]["link_bits"] == [["server", 2, 8], [2, 1, 8]]
    assert ccemu(f"{command} --pattern 1").json["demands"] == 3
    assert ccemu(f"{command} --only active:2", status=1).json["demands"] == 9


def test_slots_and_users_who_send_are_refused():
    def mixed(layout, demand):
        yield em.Slot([em.Beam(layout.subfile(0, {1}), nulled=[1])])
        yield em.Message(layout.subfile(1, {0}), sender=0)

    network = em.Network(em.Library.random(2, 160), em.Centralized(2, "1/2"), antennas=2)
    with pytest.raises(em.InputError, match="slots cannot go with messages that users send"):
        network.deliver([0, 1], mixed)


@pytest.mark.parametrize(
    "setting", [{"antennas": 2}, {"access": "ring:8,2"}, {"links": nx.DiGraph([("server", 0)])}]
)
def test_a_placement_has_no_past(setting):
    library = em.Library.random(20, 800)
    own = em.Popular(8, "1/4", "zipf:0.3", max_subfiles=10)
    before, used = dict(vars(own)), em.Network(library, own).layout.placement
    assert "array" in used.choice
    fresh, again = (em.Network(library, one, **setting) for one in (own, used))
    assert list(fresh.cache_lines()) == list(again.cache_lines())
    assert vars(own) == before


def test_online_caches_from_a_network_are_refused_with_access():
    library = em.Library.random(4, 80)
    used = em.Network(library, em.Online(2, "1/4", copies=1)).layout.placement
    with pytest.raises(em.InputError, match="needs a cache for each user"):
        em.Network(library, used, access="shared:1,2")


def test_serve_and_move_on_are_the_halves_of_deliver():
    network = em.Network(em.Library.random(4, 800), em.Online(2, "1/4", copies=1))
    with pytest.raises(em.InputError, match="were not delivered"):
        network.move_on([[0, 1]])
    assert [network.serve([0, 1]).rate for _ in range(2)] == [2, 2]
    network.move_on([[0, 1]])
    assert network.serve([1, 0]).rate == 0.5


def test_empty_files_wish_for_no_subfiles(ccemu):
    done = ccemu("run -K 3 -q 1/3 -F 0 --placement popular --popularity zipf:1")
    assert "would do better" not in done.out


def test_subset_schemes_keep_their_gain_where_popular_chooses_arrays():
    network = em.Network(em.Library.random(100, 20000), em.Popular(24, "1/5", "zipf:0.4"))
    for scheme in ("coded", "simplified", "adaptive", "leaders", "balanced"):
        report = network.deliver(range(24), scheme)
        assert (report.rate, report.decoded) == (4, 24)
        assert "sent the plan of pda" in report.notes[0]


def test_a_damaged_server_is_reported_and_not_batched():
    network = em.Network(em.Library.random(2, 64), em.Decentralized(2, 0))
    network.server.split_files.invert(0, 1)
    (done,) = Rounds(network).deliver(ints([[0, 1]]), [resolve("coded")], in_batches=True)
    assert [failure.user for failure in done.report.failures] == [0]


def test_a_bad_status_from_the_solver_is_refused(monkeypatch):
    status = highspy.HighsModelStatus.kInfeasible
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: status)
    with pytest.raises(em.InputError, match="HiGHS ended with kInfeasible"):
        em.Unequal(["1/7", "2/7", "5/7"]).even_length()
