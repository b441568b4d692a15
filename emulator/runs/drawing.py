"""Draws generic coefficients, again and again and in larger fields, until every demand decodes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from emulator.bits.field import GF2, Field, field_of
from emulator.placement.code import rank_of
from emulator.readers.codes.listing import Asked, Combination, Listing
from emulator.support.errors import InputError

FIELDS = 2, 4, 16, 256  # In each, an XOR that the author wrote is still an XOR.
DRAWS_OF_CACHES = 6
DRAWS_OF_MESSAGES = 30


class Mix(NamedTuple):
    """So many generic combinations of some sums, or with None the sums themselves."""

    sums: list[Combination]
    combinations: int | None


def drawn(
    blank: Listing,
    caches: Sequence[Sequence[Mix]],
    deliveries: Mapping[Asked, Sequence[Mix]],
    seed: int,
) -> Listing:
    """`blank` has the code's field and its names. Each demand's messages are drawn by themselves.

    One draw for all of them would need a field that grows with their number.
    """
    draw = Random(seed)
    if not any(map(_is_generic, (*caches, *deliveries.values()))):
        sent = {demand: _sums(mixes, blank.field, draw) for demand, mixes in deliveries.items()}
        return replace(
            blank, caches=[_sums(one, blank.field, draw) for one in caches], deliveries=sent
        )
    order = list(deliveries)
    for field in map(field_of, FIELDS) if blank.field == GF2 else [blank.field]:
        for _ in range(DRAWS_OF_CACHES if any(map(_is_generic, caches)) else 1):
            held = [_sums(mixes, field, draw) for mixes in caches]
            code = replace(blank, field=field, caches=held, deliveries={})
            for demand in order:
                messages = _decodable(code, demand, deliveries[demand], draw)
                if messages is None:
                    order.sort(key=demand.__ne__)  # It is likely to fail the next draw too.
                    break
                code.deliveries[demand] = messages
            else:
                note = f"Its generic coefficients were drawn in {field}, from the seed {seed}."
                sent = {demand: code.deliveries[demand] for demand in deliveries}
                return replace(code, deliveries=sent, notes=[note])
    raise InputError(
        f"no draw of the generic coefficients in {field} let every user decode the demand "
        f"{blank.naming.demand(order[0])}; the scheme may send too little there"
    )


def _is_generic(mixes: Sequence[Mix]) -> bool:
    return any(mix.combinations is not None for mix in mixes)


def _decodable(
    code: Listing, demand: Asked, mixes: Sequence[Mix], draw: Random
) -> list[Combination] | None:
    for _ in range(DRAWS_OF_MESSAGES if _is_generic(mixes) else 1):
        messages = _sums(mixes, code.field, draw)
        asking = zip(code.caches, demand, strict=True)
        if all(_gives(code, cache + messages, file) for cache, file in asking if file is not None):
            return messages
    return None


def _gives(code: Listing, sums: list[Combination], file: int) -> bool:
    """Whether knowing the file would take all its packets off their rank."""
    others = [{place: c for place, c in terms.items() if place[0] != file} for terms in sums]
    return rank_of(code, sums) - rank_of(code, others) == code.packets


def _sums(mixes: Sequence[Mix], field: Field, draw: Random) -> list[Combination]:
    found = list[Combination]()
    for sums, combinations in mixes:
        if combinations is None:
            found += sums
        else:
            found += (_combination(sums, field, draw) for _ in range(combinations))
    return found


def _combination(sums: Sequence[Combination], field: Field, draw: Random) -> Combination:
    total: Combination = {}
    for terms in sums:
        times = field.times[draw.randrange(field.size)]
        for place, factor in terms.items():
            total[place] = field.add(total.get(place, 0), int(times[factor]))
    return {place: factor for place, factor in total.items() if factor}
