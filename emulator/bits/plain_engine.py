"""The XOR engine that anyone can read. It defines what the fast one must do."""

import numpy as np
from bitarray import bitarray

from emulator.bits.fast_engine import Words
from emulator.support.arrays import Ints

_LONG_RUN = 8192  # From this many bits on, whole bytes are worth XORing in place.


def xor_runs(table: Ints, destination: Words, source: Words) -> None:
    bits, source_bits = (bitarray(buffer=w.data, endian="little") for w in (destination, source))
    octets = destination.view(np.uint8)
    source_octets = source.view(np.uint8)
    for to, at, length in table.tolist():
        if length < _LONG_RUN or (to | at | length) % 8:
            bits[to : to + length] ^= source_bits[at : at + length]
        else:
            run = octets[to // 8 : (to + length) // 8]
            run ^= source_octets[at // 8 : (at + length) // 8]
