"""A user. It has its cache, the layout and what the channel gave it, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence

from bitarray import bitarray

from emulator.bits import windows
from emulator.bits.strings import Bits, Source, Step, assemble
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache
from emulator.network.decoding.decoder import Decoder
from emulator.network.decoding.diagnosis import why_not
from emulator.network.decoding.explanation import explanation
from emulator.support.arrays import ints
from emulator.support.quantities import counted


class DecodingError(Exception):
    """What a user received does not determine its file. `missing` lists the pieces left out."""

    def __init__(self, reason: str, missing: Sequence[Piece] = ()) -> None:
        super().__init__(reason)
        self.missing = tuple(missing)


class User:
    """One of `network.users`. It has its caches and what the channel gave it, and nothing else.

    Attributes:
        number: Its place among the users.
        cache: All that it can read, as one `Cache`.
        caches: The caches in which that lies.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> _ = network.deliver([0, 1])
    >>> network.users[1].decode() == network.library[1]
    True
    """

    def __init__(self, number: int, cache: Cache, caches: Sequence[Cache] | None = None) -> None:
        self.number = number
        self.cache = cache
        self.caches = [cache] if caches is None else caches
        self.received: Broadcast | None = None

    @property
    def layout(self) -> Layout:
        return self.cache.index.layout

    def __repr__(self) -> str:
        held = counted(sum(map(len, self.caches)), "bit")
        return f"<User {self.number}: {held} in {counted(len(self.caches), 'cache')}>"

    def decode(self) -> bitarray:
        """The file that this user asked for, from its cache and the last broadcast."""
        return self._rebuild(self.decoder()).to_bitarray()

    def decode_in_parts(self) -> Iterable[Bits]:
        """The wanted file, as parts end to end. Each part may overwrite the one before."""
        decoder = self.decoder()
        if self.layout.reorders or not windows.pay_off(decoder.length, decoder.pieces):
            return [self._rebuild(decoder)]
        return windows.windows(decoder.length, self.decoding_steps(decoder), windows.CACHED_BITS)

    def _rebuild(self, decoder: Decoder) -> Bits:
        split_form = assemble(decoder.length, self.decoding_steps(decoder))
        if not self.layout.reorders:
            return split_form
        return assemble(decoder.length, [self.reordering_step(decoder, split_form)])

    def decoder(self) -> Decoder:
        """How to decode the last broadcast, from the parts of it that arrived."""
        broadcast = self._heard()
        if broadcast.plan.demand[self.number] is None:
            raise DecodingError("it asked for nothing")
        decoder = Decoder(broadcast.plan, self.number, self.cache.index)
        if broadcast.holes and not broadcast.intact(*decoder.payload_runs()).all():
            decoder = Decoder(broadcast.plan, self.number, self.cache.index, broadcast.intact)
        if decoder.missing:
            raise DecodingError(
                why_not(broadcast.plan, self.number, self.cache.index, decoder), decoder.missing
            )
        if self.cache.missed:
            self._check_nothing_was_missed(decoder)
        return decoder

    def _check_nothing_was_missed(self, decoder: Decoder) -> None:
        """An online cache lacks its part of a file whose broadcast did not reach it."""
        for _, from_cache in decoder.tables():
            read = self.cache.index.first.searchsorted(from_cache[:, 1], "right") - 1
            for file in self.cache.missed & set(read.tolist()):
                name = self.layout.file_sizes.name(file)
                raise DecodingError(
                    f"it missed the broadcast of file {name}, and so lacks its subfiles"
                )

    def explain(self) -> Iterator[str]:
        """How it gets each piece that it lacks from the last broadcast."""
        plan = self._heard().plan
        if plan.demand[self.number] is None:
            return iter(["asks for nothing"])
        return explanation(plan, self.number, self.cache.index, self.attempt())

    def attempt(self) -> Decoder:
        """As `decoder`, but it goes as far as it can where pieces are missing."""
        broadcast = self._heard()
        intact = broadcast.intact if broadcast.holes else None
        return Decoder(broadcast.plan, self.number, self.cache.index, intact)

    def _heard(self) -> Broadcast:
        if self.received is None:
            raise DecodingError("the list of messages did not arrive")
        if self.received.plan.layout is not self.layout and self.layout.cutting.changing:
            raise DecodingError("its cache has changed since that broadcast; use keep_files=True")
        return self.received

    def decoding_steps(self, decoder: Decoder) -> Iterator[Step]:
        """The steps that make the split form of the wanted file."""
        assert self.received is not None
        return decoder.steps(self.received.payload, self.cache.content)

    def reordering_step(self, decoder: Decoder, split_form: Source) -> Step:
        """The step that puts the packets of the split form back in the file's order."""
        return split_form, ints(self.layout.packet_table(decoder.file)[:, [1, 0, 2]])
