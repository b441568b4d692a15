"""Encodes, sends and decodes the plans of many rounds as one.

A round alone spends its time on overhead. Here the plans lie end to end, and each user's decoder
goes through all of them in one call. Every round's bits are still encoded, sent, decoded from each
user's own cache and compared.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emulator.bits.strings import WORD_BITS, Bits, assemble, file_starts, table_of
from emulator.layout.links import SERVER
from emulator.network.cache import Cache
from emulator.network.decoding.decoder import cancelling_tables, lone_unknowns
from emulator.network.network import Network
from emulator.network.sender import SubfileStore
from emulator.plans.demand import IDLE, as_array
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, group_starts, ints, owners, spans
from emulator.support.jit import Kernel

_EVERYONE = -1
_UNSENT = -2


@dataclass(frozen=True)
class Batch:
    """The XORs of some rounds end to end. Round i has XORs `first_xor[i]:first_xor[i + 1]`.

    Every XOR has `sources` in the payload, as a plan's implied XORs do. A sent one has its own run.
    """

    demands: Ints
    xors: Xors
    first_xor: Ints
    senders: Ints
    addressees: Ints
    first_source: Ints
    sources: Ints
    first_bit: Ints

    @classmethod
    def of(cls, plans: Sequence[Plan]) -> "Batch":
        """A round for each plan."""
        xors = Xors.joined([plan.xors for plan in plans])
        first_xor = group_starts(ints([len(plan.xors) for plan in plans]))
        first_bit = group_starts(ints([plan.bits for plan in plans]))
        is_sent = np.zeros(len(xors), np.bool_)
        is_sent[spans(first_xor[:-1], ints([plan.sent for plan in plans]))] = True
        senders = np.where(is_sent, SERVER, _UNSENT)
        addressees = np.full(len(xors), _EVERYONE)
        fans = np.ones(len(xors), np.int64)
        implied = [ints([]).reshape(0, 2)]
        for plan, low, at in zip(plans, first_xor.tolist(), first_bit.tolist(), strict=False):
            sent = slice(low, low + plan.sent)
            if not plan.from_server:
                senders[sent] = plan.senders.repeat(np.diff(plan.first_xor))
            if plan.addressees is not None:
                addressees[sent] = plan.addressees.repeat(np.diff(plan.first_xor))
            if plan.sent < len(plan.xors):
                fans[sent.stop : low + len(plan.xors)] = np.diff(plan.first_source)
                implied.append(plan.sources + ints([at, 0]))
        lengths = xors.longest[is_sent]
        of_sent_xor = is_sent.repeat(fans)
        sources = np.empty((len(of_sent_xor), 2), np.int64)
        sources[of_sent_xor] = ints([group_starts(lengths)[:-1], lengths]).T
        sources[~of_sent_xor] = np.vstack(implied)
        demands = ints([as_array(plan.demand) for plan in plans])
        return cls(
            demands, xors, first_xor, senders, addressees, group_starts(fans), sources, first_bit
        )

    def renumbered(self, which: Ints, demands: Ints, seats: Ints, rows: Ints) -> "Batch":
        """Round i follows round `which[i]` of this batch, whose user k becomes `seats[i, k]`.

        Its users ask for `demands[i]`, and row r of the layout becomes `rows[i, r]`.
        """
        round_of_piece = owners(self.xors.first[self.first_xor])
        wanting = (self.demands[round_of_piece] == self.xors.file[:, None]).argmax(axis=1)
        first_xor, first_bit, first_piece, first_source = (
            group_starts(np.diff(first)[which])
            for first in (
                self.first_xor,
                self.first_bit,
                self.xors.first[self.first_xor],
                self.first_source[self.first_xor],
            )
        )
        xors = np.empty((4, first_xor[-1] + 1), np.int64)
        pieces = np.empty((4, first_piece[-1]), np.int64)
        sources = np.empty((first_source[-1], 2), np.int64)
        _renumber(
            pieces,
            xors,
            sources,
            (which, first_bit[:-1] - self.first_bit[which], demands, seats, rows),
            (self.first_xor, self.xors.first, self.first_source, self.senders, self.addressees),
            (wanting, *self.xors.columns[1:]),
            self.sources,
        )
        first, first_source, senders, addressees = xors
        file, row, start, length = pieces
        made = Xors(first, file, row, start, length)
        return Batch(
            demands,
            made,
            first_xor,
            senders[:-1],
            addressees[:-1],
            first_source,
            sources,
            first_bit,
        )

    def deliver(self, network: Network) -> Flags:
        """Marks the rounds in which every user got its file without elimination."""
        stores = [*(user.cache.store for user in network.users), network.server.store]
        heard = network.channel.send_rounds(self.encoded(stores), len(self.demands))
        if network.online_caches:
            xors, places = self._sent_by(SERVER)
            each = [heard] * len(network.users)
            network.online_caches.note_payload(network.layout, xors, places, each)
        right = np.ones(len(self.demands), np.bool_)
        for user in network.users:
            right &= self.is_decoded(user.number, user.cache, heard, stores[SERVER])
        return right

    def encoded(self, stores: Sequence[SubfileStore]) -> Bits:
        """The payload, with each XOR made from its sender's store. The server's are the last."""
        payload = Bits(int(self.first_bit[-1]))
        for sender in (np.bincount(self.senders - _UNSENT)[1:].nonzero()[0] + SERVER).tolist():
            xors, places = self._sent_by(sender)
            for source, table in stores[sender].encoding_steps(xors, places, len(xors)):
                source.xor_into(payload, table)
        return payload

    def _sent_by(self, sender: int) -> tuple[Xors, Ints]:
        """A sender's XORs, and where each starts in the payload."""
        of_sender = (self.senders == sender).nonzero()[0]
        if len(of_sender) == len(self.xors):
            xors = self.xors
        else:
            xors = self.xors.take(of_sender)
        return xors, self.sources[self.first_source[of_sender], 0]

    def is_decoded(self, user: int, cache: Cache, heard: Bits, originals: SubfileStore) -> Flags:
        """Decodes one user's files end to end, and marks those that equal the originals."""
        index = cache.index
        layout = cache.index.layout
        wanted = ints(self.demands[:, user])
        lengths = layout.file_sizes.lengths[wanted] * (wanted != IDLE)
        starts = file_starts(lengths + 1)
        asked = lengths.nonzero()[0]
        held = index.held_tables(wanted[asked], starts[asked])
        usable = (self.addressees == _EVERYONE) | (self.addressees == user)
        rounds = self.first_xor, wanted, starts
        lacked = int(lengths.sum() - held[:, 2].sum())
        found, _ = lone_unknowns(self.xors, usable, rounds, index, lacked)
        payload = ints([0]), self.first_source, self.sources
        from_payload, from_cache = cancelling_tables(
            found, self.xors.first, self.xors.columns, payload, index.file_start, index.offset
        )
        steps = (heard, from_payload), (cache.content, from_cache), (cache.content, held)
        decoded = assemble(int(starts[-1]), steps)

        table = table_of(starts[asked], originals.file_start[wanted[asked]], lengths[asked])
        originals.source.xor_into(decoded, table)  # What is right becomes zero.
        right: Flags = np.bitwise_or.reduceat(decoded.words, starts[:-1] // WORD_BITS) == 0
        return right


@Kernel
def _renumber(
    pieces: Ints,
    xors: Ints,
    sources: Ints,
    rounds: tuple[Ints, Ints, Ints, Ints, Ints],
    given_xors: tuple[Ints, Ints, Ints, Ints, Ints],
    given_pieces: tuple[Ints, Ints, Ints, Ints],
    given_sources: Ints,
) -> None:
    """Fills the first three arrays, with the columns of a `Batch` as the rows of the first two."""
    which, moved_bits, demands, seats, rows = rounds
    first_xor, first_piece, first_source, sender, addressee = given_xors
    wanting, row, start, length = given_pieces
    xor = piece = source = 0
    for i in range(len(which)):
        for x in range(first_xor[which[i]], first_xor[which[i] + 1]):
            xors[0, xor] = piece
            xors[1, xor] = source
            xors[2, xor] = sender[x] if sender[x] < 0 else seats[i, sender[x]]
            if addressee[x] < 0:
                xors[3, xor] = addressee[x]
            else:
                xors[3, xor] = seats[i, addressee[x]]
            xor += 1
            for p in range(first_piece[x], first_piece[x + 1]):
                pieces[0, piece] = demands[i, seats[i, wanting[p]]]
                pieces[1, piece] = rows[i, row[p]]
                pieces[2, piece] = start[p]
                pieces[3, piece] = length[p]
                piece += 1
            for s in range(first_source[x], first_source[x + 1]):
                sources[source, 0] = given_sources[s, 0] + moved_bits[i]
                sources[source, 1] = given_sources[s, 1]
                source += 1
    xors[0, xor] = piece
    xors[1, xor] = source
