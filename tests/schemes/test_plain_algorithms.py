"""The built-in schemes send what the paper's algorithms, written plainly, send."""

import runpy
from collections import Counter
from pathlib import Path

from helpers import runs
from hypothesis import given, settings

PLAIN = runpy.run_path(str(Path(__file__).parents[2] / "scenarios/algorithms.py"))


def xors(network, demand, scheme):
    sent = network.server.plan(demand, scheme).xors
    pieces = list(zip(*(column.tolist() for column in sent.columns), strict=True))
    return Counter(tuple(sorted(pieces[slice(*sent.first[n : n + 2])])) for n in range(len(sent)))


@given(runs())
def test_algorithms_1_and_3_are_the_same_xors(run):
    assert xors(*run, "coded") == xors(*run, PLAIN["algorithm_1"])
    assert xors(*run, "simplified") == xors(*run, PLAIN["algorithm_3"])


@settings(max_examples=40)
@given(runs(most_users=5))
def test_algorithm_2_is_as_many_bits(run):
    network, demand = run
    plain = network.deliver(demand, PLAIN["algorithm_2"])
    assert (plain.bits, plain.failures) == (network.deliver(demand, "adaptive").bits, ())
