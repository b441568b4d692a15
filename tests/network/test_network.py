"""What holds for any network and demand, and the objects that make one up."""

import gc
import weakref

import pytest
from bitarray import bitarray
from helpers import SCHEMES, random_library, runs
from hypothesis import example, given, settings

import emulator as em


def small(users, files, q, bits, demand):
    return em.Network(em.Library.random(files, bits), em.Centralized(users, q)), demand


@settings(max_examples=300)
@given(runs())
@example(small(1, 1, "1/2", 9, [0]))
@example(small(5, 2, "2/5", 1, [0, 1, 0, 1, 1]))
@example(small(3, 3, 0, 10, [0, 1, 2]))
@example(small(3, 3, 1, 10, [0, 1, 2]))
@example(small(3, 3, "1/3", 0, [0, 1, 2]))
@example(small(6, 3, "1/3", 150, [2] * 6))
def test_every_scheme_decodes_within_its_bounds(run):
    network, demand = run
    bits = {}
    for scheme in SCHEMES:
        report = network.deliver(demand, scheme, keep_files=True)
        assert report.files == {user: network.library[n] for user, n in enumerate(demand)}
        assert report.bits >= report.lower_bound_bits
        bits[scheme] = report.bits
    assert bits["adaptive"] <= min(bits["coded"], bits["simplified"], bits["uncoded"])
    assert max(bits["greedy"], bits["leaders"]) <= bits["coded"]
    assert bits["uncoded"] <= bits["unicast"]
    assert bits["auto"] == min(bits.values())


@given(runs())
def test_subfiles_make_up_each_file_and_caches_keep_to_their_size(run):
    network, _ = run
    layout, lengths = network.layout, network.library.lengths
    pieces = [piece for file in range(layout.files) for piece in layout.subfiles(file)]
    assert all(piece and piece == layout.subfile(piece.file, piece.holders) for piece in pieces)
    assert [sum(map(len, layout.subfiles(n))) for n in range(layout.files)] == list(lengths)
    for number, user in enumerate(network.users):
        held = [piece for piece in pieces if number in piece.holders]
        assert list(user.cache.subfiles()) == held
        assert len(user.cache) == sum(map(len, held))
        assert len(user.cache) <= layout.placement.cache_fraction * sum(lengths)


def test_the_classic_message_is_the_xor_of_two_halves():
    network = em.Network(em.Library.from_bytes({"A": b"ab", "B": b"XY"}), em.Centralized(2, "1/2"))
    broadcast = network.server.encode(network.server.plan([0, 1]))
    assert broadcast[0].tobytes() == bytes([ord("b") ^ ord("X")])
    assert str(broadcast) == "A{2} ⊕ B{1} → users 1,2  (8 bits)"
    assert network.users[1].cache.read(network.layout.subfile(0, {1})).tobytes() == b"b"


@pytest.mark.parametrize("placement", [em.Centralized(4, "0.3"), em.Decentralized(4, "0.3")])
def test_users_decode_after_the_library_and_server_are_gone(placement):
    network = em.Network(random_library([50, 31, 77]), placement)
    demand = [0, 0, 1, 2]
    wanted = [network.library[file] for file in demand]
    network.channel.send(network.server.encode(network.server.plan(demand, "leaders")))
    users = network.users
    gone = [
        weakref.ref(part) for part in (network.library, network.server, network.server.split_files)
    ]
    network.library.bits.words.fill(0)
    del network
    gc.collect()
    assert [reference() for reference in gone] == [None] * 3
    assert [user.decode() for user in users] == wanted


def failed(report):
    return [failure.user for failure in report.failures]


@pytest.fixture
def network():
    return em.Network(em.Library.random(4, 40), em.Centralized(4, "1/4"))


def test_a_flipped_bit_fails_the_users_of_that_message(network):
    network.channel.tamper = lambda broadcast: broadcast.flipped(message=1, bit=9)
    report = network.deliver([0, 1, 2, 3], keep_files=True)
    assert (failed(report), list(report.files)) == ([0, 2], [1, 3])


def test_a_dropped_message_names_what_is_missing(network):
    network.channel.tamper = lambda broadcast: broadcast.without(0)
    report = network.deliver([0, 1, 2, 3])
    assert [(f.user, f.reason) for f in report.failures] == [
        (0, "missing A{2}"),
        (1, "missing B{1}"),
    ]


def test_a_dropped_message_of_zeros_still_fails():
    network = em.Network(em.Library.from_bytes({"A": bytes(4)}), em.Centralized(2, "1/2"))
    network.channel.tamper = lambda broadcast: broadcast.without(0)
    assert failed(network.deliver([0, 0])) == [0, 1]


@pytest.mark.parametrize("file", [2, 0], ids=["its own file", "a piece to cancel"])
def test_a_damaged_cache_fails_its_user_alone(network, file):
    network.users[2].cache.flip(network.layout.subfile(file, {2})[3:4])
    assert failed(network.deliver([0, 1, 2, 3])) == [2]


def test_a_seed_fixes_the_files_and_the_caches():
    def contents(library_seed, placement_seed):
        library = em.Library.random(2, 999, library_seed)
        cache = em.Network(library, em.Decentralized(3, "1/3", 1, placement_seed)).users[0].cache
        return sum(map(cache.read, cache.subfiles()), bitarray(endian="little"))

    assert contents(1, 1) == contents(1, 1)
    assert contents(1, 2) != contents(1, 1) != contents(2, 1)


@pytest.mark.parametrize("demand", [[0, 1], [0, 1, 2, 4], [0, 1, 2, -1], ["A"] * 4, [0.5] * 4])
def test_a_bad_demand_is_refused(network, demand):
    with pytest.raises(em.InputError):
        network.deliver(demand)
