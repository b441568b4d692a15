"""A figure appears only where it holds, and a note or a refusal gives the true cause."""

from pathlib import Path

import pytest
from helpers import ARRAY

import emulator as em
from emulator.figures.picture import picture
from emulator.support.linear import Program


def test_unequal_files_have_no_bound_of_equal_ones(ccemu, files):
    rates = ccemu("rates --library library -K 3 -q 1/3 --json").json
    assert rates["cutset"] is rates["peak_rate"] is None
    assert ccemu("run --library library -K 3 -q 1/3 --json").json["cutset"] is None
    rows = ccemu("sweep --library library -K 3 -q 1/3 --workers 1 --json").json["rows"]
    assert {row["mean_cutset"] for row in rows} == {None}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("verify -K 3 -q 2/3 --scheme d2d", "users send the messages"),
        ("run -K 3 -q 1/3 --popularity 3,2,1", "--popularity has no effect"),
        ("sweep -K 3 -q 1/3 --packet-size 8 --workers 1", "--packet-size has no effect"),
        ("sweep -K 3 -q 1/3 --loss 0.1 --theory-only --workers 1", "--loss has no effect"),
        ("run --demand 1,1,1 -q 1/3 --scheme spare.py:twice --fault drop", "did no harm"),
    ],
)
def test_notes(ccemu, command, words):
    Path("spare.py").write_text("def twice(l, d):\n    return [*l.subfiles(0)] * 2\n")
    finished = ccemu(command)
    assert words in finished.out + finished.err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run -K 3 -q 1/3 --placement prefix --scheme d2d", "use --placement centralized"),
        ("run --pda array.txt --cache-sizes 0.1,0.2", "both set the caches"),
        ("run --access subsets:40,20 -q 0.1", "at most 100,000"),
    ],
)
def test_refusals(refusal, command, words):
    Path("array.txt").write_text(ARRAY)
    assert words in refusal(command)


def test_no_packet_has_bits_of_two_senders():
    library, placement = em.Library.random(8, 56), em.Centralized(8, "1/4")
    report = em.Network(library, placement, em.LossyChannel("0.2")).deliver(range(8), "d2d")
    assert (report.packets, report.decoded) == (1 + 8, 8)


def test_a_picture_shows_a_failure_and_tells_halves_apart():
    network = em.Network(em.Library.random(3, 12), em.Centralized(3, "2/3"))
    network.channel.tamper = lambda broadcast: broadcast.without(0)
    report = network.deliver(range(3), "d2d")
    texts = {t.get_text() for t in picture([(report, network.channel.last_plan)]).axes[0].texts}
    assert {"C{1,2}[0:2]", "C{1,2}[2:4]"} <= texts
    assert sum(text.startswith("FAILED") for text in texts) == 2


def test_a_label_may_start_with_an_underscore():
    rows = [row | {"scheme": "_mine"} for row in em.sweep(users=2, cache_files=1, scheme="coded")]
    assert "_mine" in [text.get_text() for text in em.plot(rows).legends[0].get_texts()]


def test_a_program_with_no_solution_is_no_answer():
    import numpy as np

    one, zero = np.ones(1), np.zeros(1, int)
    with pytest.raises(em.InputError, match="kInfeasible"):
        Program(one, zero, zero, -one, one).vertex()
