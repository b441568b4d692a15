"""Who hears what: links, relays, and a server with several antennas."""

from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from helpers import random_library
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em

ARRAY = Path(__file__).parents[2] / "scenarios/published/two_antennas.txt"
CHAIN = nx.DiGraph([("server", 1), (1, 0)])
RELAYED = """\
import emulator as em

def relayed(layout, demand):
    yield from (em.Message(piece, to=[1]) for piece in layout.subfiles(demand[0]))
    yield from (em.Message(piece, sender=1) for piece in layout.subfiles(demand[0]))
"""
exec(RELAYED, scope := {})
relayed = scope["relayed"]


def chain(links=CHAIN, channel=None):
    return em.Network(random_library([5, 9]), em.Centralized(2, 0), channel, links=links)


def test_a_relay_passes_on_what_it_heard():
    report = chain().deliver([1, None], relayed)
    assert (report.decoded, report.link_bits) == (1, {("server", 1): 72, (1, 0): 72})
    assert report.lower_bound_bits is None
    assert "<img" in report._repr_html_()


def test_a_user_has_no_bit_of_a_message_that_it_does_not_hear():
    (failure,) = (network := chain()).deliver([1, 1], "uncoded").failures
    assert failure.reason == "missing B{}: it is in message 1, which user 1 does not hear"
    assert not network.users[0].received[0].any()


def test_a_relay_sends_the_damage_that_it_heard():
    (network := chain()).channel.tamper = lambda broadcast: broadcast.flipped(0)
    assert network.deliver([1, None], relayed).decoded == 0


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [
        (lambda layout, demand: [*relayed(layout, demand)][::-1], r"user 2 .* B\{\} as message 1"),
        (lambda layout, _: [em.Message(layout.subfile(0, ()), to=[0])], "no link to user 1"),
        (lambda layout, _: [em.Message(layout.subfile(0, ()), to=[2])], "at most 1"),
    ],
)
def test_what_a_sender_cannot_do(scheme, cause):
    with pytest.raises(em.InputError, match=cause):
        chain().deliver([1, None], scheme)


@pytest.mark.parametrize("channel", [None, em.LossyChannel("0.2")])
def test_users_send_from_coded_caches(channel):
    placement = em.Packets(1, [[(0, 0)], [{(0, 0): 2, (1, 0): 1}]], field=5)
    network = em.Network(em.Library.random(2, 80), placement, channel)

    def sending(factor):
        return lambda layout, _: [
            em.Message({layout.packet(0, 0): factor, layout.packet(1, 0): 3}, 1)
        ]

    assert network.deliver([1, None], sending(1)).decoded == 1
    with pytest.raises(em.InputError, match="do not give A1, B1"):
        network.deliver([1, None], sending(2))


def test_links_on_the_command_line(ccemu):
    Path("own.py").write_text(RELAYED)
    Path("links.csv").write_text("from,to\nserver,2\n2 -> 1\n")
    command = (
        "run --demand 1,- -q 0 -F 80 --scheme own.py:relayed --links links.csv --draw a.svg --json"
    )
    found = ccemu(command).json
    assert found["results"][0]["link_bits"] == [["server", 2, 80], [2, 1, 80]]
    assert (found["lower_bound_bits"], found["cutset"]) == (None, None)


@settings(max_examples=40)
@given(st.data(), st.integers(1, 5), st.fractions(0, 1, max_denominator=5), st.integers(1, 4))
def test_zero_forcing_with_idle_users_and_unequal_files(data, users, q, antennas):
    placement = em.Centralized(users, q)
    unit = data.draw(st.sampled_from([1, 12 * placement.even_length()]))
    library = random_library([unit * data.draw(st.integers(0, 5)) for _ in range(3)])
    demand = [data.draw(st.none() | st.integers(0, 2)) for _ in range(users)]
    report = em.Network(library, placement, antennas=antennas).deliver(demand, "zf")
    assert not report.failures
    assert report.rate == report.theory or (unit == 1 and not report.must_equal_theory)


def test_each_user_gets_only_its_own_sum():
    network = em.Network(em.Library.random(4, 640), em.Centralized(4, "1/4"), antennas=2)
    assert network.deliver(range(4), "zf").bits == network.channel.bits == 640
    heard = [user.received for user in network.users]
    assert len({own.bits.to_bitarray().tobytes() for own in heard}) == 4
    assert not any(own.more_streams for own in heard)


