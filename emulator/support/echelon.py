"""Elimination over GF(2), on rows that are the bits of integers."""


class Echelon:
    """Independent rows, numbered as they were kept. A set of them is the bits of an integer too.

    >>> rows = Echelon()
    >>> [rows.add(row) for row in (0b011, 0b110, 0b101)], len(rows), rows.solve(0b001)
    ([None, None, 3], 2, None)
    """

    def __init__(self) -> None:
        self._pivots: dict[int, tuple[int, int]] = {}

    def __len__(self) -> int:
        """The rank."""
        return len(self._pivots)

    def solve(self, row: int) -> int | None:
        """The set of kept rows that add up to this one, if there is one."""
        rest, made_of = self._reduce(row)
        return None if rest else made_of

    def add(self, row: int) -> int | None:
        """Keeps an independent row. For any other, it gives the kept rows that add up to it."""
        rest, made_of = self._reduce(row)
        if not rest:
            return made_of
        self._pivots[rest.bit_length()] = rest, made_of | 1 << len(self)
        return None

    def _reduce(self, row: int) -> tuple[int, int]:
        made_of = 0
        while pivot := self._pivots.get(row.bit_length()):
            row, made_of = row ^ pivot[0], made_of ^ pivot[1]
        return row, made_of
