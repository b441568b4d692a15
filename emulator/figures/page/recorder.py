"""Records real deliveries as the data of a page, so that its script needs to know no scheme.

A *row* is one line of a sum: a name, and the first bits that stood there. The rows of a decoding
are read from what that user received and cached, and its result from the file that it made.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from emulator.bits.strings import Source, assemble
from emulator.layout.piece import Piece
from emulator.network.decoding.solving import Derivation
from emulator.network.messages import Messages
from emulator.network.network import Network
from emulator.network.user import User
from emulator.plans import beams, notation
from emulator.plans.demand import Demand
from emulator.plans.notation import Term, few_users, names_in, piece_label, sum_label
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.support.arrays import ints
from emulator.support.text import printable

MOST = {
    "users": 6,
    "files": 8,
    "entries of a cache": 120,
    "messages": 40,
    "XORs of a message": 3,
    "terms of a sum": 10,
    "cached pieces of a file": 32,
    "decoded pieces of a file": 32,
}
BITS_SHOWN = 8
SYMBOLS_SHOWN = 4

Data = dict[str, Any]
T = TypeVar("T")


class Row(NamedTuple):
    label: str
    file: int | None
    symbols: str
    note: str
    role: str = ""
    cached_as: tuple[str, ...] = ()


class Recorder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.layout = network.layout
        if self.layout.antennas > 1:
            self._field = beams.FIELD
        else:
            self._field = self.layout.field
        self._most_symbols = BITS_SHOWN if self._field.width == 1 else SYMBOLS_SHOWN
        self.left_out: dict[str, None] = {}
        self._rows: dict[Row, int] = {}
        self._requested = set[int]()

    def network(self) -> Data:
        """What all the deliveries share. It comes after them, since it has their rows."""
        layout = self.layout
        field = self._field
        shown = self._first(range(layout.files), "files")
        named = sorted({*shown, *self._requested})
        users = [self._user(user, named) for user in self._first(range(layout.users), "users")]
        return {
            "plus": "⊕" if field.size == 2 else "+",
            "field": None if field.size == 2 else str(field),
            "files": layout.files,
            "library": [self._file(file) for file in named],
            "notation": notation.how_pieces_are_named(layout),
            "users": users,
            "allUsers": layout.users,
            "rows": list(self._rows),
            "leftOut": list(self.left_out),
        }

    def delivery(self, demand: Demand, scheme: Scheme) -> Data:
        network = self._network
        layout = self.layout
        network.channel.round = 0
        report = network.deliver(demand, scheme)
        plan = network.channel.last_plan
        reasons = {f.user: f.reason for f in report.failures}
        assert plan is not None
        self._requested.update(file for file in demand[: MOST["users"]] if file is not None)
        return {
            "title": printable(report.title),
            "demand": [None if n is None else notation.file_label(layout, n) for n in demand],
            "bits": report.bits,
            "decoded": [report.decoded, report.asked],
            "messages": list(self._messages(plan)),
            "allMessages": plan.messages,
            "users": [
                self._decoding(user, file) | {"failure": reasons.get(user.number)}
                for user, file in self._first(zip(network.users, demand, strict=True), "users")
            ],
        }

    def _file(self, file: int) -> Data:
        return {
            "number": file,
            "label": notation.file_label(self.layout, file),
            "name": printable(self.layout.file_sizes.name(file)),
        }

    def _user(self, user: int, files: list[int]) -> Data:
        layout = self.layout
        caches = []
        for cache in layout.topology.caches_of[user] if layout.topology else [user]:
            held = notation.cache_entries(layout, cache, files + [layout.files] * bool(layout.keys))
            entries = (
                [name, terms[0][1].file if len(terms) == 1 else None]
                for terms in held
                for name in names_in(layout, terms)
            )
            if layout.topology:
                name = notation.cache_name(layout, cache)[0]
            else:
                name = "its cache"
            listed = list(islice(entries, MOST["entries of a cache"] + 1))
            shown = self._first(listed, "entries of a cache")
            is_cut = len(shown) < len(listed) or (bool(shown) and len(files) < layout.files)
            caches.append({"name": name, "entries": shown, "isCut": is_cut})
        return {"name": notation.named_users(layout, [user]), "caches": caches}

    def _messages(self, plan: Plan) -> Iterator[Data]:
        listed = Messages(plan)
        payload = self._network.encode(plan).payload
        for message in self._first(range(plan.messages), "messages"):
            xors = self._first(range(*plan.first_xor[message : message + 2]), "XORs of a message")
            yield {
                "name": plan.name_of(message),
                "from": listed.sender(message),
                "to": few_users(self.layout, listed.receivers(message)),
                "sent": plan.message_span(message)[1],
                "sums": [self._sent(plan, xor, payload) for xor in xors],
                "allSums": int(plan.first_xor[message + 1] - plan.first_xor[message]),
            }

    def _sent(self, plan: Plan, xor: int, payload: Source) -> Data:
        """With antennas there is no one result, since each user hears a sum of its own."""
        shown = int(plan.xors.longest[xor])
        rows = []
        for factor, piece in plan.xors.terms(self.layout, xor, MOST["terms of a sum"] + 1):
            wanting = {k for k, n in enumerate(plan.demand) if n == piece.file} - piece.holders
            note = f"wanted by {few_users(self.layout, wanting)}; "
            note += f"held by {few_users(self.layout, piece.holders)}"
            symbols = self._symbols(*self._in_library(piece), len(piece), shown)
            rows.append(Row(sum_label(self.layout, [(factor, piece)]), piece.file, symbols, note))
        symbols = self._symbols(payload, int(plan.offsets[xor]), shown, shown)
        result = None if plan.xors.are_slots else Row("sent", None, symbols, "")
        return self._sum(rows, result, shown)

    def _decoding(self, user: User, file: int | None) -> Data:
        """A *part* of the file is its label, its bits, and the step that gives it or its state."""
        layout = self.layout
        if file is None or user.received is None:
            return {"file": file, "parts": [], "steps": []}
        decoder = user.attempt()
        made = assemble(decoder.length, user.decoding_steps(decoder))
        held = (piece for piece in layout.subfiles(file) if user.number in piece.holders)
        found = self._first(decoder.derivations(), "decoded pieces of a file")
        states: list[tuple[Piece, int | str]] = [
            *((piece, "cached") for piece in self._first(held, "cached pieces of a file")),
            *((derivation.piece, step) for step, derivation in enumerate(found)),
            *((p, "missing") for p in self._first(decoder.missing, "decoded pieces of a file")),
        ]
        named = ((part, s) for piece, s in states for part in notation.named_parts(layout, piece))
        in_order = sorted(named, key=lambda pair: pair[0].at)
        parts = [[part.label + part.bits, part.length, state] for part, state in in_order]
        rest = decoder.length - sum(len(piece) for piece, _ in states)
        if rest:
            parts.append(["…", rest, "left out"])
        return {"file": file, "parts": parts, "steps": [self._step(user, d, made) for d in found]}

    def _step(self, user: User, found: Derivation, made: Source) -> Data:
        assert user.received is not None
        layout = self.layout
        piece = found.piece
        rows = []
        plan = user.received.plan
        shown = len(piece)
        for factor, message, start, length in found.messages:
            label = notation.scaled_sum(layout, [(factor, f"message {plan.name_of(message)}")], 1)
            symbols = self._symbols(user.received.payload, start, length, shown)
            rows.append(Row(label, None, symbols, Messages(plan).content(message), "received"))
        for factor, terms, start, length in found.entries[: MOST["terms of a sum"] + 1]:
            label = notation.scaled_sum(layout, [(factor, f"({sum_label(layout, terms)})")], 1)
            symbols = self._symbols(user.cache.content, start, length, shown)
            rows.append(self._from_cache(label, terms, symbols))
        for factor, held_piece in found.held[: MOST["terms of a sum"] + 1]:
            symbols = self._symbols(
                user.cache.content, user.cache.locate(held_piece), len(held_piece), shown
            )
            rows.append(
                self._from_cache(
                    sum_label(layout, [(factor, held_piece)]), [(1, held_piece)], symbols
                )
            )
        place = int(layout.offsets[piece.row]) + piece.start
        is_right = _read(made, place, shown) == _read(*self._in_library(piece), shown)
        symbols = self._symbols(made, place, shown, shown)
        role = "wanted" if is_right else "wrong"
        return self._sum(
            rows, Row(piece_label(layout, piece), piece.file, symbols, "", role), shown
        )

    def _from_cache(self, label: str, terms: Sequence[Term], symbols: str) -> Row:
        """A piece is cancelled. A cached sum is one of the equations that the user solves."""
        names = tuple(names_in(self.layout, terms))
        if len(terms) > 1:
            return Row(label, None, symbols, "", "combined", names)
        return Row(label, terms[0][1].file, symbols, "from its cache", "cancelled", names)

    def _sum(self, terms: list[Row], result: Row | None, length: int) -> Data:
        shown = self._first(terms, "terms of a sum")
        if len(shown) < len(terms):
            shown.append(Row("…", None, "", "more terms"))
        numbers = [self._rows.setdefault(row, len(self._rows)) for row in shown]
        return {
            "terms": numbers,
            "bits": length,
            "bitsShown": min(length, self._most_symbols * self._field.width),
            "result": result and self._rows.setdefault(result, len(self._rows)),
        }

    def _in_library(self, piece: Piece) -> tuple[Source, int]:
        source, file_start, offset, _ = self._network.server.store
        return source, int(file_start[piece.file] + offset[piece.row] + piece.start)

    def _symbols(self, source: Source, start: int, length: int, padded_to: int) -> str:
        width = self._field.width
        count = min(self._most_symbols, -(-padded_to // width))
        value = int.from_bytes(_read(source, start, min(length, count * width)), "little")
        symbols = (str(value >> width * n & 2**width - 1) for n in range(count))
        return ("" if width == 1 else " ").join(symbols)

    def _first(self, items: Iterable[T], kind: str) -> list[T]:
        found = list(islice(items, MOST[kind] + 1))
        if len(found) > MOST[kind]:
            self.left_out[f"all but the first {MOST[kind]} {kind}"] = None
        return found[: MOST[kind]]


def _read(source: Source, start: int, length: int) -> bytes:
    return assemble(length, [(source, ints([[0, start, length]]))]).to_bitarray().tobytes()
