"""The compiled loops give the same bits as the plain ones."""

import numpy as np
import pytest
from helpers import SCHEMES, random_library, runs
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em
from emulator.bits import fast_engine, plain_engine, windows
from emulator.bits import strings as bits
from emulator.plans.description import describe
from emulator.support import jit
from emulator.support.arrays import ints

fast_xor = jit.compiled(fast_engine.xor_runs)
LENGTH = 1500


@st.composite
def tables(draw):
    lengths = draw(st.lists(st.integers(0, 700) | st.sampled_from([63, 64, 65, 128]), max_size=8))
    places = [st.integers(0, LENGTH - n) | st.sampled_from([0, 64, LENGTH - n]) for n in lengths]
    rows = [(draw(place), draw(place), n) for place, n in zip(places, lengths, strict=True)]
    return ints(rows).reshape(-1, 3)


@settings(max_examples=300)
@given(tables())
def test_the_xor_engines_agree_at_any_alignment(table):
    source, plain, fast = em.Library.random(1, LENGTH).bits, bits.Bits(LENGTH), bits.Bits(LENGTH)
    plain_engine.xor_runs(table, plain.words, source.words)
    fast_xor(table, fast.words, source.words)
    assert np.array_equal(plain.words, fast.words)


@pytest.mark.parametrize("row", [(-1, 0, 1), (0, -1, 1), (120, 0, 9), (0, 120, 9)])
def test_the_fast_engine_stays_inside_its_strings(row):
    with pytest.raises(IndexError):
        fast_xor(ints([row]), bits.Bits(64).words, bits.Bits(64).words)


def everything_sent_and_held(network, demand, compiled):
    with pytest.MonkeyPatch.context() as patch:
        form = "fast" if compiled else "plain"
        patch.setattr(jit.Kernel, "__call__", lambda k, *given: getattr(k, form)(*given))
        network = em.Network(network.library, network.layout.placement)
        seen = [bytes(user.cache.content.bytes()) for user in network.users]
        for scheme in SCHEMES:
            report = network.deliver(demand, scheme)
            broadcast = network.users[0].received
            seen += describe(broadcast.plan), bytes(broadcast.bits.bytes())
            seen += report.decoded, report.lower_bound_bits
        return seen


@settings(max_examples=30)
@given(runs())
def test_whole_deliveries_agree(run):
    assert everything_sent_and_held(*run, False) == everything_sent_and_held(*run, True)


@pytest.fixture
def small_windows(monkeypatch):
    monkeypatch.setattr(windows, "CACHED_BITS", 128)
    monkeypatch.setattr(windows, "_SHORTEST_MEAN_RUN", 1)


@given(runs())
def test_windows_give_the_same_bits(small_windows, run):
    network, demand = run
    for scheme in ("coded", "leaders"):
        report = network.deliver(demand, scheme, keep_files=True)
        plan = network.channel.last_plan
        whole = bits.assemble(plan.bits, network.server.encoding_steps(plan))
        assert network.users[0].received.bits.to_bitarray() == whole.to_bitarray()
        assert report.files == {user: network.library[n] for user, n in enumerate(demand)}


@pytest.mark.parametrize("bit", [0, 127, 128, 403])
def test_a_wrong_bit_is_found_in_any_window(small_windows, bit):
    network = em.Network(random_library([101, 101]), em.Centralized(2, "1/2"))
    network.channel.tamper = lambda broadcast: broadcast.flipped(0, bit)
    assert network.deliver([0, 1]).decoded == 0


@pytest.mark.parametrize("bit", [0, 2**23 - 1])
def test_a_wrong_bit_is_found_at_either_end_of_a_long_file(bit):
    network = em.Network(em.Library.random(1, 2**23), em.Prefix(1, 0))
    network.channel.tamper = lambda broadcast: broadcast.flipped(0, bit)
    assert network.deliver([0]).decoded == 0
