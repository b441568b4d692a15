"""Delivers many rounds at once, on a layout that treats all users alike.

Demands of one *shape* differ only in the numbers of their users and files. So one of them is
planned, and each of its users works out its decoding, and that *script* is renumbered for the
others. Every round's bits are still encoded, sent, decoded from each user's cache and compared.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from emulator.bits.strings import WORD_BITS, Bits, assemble, table_of
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.network.decoding.recipe import Recipe
from emulator.network.network import Network
from emulator.network.report import closed_rate
from emulator.placement.base import Placement
from emulator.plans.bound import lower_bound
from emulator.plans.demand import IDLE, Demand, as_array, asking, from_array
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.support.arrays import Ints, cut_at, group_starts, ints, owners, spans

MOST_USERS = 16  # There is a table with an entry for each set of users.
MOST_PIECES = 40_000
MOST_FILE_BITS = 2**19
_PIECES_AT_ONCE = 100_000
_BITS_AT_ONCE = 2**26


@dataclass(frozen=True)
class Script:
    """A shape's plan and decodings. A piece is (user who wants its file, row, start)."""

    bits: int
    messages: int
    theory: Fraction | None
    lower_bound: int
    notes: tuple[str, ...]
    encode: Ints
    """Rows of (place in the payload, piece, length)."""
    hear: list[Ints]
    """For each user, rows of (row, start) in its file, place in the payload, and length."""
    cancel: list[Ints]
    """For each user, rows of (row, start) in its file, piece in its cache, and length."""


def are_scripted(placement: Placement, subfiles: int) -> bool:
    return (
        placement.traits.symmetric
        and placement.files.equal
        and 0 < placement.files.mean <= MOST_FILE_BITS
        and placement.users <= MOST_USERS
        and placement.users * subfiles <= MOST_PIECES
    )


