"""Packets that are really withheld, and their repair."""

import pytest
from helpers import SCHEMES, runs
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em


def lossy(users, q, packets, **link):
    """One coded delivery, on files of about this many packets of 96 bytes."""
    placement = em.Centralized(users, q)
    length = placement.even_length() * (packets * 96 * 8 // placement.even_length())
    channel = em.LossyChannel(mtu="100B", **link)
    return em.Network(em.Library.random(users, length), placement, channel).deliver(range(users))


@settings(max_examples=40)
@given(runs(), st.sampled_from(SCHEMES), st.sampled_from(["retransmit", "fountain"]))
def test_repair_delivers_the_same_payload(run, scheme, repair):
    ideal, demand = run
    channel = em.LossyChannel("0.3", "24B", repair)
    report = em.Network(ideal.library, ideal.layout.placement, channel).deliver(demand, scheme)
    same = ideal.deliver(demand, report.chosen or scheme)
    assert (report.decoded, report.bits) == (len(demand), same.bits)
    assert channel.bits == report.channel_bits
    assert report.header_bits >= 32 * report.packets


@pytest.mark.parametrize("t", [0, 1, 3])
def test_retransmissions_follow_the_closed_form(t):
    report = lossy(4, f"{t}/4", 20_000, loss="0.2")
    audience = t + 1
    sends = sum(1 - (1 - 0.2**i) ** audience for i in range(99))
    deviation = (
        sum((2 * i + 1) * (1 - (1 - 0.2**i) ** audience) for i in range(99)) - sends**2
    ) ** 0.5
    assert report.decoded == 4
    assert abs(report.sends - sends * report.packets) < 4 * deviation * report.packets**0.5
    assert report.expected_sends == pytest.approx(sends * report.packets, rel=1e-3)


def test_a_fountain_comes_near_the_capacity():
    report = lossy(8, "1/4", 5000, loss="0.1", repair="fountain")
    assert report.decoded == 8
    assert report.packets == pytest.approx(10_000, rel=0.001)
    assert report.sends / report.packets == pytest.approx(1 / 0.9, rel=0.03)


def test_without_repair_only_the_users_who_lose_packets_fail():
    report = lossy(3, "1/3", 300, loss=[0, "0.2", 0], repair="none")
    assert [failure.user for failure in report.failures] == [1]
    assert (report.sends, report.repair_bits) == (report.packets, 0)


def test_no_loss_costs_only_headers():
    report = lossy(3, "1/3", 300, loss=0)
    assert report.repair_bits == 0
    assert report.bits < report.channel_bits < 1.06 * report.bits


def test_the_seed_fixes_the_losses():
    sends = [lossy(3, "1/3", 3000, loss="0.3", seed=seed).sends for seed in (1, 1, 2)]
    assert sends[0] == sends[1] != sends[2]


def test_run_shows_headers_and_repair_apart(ccemu):
    command = "run -K 3 -q 1/3 -F 30kB --scheme coded --loss 0.1,0.2,0.3 --mtu 200B"
    result = ccemu(f"{command} --json").results["coded"]
    assert result["bits"] == 240_000
    assert result["channel_bits"] == 240_000 + result["header_bits"] + result["repair_bits"]
    assert f"{result['channel_bits']:,}" in ccemu(command).out
    failed = ccemu(f"{command} --repair none --json", status=1).results["coded"]
    assert failed["failed_users"] == [1, 2, 3]
