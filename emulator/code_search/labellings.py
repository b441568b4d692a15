"""Names packets by users and files, as the published codes do, so that permutations move them."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations
from math import comb, perm
from random import Random
from typing import NamedTuple

from emulator.readers.codes.listing import Symmetry

MOST_BLOCKS = 4


class Block(NamedTuple):
    """A packet for each set of so many users, or ordered pair, and perhaps for each other file."""

    users: int
    is_ordered: bool = False
    has_partner: bool = False

    def size(self, users: int, files: int) -> int:
        sets = perm(users, self.users) if self.is_ordered else comb(users, self.users)
        return sets * (files - 1 if self.has_partner else 1)


class Packet(NamedTuple):
    file: int
    block: int
    users: tuple[int, ...]
    partner: int | None


class Labelling:
    """Its `packets` are those of every file in turn, in the order of a vector's lanes."""

    def __init__(self, users: int, files: int, blocks: Sequence[Block]) -> None:
        self._blocks = blocks
        self._files = files
        self.packets = list[Packet]()
        for file in range(files):
            for number, block in enumerate(blocks):
                sets = (permutations if block.is_ordered else combinations)(
                    range(users), block.users
                )
                others = [(file + step) % files for step in range(1, files)]
                partners: Sequence[int | None] = others if block.has_partner else [None]
                self.packets += (Packet(file, number, one, n) for one in sets for n in partners)
        self._lanes = {packet: lane for lane, packet in enumerate(self.packets)}

    def moves(self, users: Sequence[int], files: Sequence[int]) -> list[int]:
        """The new lane of each packet, when the users and the files get these numbers."""
        found = []
        for file, block, holders, partner in self.packets:
            moved = [users[user] for user in holders]
            if not self._blocks[block].is_ordered:
                moved.sort()
            new_partner = None if partner is None else files[partner]
            found.append(self._lanes[Packet(files[file], block, tuple(moved), new_partner)])
        return found

    def symmetry(self, users: Sequence[int], files: Sequence[int]) -> Symmetry:
        count = len(self.packets) // self._files
        moved = [lane % count for lane in self.moves(users, files)]
        table = (tuple(moved[first : first + count]) for first in range(0, len(moved), count))
        return Symmetry(tuple(users), tuple(files), tuple(table))


@cache
def cuttings(users: int, files: int, packets: int) -> list[tuple[Block, ...]]:
    """The ways to make up a file from a few blocks. Some block must tell the users apart."""
    blocks = [Block(size) for size in range(users // 2 + 1)] + [Block(2, True)] * (users > 2)
    blocks += [block._replace(has_partner=True) for block in blocks if files > 2]
    return [
        chosen
        for count in range(1, MOST_BLOCKS + 1)
        for chosen in combinations_with_replacement(blocks, count)
        if sum(block.size(users, files) for block in chosen) == packets
        and any(block.users for block in chosen)
    ]


def any_labelling(users: int, files: int, packets: int, draw: Random) -> Labelling:
    """Those with fewer blocks are the likelier."""
    choices = cuttings(users, files, packets)
    (blocks,) = draw.choices(choices, [3 ** -len(blocks) for blocks in choices])
    return Labelling(users, files, blocks)
