"""A run of bits within one subfile, which is what a scheme puts into its messages."""

from dataclasses import dataclass, field, replace

from emulator.support.errors import InputError

NO_ROW = -1


@dataclass(frozen=True)
class Piece:
    """A subfile, a packet, or a slice of one. It names bits, and holds none of them.

    A `Layout` gives pieces out. `file` is the number of the piece's file, `holders` is the set of
    users who have it as side information, and `len(piece)` is its length in bits. Slicing gives a
    part of it.

    >>> import emulator as em
    >>> layout = em.Network(em.Library.random(2, 600), em.Centralized(3, "1/3")).layout
    >>> piece = layout.subfile(1, {2})
    >>> piece.file, set(piece.holders), len(piece), len(piece[150:])
    (1, {2}, 200, 50)
    """

    file: int
    holders: frozenset[int]
    start: int
    length: int
    row: int = field(repr=False)

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, bits: slice) -> "Piece":
        if not isinstance(bits, slice) or bits.step not in (None, 1):
            raise InputError("a subfile takes slices without a step, like subfile[:100]")
        start, stop, _ = bits.indices(self.length)
        return replace(self, start=self.start + start, length=max(0, stop - start))
