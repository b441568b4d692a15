"""One user's decoding, step by step, in the notation of a textbook."""

from collections.abc import Iterator

from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, Cache
from emulator.network.decoding.elimination import Equation
from emulator.network.decoding.recipe import Intact, Recipe
from emulator.plans.notation import file_label, named_messages, piece_label, sum_label
from emulator.plans.plan import Plan
from emulator.support.text import abridged


def explanation(plan: Plan, user: int, cache: Cache, intact: Intact | None) -> Iterator[str]:
    """A line for what the user holds, and one for each piece that it lacks."""
    layout, file, index = plan.layout, plan.demand[user], cache.index
    if file is None:
        yield "asks for nothing"
        return
    held = [piece for piece in layout.subfiles(file) if user in piece.holders]
    listed = abridged((piece_label(layout, piece) for piece in held), len(held))
    yield f"wants {file_label(file, layout.files)}, and holds {listed or 'no part of it as it is'}"
    xors, recipe = plan.xors + index.coded, Recipe(plan, user, index, intact)

    def step(piece: Piece, equations: list[Equation]) -> str:
        messages: list[int] = []
        terms: list[str] = []
        for xor, skip in sorted(equations):
            pieces = [p[skip : skip + len(piece)] for p in xors.pieces(layout, xor)]
            pieces = list(filter(None, pieces))
            if xor < len(plan.xors):
                messages += plan.messages_of(xor)
            else:
                terms.append(f"({sum_label(layout, pieces)})")
            terms += (piece_label(layout, p) for p in pieces if index.offset[p.row] != NOT_HELD)
        heard = f"message {named_messages(messages)}" if messages else "its cache alone"
        if len(messages) > 1:
            heard = f"the XOR of messages {named_messages(messages)}"
        cancels = f", cancelling {abridged(terms, len(terms))}" if terms else ""
        return f"{piece_label(layout, piece)} from {heard}{cancels}"

    yield from (step(*derivation) for derivation in recipe.derivations())
    yield from (f"{piece_label(layout, piece)} cannot be decoded" for piece in recipe.missing)
