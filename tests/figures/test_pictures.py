"""The picture of a run, a user's decoding in words, and how objects show themselves."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import emulator as em
from emulator.figures.picture import picture

TOUR = Path(__file__).parents[2] / "scenarios/tour.ipynb"


def drawn(network, demand, scheme):
    (axes,) = picture([(network.deliver(demand, scheme), network.channel.last_plan)]).axes
    return axes, [text.get_text() for text in axes.texts]


def test_the_textbook_picture():
    axes, texts = drawn(
        em.Network(em.Library.random(3, 30), em.Centralized(3, "1/3")), range(3), "coded"
    )
    assert (texts.count("A{2}"), texts.count("A{1}"), texts.count("⊕")) == (3, 2, 3)
    assert "3. → users 2,3" in texts
    assert len({bar.get_facecolor() for bar in axes.patches}) == 3


def test_pieces_and_padding_are_to_scale():
    library = em.Library.from_bytes({"a": bytes(30), "b": bytes(10)})
    axes, texts = drawn(em.Network(library, em.Centralized(2, "1/2")), range(2), "coded")
    long, short, padding = (bar.get_width() for bar in axes.patches[-3:])
    assert (short / long, padding / long, "0" in texts) == (
        pytest.approx(1 / 3),
        pytest.approx(2 / 3),
        True,
    )


def test_a_large_run_says_what_is_left_out():
    _, texts = drawn(
        em.Network(em.Library.random(10, 252), em.Centralized(10, "1/2")), range(10), "coded"
    )
    assert "Left out: 200 more messages of coded; 2 more files; 2 more caches" in " ".join(texts)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-K 2 --placement xor", "B2"),
        ("--access ring:3,2 -q 1/3 --placement decentralized -F 60", "cache 3"),
        ("--demand 1,-,2 -q 2/3 --scheme d2d --loss 0.1", "user 2 → users 1,3"),
        ("--cache-sizes 0,1 --library library", "café.pdf"),
        ("-K 1 -q 1 -F 0", "0 messages"),
    ],
)
def test_every_network_is_drawn_and_explained(ccemu, files, options, words):
    assert "user 1 wants A" in ccemu(f"run {options} --draw run.svg --explain 1").out
    assert words in Path("run.svg").read_text()


def test_explain_names_the_messages_and_what_is_cancelled(ccemu):
    assert "  B{3} from message 3, cancelling C{2}\n" in ccemu("run -K 3 -q 1/3 --explain 2").out
    rebuilt = ccemu("run --demand 1,1,1 -q 1/3 --scheme leaders --explain 2").out
    assert "A{3} from the XOR of messages 1, 2, cancelling A{2}" in rebuilt
    dropped = ccemu("run -K 2 -q 1/2 --scheme coded --fault drop --explain 1", status=1).out
    assert "A{2} cannot be decoded" in dropped


def test_every_object_says_what_it_is_and_names_stay_text():
    library = em.Library.from_bytes({"<b>$a$": b"xy", "b\x1b": b"zw"})
    network = em.Network(library, em.Centralized(2, cache_files=1))
    report = network.deliver(["b\x1b", "<b>$a$"])
    assert (
        repr(report) == "<Report: coded, 8 bits, rate 1/2, closed form 1/2, 2 of 2 users decoded>"
    )
    things = [library, network, network.layout, network.server, network.channel, *network.users]
    things += [*network.caches, network.users[0].received, em.LossyChannel(0), em.Zipf(2, 2)]
    things += [
        em.Gibbs(2, 2, 0),
        em.Top(2, 0, [1]),
        em.Xor(2),
        em.Unequal([0, 1]),
        em.Parity(4, "1/2"),
    ]
    assert [thing for thing in things if "0x" in repr(thing) or "\x1b" in repr(thing)] == []
    html = network._repr_html_()
    assert ("&lt;b&gt;$a$" in html, "<b>" in html, "A{1}, B{1}" in html) == (True, False, True)


@pytest.mark.slow
def test_the_tour_runs_in_a_real_kernel(tmp_path):
    notebook = nbformat.read(TOUR, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any("<img" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
