"""The plain baseline: a cache of whole files at each user, which drops the least recently used."""

from collections import OrderedDict
from fractions import Fraction

from emulator.plans.demand import IDLE
from emulator.support.arrays import Ints, ints


class Lru:
    """It counts lengths, and moves no bits."""

    def __init__(self, users: int, lengths: Ints, cache_fraction: Fraction) -> None:
        self._lengths: list[int] = lengths.tolist()
        self._size = int(cache_fraction * sum(self._lengths))
        self._caches: list[OrderedDict[int, int]] = [OrderedDict() for _ in range(users)]
        self._free = [self._size] * users

    def serve(self, rounds: Ints) -> Ints:
        """The length sent in each round. A file that several users miss is sent once.

        >>> Lru(2, ints([8, 8]), Fraction(1, 2)).serve(ints([[0, 0], [0, 1], [1, 0]])).tolist()
        [8, 8, 16]
        """
        sent = [0] * len(rounds)
        at, users = (rounds != IDLE).nonzero()
        last_sent = [-1] * len(self._lengths)
        for number, user, file in zip(
            at.tolist(), users.tolist(), rounds[at, users].tolist(), strict=True
        ):
            if not self._hits(user, file) and last_sent[file] != number:
                last_sent[file] = number
                sent[number] += self._lengths[file]
        return ints(sent)

    def _hits(self, user: int, file: int) -> bool:
        cache, length = self._caches[user], self._lengths[file]
        if file in cache:
            cache.move_to_end(file)
            return True
        if length <= self._size:
            while self._free[user] < length:
                self._free[user] += cache.popitem(last=False)[1]
            cache[file] = length
            self._free[user] -= length
        return False
