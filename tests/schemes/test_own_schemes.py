"""Schemes that users write: they say what is sent, and decoding is worked out for them."""

from pathlib import Path

import pytest
from helpers import PAIRS, even_network, rank, runs, subsets_of
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em


def plain_leaders(layout, demand):
    leaders = {demand.index(file) for file in demand}
    for users in subsets_of(layout.users):
        if users & leaders:
            yield [layout.subfile(demand[user], users - {user}) for user in users]


@settings(max_examples=150)
@given(runs())
def test_leaders_as_a_plain_function_decodes_by_elimination(run):
    network, demand = run
    report = network.deliver(demand, plain_leaders)
    assert (report.decoded, report.theory) == (len(demand), None)
    assert report.bits == network.deliver(demand, "leaders").bits


def test_elimination_with_pieces_that_do_not_line_up():
    def staircase(layout, demand):
        (whole,) = layout.subfiles(0)
        yield [whole[:-3], whole[3:]]
        yield whole[50:53]

    network = em.Network(em.Library.random(1, 100), em.Prefix(1, 0))
    report = network.deliver([0], staircase)
    assert (report.decoded, report.bits) == (1, 100)


SLICES = st.tuples(st.integers(0, 1), st.integers(0, 5), st.integers(1, 6))


@settings(max_examples=300)
@given(st.lists(st.lists(SLICES, min_size=1, max_size=3), max_size=9))
def test_a_file_is_decoded_exactly_when_the_messages_determine_it(messages):
    def scheme(layout, demand):
        for message in messages:
            yield [layout.subfile(file, ())[start : start + n] for file, start, n in message]

    equations = []
    for message in messages:
        for offset in range(6):
            equations.append(0)
            for file, start, n in message:
                equations[-1] ^= (offset < min(n, 6 - start)) << 6 * file + start + offset
    unknown = [bit for bit in range(6) if rank([*equations, 1 << bit]) > rank(equations)]

    report = em.Network(em.Library.random(2, 6, seed=3), em.Prefix(1, 0)).deliver([0], scheme)
    missing = [piece for failure in report.failures for piece in failure.missing]
    assert [bit for p in missing for bit in range(p.start, p.start + len(p))] == unknown
    assert report.decoded == (not unknown)


def test_a_function_named_like_a_built_in_scheme_gets_no_formula():
    def coded(layout, demand):
        yield from layout.subfiles(0)

    assert even_network(em.Centralized(2, "1/2"), 1).deliver([0, 0], coded).theory is None


@pytest.mark.parametrize(
    ("file", "name"),
    [("mine.py", "mine.py:pairs"), ("mine.py", "mine:pairs"), ("MINE.PY", "MINE.PY:pairs")],
)
def test_a_scheme_from_a_file_or_module(ccemu, file, name):
    Path(file).write_text(PAIRS)
    results = ccemu(f"run -K 4 -q 1/4 --scheme coded,{name} --json --out received").results
    assert results[name]["bits"] == results["coded"]["bits"]
    assert (
        Path("received/pairs/user-4/4").read_bytes() == Path("received/coded/user-4/4").read_bytes()
    )
    assert ccemu(f"verify -K 3 -q 1/3 --scheme {name} --json").json["failures"] == 0


def test_what_cannot_be_decoded_is_named(ccemu):
    Path("mine.py").write_text(PAIRS.replace("range(layout.users)", "range(2)"))
    out = ccemu("run -K 3 -q 1/3 --scheme mine.py:pairs", status=1).out
    assert "user 1 did not get file 1: missing A{3}" in out
    assert "user 3 did not get file 3: missing C{1}, C{2}" in out
    assert (
        ccemu("verify -K 3 -q 1/3 --scheme mine.py:pairs --json", status=1).json["failures"] == 27
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("yield 1 / 0", "line 2: yield 1 / 0 -> ZeroDivisionError"),
        ("yield layout.subfile(0, {9})", "line 2: yield layout.subfile(0, {9}) -> InputError"),
        ("yield [3]", "line 2: yielded 3"),
        ("yield (", "line 2: yield ( -> SyntaxError"),
        ("pass", "gave no messages"),
    ],
)
def test_an_error_shows_the_authors_line(refusal, line, cause):
    Path("mine.py").write_text(f"def broken(layout, demand):\n    {line}\n")
    assert cause in refusal("run -K 3 -q 1/3 --scheme mine.py:broken")


def test_an_authors_prints_stay_out_of_the_json(ccemu):
    Path("mine.py").write_text(PAIRS + "        print('hello')\n")
    finished = ccemu("run -K 2 -q 1/2 --scheme mine.py:pairs --json")
    assert (finished.json["users"], finished.err) == (2, "hello\n")
