"""The codes that a search may start from: two constructions, the package's, and the user's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import comb

from emulator.bits.field import GF2
from emulator.code_search.base import claimed_rate
from emulator.code_search.sharing import Start, field_of_sums
from emulator.code_search.vectors import Files, generators, in_order
from emulator.placement.base import Placement
from emulator.placement.centralized import Centralized
from emulator.placement.code import Code
from emulator.placement.xor import Xor
from emulator.readers.codes.listing import Listing, Symmetry
from emulator.readers.codes.orbits import expanded, first_demands
from emulator.runs.plain_model import PlainModel, check_sizes
from emulator.support.errors import InputError
from emulator.support.quantities import short
from emulator.theory.points import uncoded_points
from emulator.theory.shipped import found_codes


def our_starts(model: PlainModel, demands: Sequence[Files]) -> Iterator[Start]:
    """Their rates are by formula, and serve only to choose among them."""
    files, users, pattern, _ = model
    distinct = len(pattern) if pattern else min(files, users)
    for t, (memory, rate, _) in enumerate(uncoded_points(users, files, distinct)):
        made = partial(
            _constructed, Centralized(users, Fraction(t, users)), "leaders", files, demands
        )
        field = GF2 if 0 < t < users else None
        name = f"uncoded caches with leaders at t = {t}"
        yield Start(name, memory, rate, comb(users, t), field, made)
    if 1 < files <= users and distinct == files:
        made = partial(_constructed, Xor(users), "xor", files, demands)
        rate = files - Fraction(files, users)
        yield Start("Chen, Fan and Letaief's code", Fraction(1, users), rate, users, GF2, made)
    for found in found_codes():
        if (found.files, found.users) == (files, users) and found.pattern in (None, pattern):
            name = f"the package's code for ({short(found.cache_files)}, {short(found.rate)})"
            yield start_from(Code.from_file(found.path).listing, name, demands)


def given_start(code: Code, model: PlainModel, demands: Sequence[Files]) -> Start:
    listing = code.listing
    check_sizes(code, model.users, model.files)
    if code.keys:
        raise InputError(f"{code.source} has keys, and a search is for codes without; leave it out")
    for demand in demands:
        if demand not in listing.deliveries:
            raise InputError(
                f"{code.source} has no messages for {listing.naming.demand(demand)}; fill in its "
                "demands first, with `ccemu search --code`"
            )
    return start_from(listing, code.source, demands)


def start_from(listing: Listing, name: str, demands: Sequence[Files]) -> Start:
    packets = listing.packets
    memory = Fraction(max(map(len, listing.caches)), packets)
    rate = claimed_rate(listing, demands)
    return Start(name, memory, rate, packets, field_of_sums(listing), lambda: listing)


def _constructed(
    placement: Placement, scheme: str, files: int, demands: Sequence[Files]
) -> Listing:
    """It runs the scheme on one demand of each orbit."""
    caches = Code.from_scheme(placement, scheme, files, demands[:1]).listing
    symmetries = list(_symmetries(caches))
    firsts = first_demands(demands, symmetries)
    listing = Code.from_scheme(placement, scheme, files, firsts).listing
    return in_order(expanded(replace(listing, symmetries=symmetries), [0]))


def _symmetries(listing: Listing) -> Iterator[Symmetry]:
    """Of caches in which a packet is told by the users whose entries name it."""
    users = range(len(listing.caches))
    files = tuple(range(listing.files))
    named = [{packet for terms in cache for _, packet in terms} for cache in listing.caches]
    holders = [frozenset(k for k in users if p in named[k]) for p in range(listing.packets)]
    packet_of = {group: packet for packet, group in enumerate(holders)}
    for new in generators(len(users)):
        moved = tuple(packet_of[frozenset(new[user] for user in group)] for group in holders)
        yield Symmetry(new, files, (moved,) * len(files))
    for new in generators(len(files)):
        yield Symmetry(tuple(users), new, (tuple(range(listing.packets)),) * len(files))
