"""`adaptive` against the paper's linear program, written out plainly."""

import numpy as np
import pytest
from helpers import demand_of, even_network, runs, slow, subsets_of
from hypothesis import given
from scipy.optimize import linprog
from scipy.sparse import lil_array

import emulator as em
from emulator.demands.patterns import all_patterns


def linear_program(layout, demand):
    """Minimizes Σ_n y[n, ∅] + Σ_S z[S], where y[n, S] bits of each subfile stay in it."""
    files, subsets = sorted(set(demand)), subsets_of(layout.users)
    messages = [s for s in subsets if len(s) >= 2]
    names = [(n, s) for n in files for s in subsets] + messages
    column = {name: index for index, name in enumerate(names)}

    cost, bounds = np.zeros(len(names)), [(0, None)] * len(names)
    whole_files = lil_array((len(files), len(names)))
    for row, n in enumerate(files):
        for s in subsets:
            whole_files[row, column[n, s]] = 1
            if s:
                bounds[column[n, s]] = (0, len(layout.subfile(n, s)))
            else:
                cost[column[n, s]] = 1

    terms = [(s, k) for s in messages for k in s]
    y_less_z = lil_array((len(terms), len(names)))
    for row, (s, k) in enumerate(terms):
        cost[column[s]] = 1
        y_less_z[row, column[demand[k], s - {k}]] = 1
        y_less_z[row, column[s]] = -1

    lengths = [layout.file_lengths[n] for n in files]
    return linprog(cost, y_less_z, np.zeros(len(terms)), whole_files, lengths, bounds).fun


def assert_optimal(network, demand):
    report = network.deliver(demand, "adaptive")
    assert report.decoded == len(demand)
    assert report.bits == pytest.approx(linear_program(network.layout, demand), abs=1e-6), demand


@pytest.mark.parametrize("users", [*range(1, 7), slow(7), slow(8)])
def test_every_pattern(users):
    networks = [
        even_network(em.Centralized(users, "0.15"), users),
        even_network(em.Centralized(users, "0.3"), users),
        em.Network(em.Library.random(users, 3000), em.Decentralized(users, "0.25")),
    ]
    for pattern in all_patterns(users, users):
        for network in networks:
            assert_optimal(network, demand_of(pattern))


@given(runs())
def test_unequal_lengths(run):
    assert_optimal(*run)
