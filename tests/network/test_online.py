"""Caches that change: what they store, what they cannot, and the policies that keep their list."""

from collections import OrderedDict

import numpy as np
import pytest
from helpers import random_library

import emulator as em
from emulator.comparison.counting import online_bits
from emulator.placement.online.policies import LISTED, FileList
from emulator.support.arrays import ints

DEMANDS = np.where(
    np.random.default_rng(0).random((40, 5)) < 0.2, -1, em.Zipf(5, 12, "0.7").sample(40)
)


def demand_of(row):
    return [None if file < 0 else file for file in row.tolist()]


@pytest.mark.parametrize(
    "sizes", [[10] * 12, [10 * (n % 4) for n in range(12)]], ids=["equal", "unequal"]
)
@pytest.mark.parametrize(("copies", "policy"), [(1, "lru"), (2, "s3fifo"), (5, "s3fifo")])
def test_the_decoded_bits_are_those_that_are_counted(sizes, copies, policy):
    network = em.Network(random_library(sizes), em.Online(5, "1/6", copies, policy))
    assert not any(map(len, network.caches))
    counted, _ = online_bits(DEMANDS, network.placement)
    for row, bits in zip(DEMANDS, counted, strict=True):
        report = network.deliver(demand_of(row), "balanced")
        assert (report.failures, report.bits) == ((), pytest.approx(bits))
        assert max(map(len, network.caches)) <= 8 * sum(sizes) / 6
    assert all(map(len, network.caches))


def test_a_user_who_missed_a_broadcast_cannot_use_that_file():
    network = em.Network(em.Library.random(3, 300), em.Online(3, "1/3", copies=1))
    network.deliver([0, None, None])
    carry = network.channel._carry

    def without_user_2(broadcast):
        traffic = carry(broadcast)
        network.users[2].received = None
        return traffic

    network.channel._carry = without_user_2
    assert network.deliver([1, None, None]).decoded == 1
    network.channel._carry = carry
    assert network.deliver([0, 0, 0]).decoded == 3
    (failure,) = network.deliver([1, 0, 0]).failures  # It cannot cancel its part of file 2.
    assert (failure.user, "missed the broadcast of file 2" in failure.reason) == (2, True)


def test_a_cache_holds_what_was_heard_and_not_what_the_server_has():
    network = em.Network(em.Library.random(2, 200), em.Online(2, "1/2", copies=1))
    network.channel.tamper = lambda broadcast: broadcast.flipped(0, bit=150)
    network.deliver([0, None])
    network.channel.tamper = None
    assert [failure.user for failure in network.deliver([None, 0]).failures] == [1]


def test_two_networks_do_not_share_a_list():
    placement, library = em.Online(2, "1/2", copies=1), em.Library.random(2, 200)
    first = em.Network(library, placement)
    first.deliver([0, 1])
    assert em.Network(library, first.placement).deliver([0, 1]).rate == 2


def test_many_users_take_arrays():
    network = em.Network(em.Library.random(30, 250), em.Online(30, "1/5", 6, max_subfiles=25))
    rates = [network.deliver(range(30), "pda-adaptive").rate for _ in range(2)]
    assert rates == [30, em.Compact(30, "1/5", 25).arrays.peak_rate]


@pytest.mark.filterwarnings("ignore:Online caches start empty", "ignore:Greedy")
@pytest.mark.parametrize("scheme", ["balanced", "uncoded", "greedy"])
def test_a_sweep_counts_what_single_deliveries_do(scheme):
    (row,) = em.sweep(
        users=5,
        files=12,
        cache_files=2,
        zipf=0.7,
        rounds=60,
        placement="online",
        copies=2,
        file_size=40,
        scheme=scheme,
    )
    network = em.Network(em.Library.random(12, 40), em.Online(5, "1/6", 2))
    bits = [network.deliver(demand, scheme).bits for demand in em.Zipf(5, 12, "0.7").sample(60)]
    assert (row["failures"], row["bits"]) == (0, pytest.approx(np.mean(bits)))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run --copies 2", "ccemu compare"),
        ("rates --copies 2", "ccemu compare"),
        ("verify --copies 2", "ccemu compare"),
        ("place --out net --copies 2", "ccemu compare"),
        ("sweep --zipf 1", "--copies"),
        ("sweep --zipf 1 --copies 5", "at most 4"),
        ("sweep --zipf 1 --copies 2 --loss 0.1", "loss"),
        ("sweep --zipf 1 --copies 2 --access shared:2,2", "--access"),
        ("sweep --zipf 1 --copies 2 --scheme d2d", "overhears"),
        ("sweep --zipf 1 --copies 2 --policy fifo", "s3fifo"),
    ],
)
def test_refusals(refusal, command, cause):
    assert cause in refusal(f"{command} -K 4 -q 1/4 --placement online")


def hits(requests, size, policy):
    status = FileList(np.ones(max(requests) + 1, np.int64), size, policy).serve(
        ints(requests)[:, None]
    )
    return (status.ravel() == LISTED).tolist()


def test_lru_is_an_ordered_dictionary():
    requests, cache, expected = (
        em.Zipf(1, 50, "0.8").sample(800).ravel().tolist(),
        OrderedDict(),
        [],
    )
    for file in requests:
        expected.append(cache.pop(file, False))
        cache[file] = True
        if len(cache) > 9:
            cache.popitem(last=False)
    assert hits(requests, 9, "lru") == expected


def test_s3fifo_keeps_what_is_wanted_again_through_a_scan():
    requests = [*range(100, 130), *[0, 1, 2] * 3, *range(200, 300), 0, 1, 2]
    assert (hits(requests, 30, "s3fifo")[-3:], hits(requests, 30, "lru")[-3:]) == (
        [True] * 3,
        [False] * 3,
    )


def test_a_sweep_over_a_log_may_learn_first(tmp_path):
    log = {"url": em.Zipf(1, 30, "0.8").sample(800).ravel().tolist()}
    options = {"trace": log, "file_column": "url", "users": 4, "cache_fraction": 0.2, "copies": 2}
    (row,) = em.sweep(**options, train=0.5, placement="online", scheme="balanced", workers=2)
    (online,) = (own for own in em.compare(**options)["results"] if own["strategy"] == "online")
    assert (row["rounds"], row["mean_rate"]) == (100, pytest.approx(online["rate"]))
