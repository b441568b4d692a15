"""`Code.from_scheme`: runs a placement and a scheme, and writes down what they hold and send."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, wraps
from math import gcd
from typing import Any

from emulator.demands.patterns import demands_with, most_distinct
from emulator.layout.file_sizes import FileSizes
from emulator.layout.labels import label_text
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.placement.binding import setting_for
from emulator.placement.generic import Generic, setting_aside
from emulator.placement.packets import Packets
from emulator.plans.coded_caches import coded_entries_of
from emulator.plans.demand import Demand, checked
from emulator.plans.plan import Plan
from emulator.readers.codes.listing import KEY, Combination, Listing, Name, Naming
from emulator.readers.codes.names import in_order
from emulator.runs.drawing import Mix, drawn
from emulator.runs.options import read
from emulator.runs.setup import Setup, bound
from emulator.runs.verification import MOST_DEMANDS
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import SchemeFunction, plan_by
from emulator.support.deadline import check_time
from emulator.support.errors import InputError, TooLargeError, expect
from emulator.support.quantities import read_integer

MOST_PACKETS = 4096  # In a file.

_Terms = list[tuple[int, Piece]]
"""A sum of pieces, with their coefficients."""
_Written = tuple[int | None, list[_Terms]]
"""Some sums, and the number of their generic combinations, or None for the sums themselves."""


def listing_of(
    placement: Placement,
    scheme: str | SchemeFunction,
    files: int | None,
    demands: Iterable[Iterable[int | None]] | None,
    seed: int,
) -> Listing:
    expect(placement, Placement, "the placement", "one like em.Centralized(3, '1/3')")
    users = placement.caches
    files = read_integer(users if files is None else files, "the number of files", 1, 26)
    if demands is None:
        read_integer(files**users, "the number of demands", most=MOST_DEMANDS)
        demands = demands_with(None, users, files)
    if isinstance(demands, str) or not isinstance(demands, Iterable):
        raise InputError(f"the demands cannot be {demands!r:.40}; give a list, like [(0, 1)]")
    generic = placement.generic if isinstance(placement, Packets) else []
    if any(generic):
        assert isinstance(placement, Packets)
        placement = placement.without_generic()
    layout = _layout(placement, scheme, files, seed)
    caches = [_held(layout, user, generic[user] if generic else []) for user in range(users)]
    fitted = resolve(scheme).fitted(layout.placement)
    asked = (checked(demand, users, files) for demand in demands)
    sent = {demand: list(_sent(layout, demand, scheme, fitted)) for demand in asked}
    cutting = _Cutting(layout, [*caches, *sent.values()])
    blank = Listing(layout.field, cutting.naming, [], {}, cutting.labels)
    deliveries = {demand: cutting.mixes(written) for demand, written in sent.items()}
    return drawn(blank, list(map(cutting.mixes, caches)), deliveries, seed)


def _layout(placement: Placement, scheme: str | SchemeFunction, files: int, seed: int) -> Layout:
    spec = read({"scheme": [scheme], "files": files, "seed": seed})
    placement = bound(spec, placement, setting_for(placement, FileSizes(files), None, None, None))
    if placement.topology or not placement.has_one_link:
        raise InputError("a code is for a cache for each user, and one shared link")
    return Setup(spec, placement, most_distinct(placement.users, files)).network().layout


def _held(layout: Layout, user: int, generic: Sequence[tuple[int, Any]]) -> list[_Written]:
    def piece(file: int, packet: int) -> Piece:
        if file == KEY:
            return layout.key(packet)
        return layout.packet(file, layout.names.labels[packet] if layout.names.labels else packet)

    pieces = [one for file in range(layout.files) for one in layout.subfiles(file)]
    pieces += map(layout.key, range(layout.keys))
    entries = coded_entries_of(layout, [user])
    sums = [[(1, one)] for one in pieces if user in one.holders]
    sums += (entries.terms(layout, entry) for entry in range(len(entries)))
    written: list[_Written] = [(None, sums)]
    for count, tables in generic:
        terms = [[(c, piece(n, p)) for n, p, c in table.T.tolist()] for table in tables]
        written.append((count, terms))
    return written


def _sent(
    layout: Layout, demand: Demand, scheme: str | SchemeFunction, fitted: Scheme
) -> Iterator[_Written]:
    check_time()
    if not callable(scheme):
        yield None, _sums_in(fitted.planned(layout, demand))
        return
    generic = list[Generic]()

    @wraps(scheme)
    def fixed_messages(layout: Layout, demand: Demand) -> Any:
        messages = scheme(layout, demand)
        return setting_aside(messages, generic) if isinstance(messages, Iterable) else messages

    yield None, _sums_in(plan_by(fixed_messages, layout, demand))
    for one in generic:
        yield one.count, _sums_in(plan_by(partial(_just, one.terms), layout, demand))


def _just(messages: list[Any], layout: Layout, demand: Demand) -> list[Any]:
    return messages


def _sums_in(plan: Plan) -> list[_Terms]:
    if not plan.from_server or plan.hearers is not None or plan.xors.are_slots:
        raise InputError("a code's messages all go from the server to every user, and these do not")
    return [plan.xors.terms(plan.layout, xor) for xor in range(plan.sent)]


class _Cutting:
    """Cuts the files into the longest equal packets that every piece is made of."""

    def __init__(self, layout: Layout, everything: Iterable[list[_Written]]) -> None:
        self._layout = layout
        sums = (terms for written in everything for _, listed in written for terms in listed)
        pieces = {piece for terms in sums for _, piece in terms}
        length = layout.file_lengths[0]
        self._unit = gcd(length, *map(len, pieces), *map(self._start, pieces))
        count = length // self._unit
        if count > MOST_PACKETS:
            raise TooLargeError(
                f"a file would need {count:,} equal packets, and the limit is {MOST_PACKETS:,}"
            )
        labels = self._authors_labels(count) or [str(packet + 1) for packet in range(count)]
        self.labels = in_order(labels)
        numbers = {label: number for number, label in enumerate(self.labels)}
        self._numbers = self._by_place([numbers[label] for label in labels])

    def _start(self, piece: Piece) -> int:
        return int(self._layout.offsets[piece.row]) + piece.start

    def _authors_labels(self, count: int) -> list[str] | None:
        """Those of the packets, or the holders of the subfiles, if a code file can have them."""
        layout = self._layout
        if layout.coding.packets:
            labels = [label_text(label).strip("{}") for label in layout.names.labels]
        else:
            files = ([one.holders for one in layout.subfiles(n)] for n in range(layout.files))
            holders, *others = files
            labels = [",".join(str(user + 1) for user in sorted(one)) for one in holders]
            is_even = len(set(map(len, layout.subfiles(0)))) == 1
            if not is_even or any(other != holders for other in others):
                return None
        are_plain = all(re.fullmatch(r"[0-9]+(,[0-9]+)*", label) for label in labels)
        if are_plain and len({label.replace(",", "") for label in labels}) == len(labels) == count:
            return labels
        return None

    def _by_place(self, numbers: list[int]) -> dict[tuple[int, int], int]:
        """A layout keeps numbered packets in the order of their holders, and not in their own."""
        layout = self._layout
        found = dict[tuple[int, int], int]()
        for file in range(layout.files + bool(layout.keys)):
            starts = list(range(0, layout.lengths_with_keys[file], self._unit))
            if layout.coding.packets:
                places = layout.packet_places(file).tolist()
                pieces = (
                    layout.piece(file, row)[at : at + bits] for row, at, bits in places if bits
                )
                starts = [
                    self._start(one) + at for one in pieces for at in range(0, len(one), self._unit)
                ]
            of_file = numbers if file < layout.files else range(len(starts))
            found |= {(file, start): n for start, n in zip(starts, of_file, strict=True)}
        return found

    @property
    def naming(self) -> Naming:
        layout = self._layout
        usual = Naming.usual(layout.files, 0)
        packets = [[Name(one, label, None, True) for label in self.labels] for one in usual.asked]
        count = sum(file == layout.files for file, _ in self._numbers)
        keys = [Name("Key", str(key + 1), None, True) for key in range(count)]
        return Naming(usual.files, usual.asked, packets, keys)

    def mixes(self, written: Iterable[_Written]) -> list[Mix]:
        """A sum of long pieces is one sum for each packet's length."""
        found = []
        for count, sums in written:
            longest = max((len(piece) for terms in sums for _, piece in terms), default=0)
            places = range(0, longest, self._unit)
            if count is None:
                cut = (self._at(terms, at) for terms in sums for at in places)
                found.append(Mix(list(filter(None, cut)), None))
            else:
                found += (Mix([self._at(terms, at) for terms in sums], count) for at in places)
        return found

    def _at(self, terms: _Terms, at: int) -> Combination:
        layout = self._layout
        total: Combination = {}
        for factor, piece in terms:
            if at < len(piece):
                packet = self._numbers[piece.file, self._start(piece) + at]
                place = KEY if piece.file == layout.files else piece.file, packet
                total[place] = layout.field.add(total.get(place, 0), factor)
        return {place: factor for place, factor in total.items() if factor}