class Rounds:
    """Keeps the scripts that it has made for one network."""

    def __init__(self, network: Network) -> None:
        self._network, layout = network, network.layout
        self._scripts: dict[tuple[str, Demand], Script | None] = {}
        splits = range(len(layout.splits))
        self._examples = [
            (layout.split_of == split).nonzero()[0][: layout.users] for split in splits
        ]
        self._split = np.repeat(splits, [len(split.lengths) for split in layout.splits])
        self._row_of = np.zeros((len(splits), 1 << layout.users), np.int64)
        self._row_of[self._split, layout.holders[:, 0]] = np.arange(len(self._split))
        self._members = (layout.holders >> np.arange(layout.users) & 1).astype(float)

    @staticmethod
    def suit(network: Network) -> bool:
        layout, channel = network.layout, network.channel
        ideal = not (channel.describes or channel.tamper)
        return ideal and are_scripted(network.placement, layout.most_subfiles)

    def shapes(self, demands: Ints) -> tuple[list[Demand], Ints, Ints]:
        """A demand for each shape, each round's shape, and its user at each place of that shape."""
        users = demands.shape[1]
        same = demands[:, :, None] == demands[:, None, :]
        split = np.where(
            demands == IDLE, len(self._examples), self._network.layout.split_of[demands]
        )
        kind = (split + 1) * (users + 1) - same.sum(axis=2)
        seats = (kind * users + same.argmax(axis=2)).argsort(axis=1, kind="stable")
        kinds, shape_of = np.unique(np.take_along_axis(kind, seats, 1), axis=0, return_inverse=True)
        return [self._example(row) for row in kinds.tolist()], shape_of.ravel(), seats

    def _example(self, kinds: list[int]) -> Demand:
        unused = [*(iter(files.tolist()) for files in self._examples), iter([IDLE])]
        files: list[int] = []
        while len(files) < len(kinds):
            split, rest = divmod(kinds[len(files)], len(kinds) + 1)
            files += [next(unused[split])] * (len(kinds) + 1 - rest)
        return from_array(files)

    def script(self, scheme: Scheme, shape: Demand) -> Script | None:
        """None for a scheme whose counts may depend on the users' numbers."""
        if (scheme.name, shape) not in self._scripts:
            self._scripts[scheme.name, shape] = self._script(scheme, shape)
        return self._scripts[scheme.name, shape]

    def _script(self, scheme: Scheme, demand: Demand) -> Script | None:
        if not scheme.built_in or not scheme.in_all:
            return None
        layout = self._network.layout
        plan, bound = self._network.server.plan(demand, scheme), lower_bound(layout, demand)
        if not scheme.by_pattern and plan.bits > bound:
            return None
        xors, sent = plan.xors, slice(plan.terms)
        places = plan.offsets[owners(xors.first[: plan.sent + 1])]
        wanting = (as_array(demand) == xors.file[sent, None]).argmax(axis=1)
        encode = ints([places, wanting, xors.row[sent], xors.start[sent], xors.length[sent]]).T
        hear = [np.empty((0, 4), np.int64)] * layout.users
        cancel = [np.empty((0, 6), np.int64)] * layout.users
        for user, _ in asking(demand):
            index = self._network.users[user].cache.index
            recipe = Recipe(plan, user, index)
            if recipe.missing:
                return None
            hear[user], cancel[user] = _in_pieces(plan, recipe, index)
        theory = closed_rate(resolve(plan.chosen or scheme), self._network.placement, demand)
        return Script(plan.bits, plan.messages, theory, bound, plan.notes, encode, hear, cancel)

    def deliver(self, demands: Ints, seats: Ints, scripts: list[Script], script_of: Ints) -> Ints:
        """Gives, for each round, the bits that the channel carried and the users who failed."""
        layout = self._network.layout
        pieces = layout.users * layout.most_subfiles
        bits = layout.users * layout.file_lengths[0]
        step = max(1, min(_PIECES_AT_ONCE // pieces, _BITS_AT_ONCE // bits))
        tables = (
            _Ragged([script.encode for script in scripts]),
            _Ragged([table for script in scripts for table in script.hear]),
            _Ragged([table for script in scripts for table in script.cancel]),
        )
        lengths = ints([script.bits for script in scripts])[script_of]
        spans = (slice(low, low + step) for low in range(0, len(demands), step))
        failures = [
            self._deliver(demands[s], seats[s], script_of[s], lengths[s], *tables) for s in spans
        ]
        return ints([lengths, np.concatenate(failures)])

    def _deliver(
        self,
        demands: Ints,
        seats: Ints,
        script_of: Ints,
        lengths: Ints,
        encode: "_Ragged",
        hear: "_Ragged",
        cancel: "_Ragged",
    ) -> Ints:
        network, layout, rounds = self._network, self._network.layout, len(demands)
        files, starts = np.take_along_axis(demands, seats, 1), group_starts(lengths)
        rows = self._row_of[self._split, ints((1 << seats) @ self._members.T)]  # Renumbered.

        at, (place, seat, row, start, length) = encode.take(script_of)
        source, file_start, offset = network.server.holdings
        held = file_start[files[at, seat]] + offset[rows[at, row]] + start
        sent = assemble(int(starts[-1]), [(source, table_of(starts[at] + place, held, length))])
        heard = network.channel.send_rounds(sent, rounds)

        stride = -(-layout.file_lengths[0] // WORD_BITS) * WORD_BITS
        failures = np.zeros(rounds, np.int64)
        for user, seat_of in zip(network.users, seats.argsort(axis=1).T, strict=True):
            decoded, own = Bits(rounds * stride), script_of * layout.users + seat_of
            at, (to_row, to, place, length) = hear.take(own)
            to = at * stride + layout.offsets[rows[at, to_row]] + to
            heard.xor_into(decoded, table_of(to, starts[at] + place, length))

            at, (to_row, to, seat, row, start, length) = cancel.take(own)
            to = at * stride + layout.offsets[rows[at, to_row]] + to
            source, file_start, offset = user.cache.holdings
            held = file_start[files[at, seat]] + offset[rows[at, row]] + start
            source.xor_into(decoded, table_of(to, held, length))

            asked = (demands[:, user.number] != IDLE).nonzero()[0]
            words = decoded.words[: decoded.length // WORD_BITS].reshape(rounds, -1)[asked]
            failures[asked] += (words != network.library.words_of(demands[asked, user.number])).any(
                1
            )
        return failures


class _Ragged:
    def __init__(self, tables: list[Ints]) -> None:
        self._counts = ints([len(table) for table in tables])
        self._first, self._columns = group_starts(self._counts), ints(np.concatenate(tables).T)

    def take(self, which: Ints) -> tuple[Ints, Ints]:
        """These tables end to end, as columns, and the place in `which` of each of their rows."""
        counts = self._counts[which]
        rows = spans(self._first[which], counts)
        return np.arange(len(which)).repeat(counts), self._columns.take(rows, axis=1)


def _in_pieces(plan: Plan, recipe: Recipe, index: CacheIndex) -> tuple[Ints, Ints]:
    """A recipe's tables with rows and starts for its addresses, which renumbering would spoil."""
    layout, rows = plan.layout, plan.layout.rows(recipe.file)
    edges = np.append(layout.offsets[rows], recipe.length)

    def by_row(tables: tuple[Ints, ...]) -> list[Ints]:
        to, at, length = np.concatenate(tables).T
        run, row, low, length = cut_at(edges, to, length)
        return [rows.start + row, low - edges[row], at[run] + low - to[run], length]

    hear, (*wanted, at, length) = map(by_row, zip(*recipe.tables(), strict=True))
    file, held = index.first.searchsorted(at, "right") - 1, (index.offset != NOT_HELD).nonzero()[0]
    at = at - index.file_start[file]
    row = held[index.offset[held].searchsorted(at, "right") - 1]
    wanting = (as_array(plan.demand) == file[:, None]).argmax(axis=1)
    return ints(hear).T, ints([*wanted, wanting, row, at - index.offset[row], length]).T
