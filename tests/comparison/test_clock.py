"""The plain server's counts, against a slow and obvious simulator, and coding within a window."""

import random
from collections import OrderedDict
from fractions import Fraction

import numpy as np
import pytest

import emulator as em
from emulator.comparison.clock import PlainServer
from emulator.comparison.windows import Wants, WindowRounds
from emulator.demands.rounds import rounds_of
from emulator.demands.timeline import Timeline
from emulator.layout.file_sizes import FileSizes
from emulator.support.arrays import ints

USERS = 4
LENGTHS = [48, 96, 48, 240, 144, 48, 96]


def random_log(seed):
    """Rows of (file, cache, arrival, deadline). Odd seeds have deadlines out of order."""
    draw = random.Random(seed)
    times = sorted(draw.randrange(60) for _ in range(80))
    waits = [draw.randrange(12) if seed % 2 else seed for _ in times]
    files = draw.choices(range(len(LENGTHS)), [5, 4, 3, 2, 1, 1, 1], k=len(times))
    return [
        (n, draw.randrange(USERS), t, t + w) for n, t, w in zip(files, times, waits, strict=True)
    ]


def simulated(log, is_hit, bits_for):
    """Steps through every tick. `is_hit` hears each request, and `bits_for` prices a send."""
    waiting = {}
    total = 0
    for tick in range(100):
        for file, cache, arrival, deadline in log:
            if arrival == tick:
                on_the_way = [other for other, _ in waiting.get(file, [])]
                if not is_hit(file, cache, on_the_way):
                    waiting.setdefault(file, []).append((cache, deadline))
        for file, waiters in list(waiting.items()):
            if any(deadline == tick for _, deadline in waiters):
                total += bits_for(file, {cache for cache, _ in waiting.pop(file)})
    assert not waiting
    return total


def lru(capacity, listens):
    caches = [OrderedDict() for _ in range(USERS)]

    def is_hit(file, cache, on_the_way):
        kept = caches[0 if listens else cache]
        was_there = file in kept
        kept[file] = LENGTHS[file]
        kept.move_to_end(file)
        while sum(kept.values()) > capacity:
            kept.popitem(last=False)
        return was_there and not (on_the_way if listens else cache in on_the_way)

    return is_hit


def server_for(log):
    file, cache, arrival, deadline = map(ints, zip(*log, strict=True))
    return PlainServer(Timeline(file, cache, arrival, deadline, arrival), FileSizes.of(LENGTHS))


def in_bits(files):
    return pytest.approx(files.sum() * np.mean(LENGTHS))


def network_of(placement):
    files = {str(n): random.Random(n).randbytes(bits // 8) for n, bits in enumerate(LENGTHS)}
    return em.Network(em.Library.from_bytes(files), placement)


def lacked(layout, file, caches):
    return sum(len(piece) for piece in layout.subfiles(file) if not caches <= piece.holders)


PLACEMENTS = [
    em.Centralized(USERS, "0.15"),
    em.Centralized(USERS, "0.7"),
    em.Popular(USERS, "0.3", "zipf:0.7"),
    em.Top(USERS, "0.3", "zipf:0.7"),
    em.Compact(USERS, "0.5", max_subfiles=2),
]


@pytest.mark.parametrize("seed", range(12))
def test_whole_files_are_counted_as_the_simulator_sends_them(seed):
    log = random_log(seed)
    server = server_for(log)

    def whole(file, caches):
        return LENGTHS[file]

    assert simulated(log, lambda *_: False, whole) == in_bits(server.without_caches())
    assert simulated(log, lru(300, False), whole) == in_bits(server.with_private_caches(300, "lru"))
    assert simulated(log, lru(300, True), whole) == in_bits(
        server.with_listening_caches(300, "lru")
    )


@pytest.mark.parametrize("placement", PLACEMENTS, ids=repr)
def test_a_placement_without_xors_is_counted_as_the_simulator_sends_it(placement):
    layout = network_of(placement).layout
    for log in map(random_log, range(6)):
        sent = simulated(log, lambda *_: False, lambda file, caches: lacked(layout, file, caches))
        assert sent == in_bits(server_for(log).with_placement(layout.placement))


@pytest.mark.parametrize("placement", PLACEMENTS, ids=repr)
def test_in_a_window_coding_serves_all_and_is_never_above_its_caches_without_xors(placement):
    network = network_of(placement)
    bound = network.layout.placement
    for width in (2, 9, 60):
        file, cache, arrival, _ = map(ints, zip(*random_log(width), strict=True))
        window = arrival // width
        rows = rounds_of(np.arange(len(file)), cache, USERS, window)
        rounds = WindowRounds(np.where(rows < 0, -1, file[rows]), window[rows.max(axis=1)])
        wants = Wants(rounds, bound.files)
        is_array = isinstance(bound, em.Compact)
        merged = wants.in_rounds() if is_array else wants.in_cheapest_rounds(bound)
        for number in set(window.tolist()):
            asked = set(zip(file[window == number], cache[window == number], strict=True))
            demands = merged.demands[merged.window == number].tolist()
            demands = [[None if n < 0 else n for n in demand] for demand in demands]
            served = [(n, k) for demand in demands for k, n in enumerate(demand) if n is not None]
            assert sorted(served) == sorted(asked)
            reports = [
                network.deliver(one, "pda-adaptive" if is_array else "balanced") for one in demands
            ]
            assert not any(report.failures for report in reports)
            wanted_by = {n: {k for other, k in asked if other == n} for n, _ in asked}
            uncoded = sum(lacked(network.layout, n, caches) for n, caches in wanted_by.items())
            assert sum(report.bits for report in reports) <= uncoded


def test_a_file_is_split_over_rounds_where_that_is_less():
    network = em.Network(em.Library.random(3, 300), em.Centralized(3, "2/3"))
    rounds = WindowRounds(ints([[0, 0, -1], [-1, 1, 1], [2, -1, 2]]), ints([0, 0, 0]))
    merged = Wants(rounds, network.layout.file_sizes).in_cheapest_rounds(network.layout.placement)
    assert sum(network.deliver(demand, "balanced").rate for demand in merged.demands) == Fraction(
        2, 3
    )
