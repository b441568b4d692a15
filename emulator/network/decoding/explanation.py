"""One user's decoding, step by step, in the notation of a textbook."""

from collections.abc import Iterator

from emulator.layout.layout import Layout
from emulator.network.cache import CacheIndex
from emulator.network.decoding.decoder import Decoder
from emulator.network.decoding.diagnosis import obstacle_to, one_by_one, shortfall
from emulator.network.decoding.solving import Derivation
from emulator.plans.notation import file_label, named_messages, piece_label, scaled_sum, sum_label
from emulator.plans.plan import Plan
from emulator.support.text import abridged

MOST_TERMS_IN_A_STEP = 12
MOST_TERMS_IN_AN_ENTRY = 6


def explanation(plan: Plan, user: int, index: CacheIndex, decoder: Decoder) -> Iterator[str]:
    """A line for what the user holds, and one for each piece that it lacks."""
    layout = plan.layout
    file = decoder.file
    held = [piece for piece in layout.subfiles(file) if user in piece.holders]
    listed = abridged((piece_label(layout, piece) for piece in held), len(held))
    yield f"wants {file_label(layout, file)}, and holds {listed or 'no part of it as it is'}"
    for derivation in decoder.derivations():
        yield (_by_xors if layout.field.size == 2 else _as_a_sum)(plan, derivation)
    for piece in one_by_one(plan, decoder.missing):
        obstacle = obstacle_to(piece, plan, user, index, decoder) or "is in no message that arrived"
        yield f"{piece_label(layout, piece)} cannot be decoded: it {obstacle}"
    if decoder.missing and (short := shortfall(plan, index, decoder)):
        yield f"The user {short}"


def _by_xors(plan: Plan, found: Derivation) -> str:
    layout = plan.layout
    messages = sorted(heard.message for heard in found.messages)
    if messages:
        heard = f"message {named_messages(plan, messages)}"
    else:
        heard = "its cache alone"
    if len(messages) > 1:
        heard = f"the XOR of messages {named_messages(plan, messages)}"
    terms = [label for _, label in _from_the_cache(layout, found)]
    most = MOST_TERMS_IN_A_STEP if found.entries else 40
    if terms:
        cancels = f", cancelling {abridged(terms, len(terms), most)}"
    else:
        cancels = ""
    return f"{piece_label(layout, found.piece)} from {heard}{cancels}"


def _as_a_sum(plan: Plan, found: Derivation) -> str:
    layout = plan.layout
    heard = [(factor, f"(message {plan.name_of(n)})") for factor, n, *_ in found.messages]
    terms = scaled_sum(layout, [*heard, *_from_the_cache(layout, found)], MOST_TERMS_IN_A_STEP)
    return f"{piece_label(layout, found.piece)} = {terms}"


def _from_the_cache(layout: Layout, found: Derivation) -> list[tuple[int, str]]:
    """Only as many as a line shows are named."""
    held = [(c, piece_label(layout, p) if n < 40 else "") for n, (c, p) in enumerate(found.held)]
    return held + [
        (
            factor,
            (
                f"({sum_label(layout, terms, MOST_TERMS_IN_AN_ENTRY)})"
                if n < MOST_TERMS_IN_A_STEP
                else ""
            ),
        )
        for n, (factor, terms, *_) in enumerate(found.entries)
    ]
