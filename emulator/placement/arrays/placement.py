"""What the placements that are made of arrays have in common."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from emulator.layout.delivery_array import DeliveryArray
from emulator.layout.requests import Demand, requests
from emulator.layout.split import Split
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement, Traits
from emulator.support.arrays import Ints


class ArrayPlacement(Placement):
    """Cuts each file into a packet for each row of its `arrays`, held by the users with a star."""

    own_traits = Traits(arrays=True)
    arrays: SharedArrays

    @property
    def rows(self) -> int:
        """The subpacketization."""
        return self.arrays.rows

    @property
    def cells(self) -> Ints:
        """Its first array, with −1 for a star."""
        return self.arrays.cells[0]

    @property
    def integers(self) -> int:
        """The XORs that serve all the users."""
        return sum(array.messages(self.caches) for array, _ in self.arrays.parts)

    def cut_lengths(self) -> Ints:
        """Each file's length, or 0 for a file that the arrays have no part of."""
        return self.files.lengths

    def split(self, file: int, length: int) -> Split:
        return self.arrays.split(length)

    def even_length(self) -> int:
        return self.arrays.even_length

    def _delivery_arrays(self) -> Sequence[DeliveryArray]:
        if self.topology:
            return ()
        bits = self.field.cut_bits
        arrays = self.arrays.over(self.cut_lengths() // bits)
        return [replace(array, packet_bits=array.packet_bits * bits) for array in arrays]

    # Its closed forms.

    def schemes_with_formulas(self) -> Sequence[str]:
        return "unicast", "pda"

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        arrays = self.arrays
        length = self.files.length
        cut = {file: self._cut_length(file) for file in requests(demand)}
        each = [0 if file is None else cut[file] for file in demand]
        if scheme == "unicast":
            held = sum((a.cache_fraction * share for a, share in arrays.parts), Fraction(0))
            return sum(length(file) for file in demand if file is not None) - held * sum(each)
        uncached = sum(map(length, cut)) - (1 - arrays.uncached) * sum(cut.values())
        coded = arrays.coded_bits(each)
        if coded is None:
            return None
        return coded + uncached

    def _cut_length(self, file: int) -> int:
        return self.files.length(file)

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        return self.arrays.subfiles(length)

    def working_bytes(self) -> int:
        arrays = self.arrays
        cells = sum(array.rows * min(array.columns, arrays.users) for array, _ in arrays.parts)
        return 24 * cells * any(arrays.packet_bits(max(self.files.histogram)))
