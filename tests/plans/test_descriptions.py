"""A plan as bytes reads back as the plan that it was."""

from helpers import runs
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator.plans.description import describe, read_description


@settings(max_examples=30)
@given(runs(most_users=4), st.sampled_from(["unicast", "coded", "adaptive", "leaders"]))
def test_a_described_plan_gives_the_same_broadcast(run, scheme):
    network, demand = run
    plan = network.server.plan(demand, scheme)
    again = read_description(describe(plan), network.layout)
    assert again.demand == plan.demand
    assert list(network.encode(again)) == list(network.encode(plan))
