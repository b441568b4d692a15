"""The XOR engine that anyone can read. It defines what the fast one must do."""

from bitarray import bitarray

from emulator.support.arrays import Ints


def xor_runs(destination: bitarray, source: bitarray, table: Ints) -> None:
    for to, at, length in table.tolist():
        destination[to : to + length] ^= source[at : at + length]
