"""Codes over fields, with keys: decoding, bounds and leaks against counts made apart from them."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import log

import numpy as np
import pytest
from helpers import random_library, rank_in

import emulator as em

FILES, PACKETS, USERS = 2, 3, 3


def random_code(size, seed, keys=0):
    """A matrix for each cache and one for the messages, with a column for each packet and key."""
    random, width = np.random.default_rng(seed), FILES * PACKETS + keys

    def matrix(most):
        shape = random.integers(0, most + 1), width
        return random.integers(0, size, shape) * (random.random(shape) < random.choice([0.2, 0.8]))

    return [matrix(3) for _ in range(USERS)], matrix(5)


def network_of(size, caches, keys=0, library=None, **more):
    terms = [*product(range(FILES), range(PACKETS)), *map(em.Key, range(keys))]
    held = [[dict(zip(terms, row, strict=True)) for row in cache] for cache in caches]
    library = library or em.Library.random(FILES, 8 * PACKETS * 4)
    return em.Network(library, em.Packets(PACKETS, held, field=size, keys=keys), **more)


def sending(messages):
    def scheme(layout, demand):
        pieces = [layout.packet(*term) for term in product(range(FILES), range(PACKETS))]
        pieces += map(layout.key, range(layout.keys))
        return [dict(zip(pieces, row, strict=True)) for row in messages]

    return scheme


@pytest.mark.parametrize("size", [2, 3, 4, 5, 8, 16, 251, 256])
def test_a_user_decodes_exactly_when_the_rank_says_that_it_can(size):
    outcomes = Counter()
    for seed in range(25):
        caches, messages = random_code(size, seed)
        demand = [seed % 2, seed // 2 % 2, 1]
        report = network_of(size, caches).deliver(demand, sending(messages))
        failures = {failure.user: failure for failure in report.failures}
        for user, file in enumerate(demand):
            known = np.vstack([caches[user], messages])
            own = np.eye(FILES * PACKETS, dtype=int)[file * PACKETS :][:PACKETS]
            short = rank_in(size, np.vstack([known, own])) - rank_in(size, known)
            outcomes[bool(short)] += 1
            assert (user in failures) == bool(short)
            if short and "equation" in failures[user].reason:
                assert f"is {short} equation" in failures[user].reason
        assert report.failures or report.bits >= report.lower_bound_bits
    assert min(outcomes[True], outcomes[False]) > 2


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_the_leaks_are_those_of_a_count_of_all_outcomes(size, seed):
    caches, messages = random_code(size, seed, keys=1)
    report = network_of(size, caches, keys=1).deliver([0, 1, None], sending(messages))
    outcomes = np.array(list(product(range(size), repeat=FILES * PACKETS + 1)))

    def entropy(*views):
        counts = Counter(map(bytes, np.hstack(views).astype(np.uint8))).values()
        return -sum(n / len(outcomes) * log(n / len(outcomes), size) for n in counts)

    def learnt(rows, secret):
        seen, secret = outcomes @ rows.T % size, outcomes[:, secret]
        return pytest.approx(
            32 * (entropy(seen) + entropy(secret) - entropy(seen, secret)), abs=1e-6
        )

    secrets = slice(3, 6), slice(3), slice(6)
    assert report.leaked_bits == learnt(messages, slice(6))
    for cache, secret, leaked in zip(caches, secrets, report.leaked_to_users, strict=True):
        assert leaked == learnt(np.vstack([cache, messages]), secret)


def test_a_key_takes_room_and_is_no_file():
    placement = em.Packets(2, [[em.Key(0), (0, 0)], [{em.Key(1): 2, (0, 1): 1}]], field=5, keys=2)
    network = em.Network(em.Library.random(1, 160), placement)
    assert (list(map(len, network.caches)), network.placement.cache_fraction) == ([160, 80], 1)
    assert [held for _, held, _ in network.cache_lines()] == ["A1, Key1", "A2 + 2·Key2"]
    assert (network.layout.files, network.layout.file_lengths) == (1, (160,))


def halves(layout, demand):
    yield {layout.packet(0, "y"): Fraction(1, 3), layout.packet(1, "x"): -1}


def halves_network(library, size, channel=None):
    caches = [[(n, label) for n in range(2)] for label in "xy"]
    return em.Network(library, em.Packets(["x", "y"], caches, field=size), channel)


@pytest.mark.parametrize("size", [4, 16, 256])
def test_real_files_of_any_lengths(size):
    library = random_library([20_001, 37])
    report = halves_network(library, size).deliver([0, 1], halves, keep_files=True)
    assert report.files == {0: library[0], 1: library[1]}


def test_other_fields_take_symbols_and_say_so():
    report = halves_network(em.Library.random(2, 160), 7).deliver([0, 1], halves, keep_files=True)
    assert (report.rate, max(report.files[0].tobytes()) < 7) == (Fraction(1, 2), True)
    assert "8 for each symbol" in report.notes[0]
    with pytest.raises(em.InputError, match="real files"):
        halves_network(random_library([20, 20]), 7)


@pytest.mark.parametrize("size", [5, 256])
def test_the_symbols_really_cross_the_channel(size):
    network = halves_network(em.Library.random(2, 160), size)
    network.channel.tamper = lambda broadcast: broadcast.flipped(0, bit=0)
    assert network.deliver([0, 1], halves).decoded == 0


@pytest.mark.parametrize(("size", "repair"), [(5, "retransmit"), (256, "fountain")])
def test_with_loss(size, repair):
    channel = em.LossyChannel("0.3", "100B", repair)
    report = halves_network(em.Library.random(2, "4kB"), size, channel).deliver([0, 1], halves)
    assert (report.decoded, report.repair_bits > 0) == (2, True)


def test_a_failure_says_what_cannot_be_cancelled():
    network = em.Network(em.Library.random(4, 600), em.Centralized(4, "1/2"))

    def scheme(layout, demand):
        yield layout.subfile(3, {0, 2})
        yield [layout.subfile(3, {0, 1}), layout.subfile(0, {1, 2})]
        yield layout.subfile(3, {1, 2})

    (failure,) = network.deliver([None, None, None, 3], scheme).failures
    assert failure.reason == "missing D{1,2}: it is in message 2, but user 4 cannot cancel A{2,3}"


def test_a_failure_says_how_many_equations_are_lacking():
    network = em.Network(
        em.Library.random(1, 96), em.Packets(3, [[{(0, 0): 1, (0, 1): 2}]], field=5)
    )
    (failure,) = network.deliver(
        [0], lambda layout, _: [[layout.packet(0, 1), layout.packet(0, 2)]]
    ).failures
    assert failure.reason.endswith(
        "1 equation short, and those that it has tie together A1, A2, A3"
    )


@pytest.mark.parametrize(
    ("bits", "scheme", "note"),
    [
        (600, lambda layout, _: [layout.subfile(0, {0, 1})], "was empty"),
        (601, lambda layout, _: [layout.subfile(0, {1})], "try a multiple of 2 bits"),
        (
            602,
            lambda layout, _: [layout.subfile(0, {1})[n:][:100] for n in (0, 100, 200)],
            "split(n)",
        ),
    ],
)
def test_the_likely_cause_is_named(bits, scheme, note):
    network = em.Network(em.Library.random(1, bits), em.Centralized(2, "1/2"))
    (said,) = network.deliver([0, None], scheme).notes
    assert note in said
    assert not network.deliver(
        [0, None], lambda layout, _: [*layout.subfile(0, {1}).split(7), layout.subfile(0, ())]
    ).failures


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: em.Packets(2, [[{(0, 0): Fraction(1, 5)}]], field=5), "divides by 0"),
        (lambda: em.Packets(2, [[em.Key(0)]]), "raise keys="),
        (lambda: em.Packets(["x", "x"], [[]]), "same label"),
        (lambda: em.Packets([(1, 2)], [[(0, (2, 1))]]), "no packet has the label"),
        (lambda: halves_network(em.Library.random(2, 12), 256), "whole bytes"),
        (lambda: halves_network(em.Library.random(2, 32), 5).deliver([0, 1]), "over GF"),
        (
            lambda: halves_network(em.Library.random(2, 32), 5).deliver(
                [0, 1], lambda layout, _: [layout.packet(0, "x")[:3]]
            ),
            "inside a byte",
        ),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(em.InputError, match=cause):
        make()


def test_a_code_past_the_limit_is_refused_while_it_is_read(monkeypatch):
    monkeypatch.setattr("emulator.placement.entries.MOST_TERMS", 100)
    endless = ({(0, n): 1 for n in range(10)} for _ in iter(int, 1))
    with pytest.raises(em.InputError, match="over 100 terms"):
        em.Packets(10, [endless])


def test_built_in_schemes_leave_keys_alone():
    caches = [[(0, k), (1, k), em.Key(0)] for k in range(2)]
    network = em.Network(em.Library.random(2, 80), em.Packets(2, caches, keys=1))
    assert [network.deliver([0, 1], scheme).bits for scheme in ("auto", "d2d")] == [40, 80]


def test_keys_cross_a_lossy_channel():
    placement = em.Packets(1, [[em.Key(0)], []], field=7, keys=1)
    network = em.Network(em.Library.random(1, "3kB"), placement, em.LossyChannel("0.3", "100B"))
    report = network.deliver([0, 0], lambda layout, _: [{layout.packet(0, 0): 3, layout.key(0): 1}])
    assert ([failure.user for failure in report.failures], report.leaked_bits) == ([1], 0)