@pytest.mark.parametrize(
    ("nulls", "cause"),
    [(([1], []), "user 1 cannot cancel B{}"), (([1], [1]), "is nulled at user 2")],
)
def test_a_wrong_null_fails_with_the_reason(nulls, cause):
    def scheme(layout, demand):
        yield em.Slot([em.Beam(layout.subfile(k, ()), nulled=nulls[k]) for k in range(2)])

    network = em.Network(em.Library.random(2, 80), em.Centralized(2, 0), antennas=2)
    assert cause in " ".join(failure.reason for failure in network.deliver([0, 1], scheme).failures)


def test_too_many_nulls():
    network = em.Network(em.Library.random(2, 80), em.Centralized(3, 0), antennas=2)
    with pytest.raises(em.InputError, match="2 antennas can null at most 1"):
        network.deliver(
            [0, 1, 1], lambda layout, _: [em.Slot([em.Beam(layout.subfile(0, ()), [1, 2])])]
        )


def test_antennas_in_every_command(ccemu, files):
    options = "-K 5 -q 2/5 --antennas 2 --json"
    run = ccemu(f"run {options}")
    assert (run.results["zf"]["rate"], run.results["auto"]["chosen"]) == (0.75, "zf")
    assert (run.json["lower_bound_bits"], run.json["cutset"], run.results["coded"]["rate"]) == (
        None,
        None,
        1,
    )
    rates = ccemu(f"rates {options}")
    assert (rates.results["zf"]["theory_exact"], rates.json["converse"]) == ("3/4", None)
    assert ccemu(f"verify {options} -N 2 --scheme zf").json["failures"] == 0
    rows = ccemu("sweep -K 5 -q 2/5 --antennas 1:4 --scheme zf --out r.csv --json").json["rows"]
    assert [Fraction(row["mean_rate"]).limit_denominator(9) for row in rows] == [
        1,
        Fraction(3, 4),
        Fraction(3, 5),
        Fraction(3, 5),
    ]
    assert [row["mean_lower_bound"] for row in rows] == [1, None, None, None]
    ccemu("plot r.csv --out a.svg")
    assert (
        ccemu(f"run --library library --demand 1,2,-,4,4 {options}").results["zf"]["decoded"] == 4
    )


@pytest.mark.parametrize("demand", ["1,2,3,4", "1,-,2,2"])
def test_a_multi_antenna_array(ccemu, files, demand):
    found = ccemu(f"run --antennas 2 --demand {demand} --json --pda", ARRAY).results
    assert found["pda"]["rate"] == found["pda"]["theory"] == 1
    ccemu(f"run --antennas 3 --demand {demand} --library library --pda", ARRAY)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run -K 4 -q 1/4 --antennas 2 --loss 0.1", "loss"),
        ("place -K 4 -q 1/4 --antennas 2 --out net", "cannot be stored"),
        ("run -K 4 -q 1/4 --antennas 2 --placement decentralized", "random caches"),
        ("run -K 4 -q 1/4 --scheme zf", "--antennas"),
        ("run -K 300 -q 0 --antennas 2", "at most 256"),
        ("run -K 20 -q 1/4 --antennas 3 -F 1MB --scheme zf", "over the limit"),
        ("run -K 4 -q 1/4 --antennas 2 -F 9", "whole bytes"),
        (f"run --pda {ARRAY}", "with --antennas 2"),
        ("run -K 2 -q 0 --links links.txt --loss 0.1", "loss"),
        ("run -K 1 -q 0 --links links.txt", "the users are 1 to 1"),
        ("run -K 2 -q 0 --scheme own.py:relayed --loss 0.1", "loss"),
    ],
)
def test_refusals(refusal, command, cause):
    Path("own.py").write_text(RELAYED)
    Path("links.txt").write_text("server 2\n2 1\n")
    assert cause in refusal(command)


@pytest.mark.parametrize(
    "network",
    [
        "-K 3 -N 2 --placement xor",
        "-K 4 -q 1/2 --placement parity",
        "-K 9 -q 0.3 --placement compact --max-subfiles 10",
        "-K 4 -q 0.3 --placement popular --popularity 4,3,2,1",
        "--access shared:2,2 -q 1/2",
        "--cache-sizes 0.2,0.4,0.6",
        "-K 4 -q 1/2 --scheme d2d",
    ],
)
def test_antennas_go_with_the_other_networks(ccemu, network):
    one, two = (ccemu(f"run {network} --json {more}").results for more in ("", "--antennas 2"))
    for scheme in one.keys() - {"auto", "greedy", "balanced"}:
        assert two[scheme]["rate"] == pytest.approx(one[scheme]["rate"], abs=0.02)


def test_a_broken_first_link_is_no_header(refusal):
    Path("links.csv").write_text("server,n/a\nserver,2\n")
    assert "line 1" in refusal("run -K 2 -q 0 --links links.csv")
