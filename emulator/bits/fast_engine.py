"""The XOR engine that numba compiles. It moves 64 bits at a time, whatever their alignment."""

import numpy as np
from numpy.typing import NDArray

from emulator.support.arrays import Ints

Words = NDArray[np.uint64]


def xor_runs(table: Ints, destination: Words, source: Words) -> None:
    # Unsigned indices spare numba its check for negative ones, which would block vectorizing.
    u = np.uint64
    destination_bits, source_bits = 64 * (len(destination) - 1), 64 * (len(source) - 1)
    for row in range(len(table)):
        to, at, length = table[row, 0], table[row, 1], table[row, 2]
        if min(to, at) < 0 or to + length > destination_bits or at + length > source_bits:
            raise IndexError("a run lies outside its bit string")
        if 0 < length <= 64:  # Short runs come in their thousands, so they take no branch.
            s, down, up = u(at >> 6), u(at & 63), u(to & 63)
            bits = source[s] >> down | source[s + u(1)] << u(1) << (u(63) - down)
            bits = bits << u(64 - length) >> u(64 - length)
            destination[u(to >> 6)] ^= bits << up
            destination[u((to + length - 1) >> 6)] ^= bits >> u(1) >> (u(63) - up)
            continue
        while length > 0:
            d, s = u(to >> 6), u(at >> 6)
            down, up = u(at & 63), u(63 - (at & 63))
            if (to | at) & 63 == 0 and length >= 64:
                moved = length & ~63
                for i in range(u(length >> 6)):
                    destination[d + u(i)] ^= source[s + u(i)]
            elif to & 63 == 0 and length >= 64:
                moved = length & ~63
                for i in range(u(length >> 6)):
                    low, high = source[s + u(i)], source[s + u(i) + u(1)]
                    destination[d + u(i)] ^= low >> down | high << u(1) << up
            else:
                moved = min(length, 64 - (to & 63))
                bits = source[s] >> down | source[s + u(1)] << u(1) << up
                destination[d] ^= bits << u(64 - moved) >> u(64 - moved - (to & 63))
            to, at, length = to + moved, at + moved, length - moved
