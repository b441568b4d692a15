"""A run of bits within one subfile, which is what a scheme puts into its messages."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from emulator.support.errors import InputError
from emulator.support.quantities import read_integer

NO_ROW = -1


@dataclass(frozen=True)
class Piece:
    """A subfile, a packet, or a slice of one. It names bits, and holds none of them.

    A `Layout` gives pieces out. `file` is the number of the piece's file, `holders` is the set of
    users who have it as side information, and `len(piece)` is its length in bits. Slicing gives a
    part of it, and `split` cuts it into several.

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
    cut_bits: int = field(default=1, repr=False, compare=False)
    """It may be cut at multiples of this: whole bytes, in a field larger than GF(2)."""

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, bits: slice) -> "Piece":
        if not isinstance(bits, slice) or bits.step not in (None, 1):
            raise InputError("a subfile takes slices without a step, like subfile[:100]")
        start, stop, _ = bits.indices(self.length)
        return replace(self, start=self.start + start, length=max(0, stop - start))

    def split(self, parts: int) -> list["Piece"]:
        """So many parts end to end, as even as can be, with no bit dropped.

        >>> [len(part) for part in Piece(0, frozenset(), 0, 10, 0).split(3)]
        [4, 3, 3]
        """
        parts = read_integer(parts, "the number of parts", 1, 10**7)
        each, longer = divmod(self.length // self.cut_bits, parts)
        edges = [self.cut_bits * (n * each + min(n, longer)) for n in range(parts)]
        return [self[low:high] for low, high in pairwise([*edges, self.length])]
