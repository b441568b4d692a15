"""The search's random variables, and a key for the entropy of each set of them.

Each variable has a random mark under each relabelling of the users and the files. A set's key is
the least sum of its marks, so the sets of one orbit share a key. Two orbits could share one by
chance, and the checker would then refuse the proof.
"""

from collections.abc import Iterable
from enum import IntEnum
from functools import cache, lru_cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
"""A key up to N is not that of an unknown entropy, but is the entropy itself."""


class Kind(IntEnum):
    FILE = 0
    CACHE = 1
    MESSAGE = 2
    COMMON = 3


class Variable(NamedTuple):
    kind: Kind
    of: Any
    """A file, a user, a demand, or the two sorted sets that have this information in common."""


Group = frozenset[Variable]
"""Some variables, taken together."""


class Entropies:
    def __init__(self, files: int, users: int) -> None:
        self.files = files
        self.users = users
        self.library = frozenset(Variable(Kind.FILE, file) for file in range(files))
        new_files = np.array(list(permutations(range(files))))
        new_users = np.array(list(permutations(range(users))))
        self._new_file = new_files.repeat(len(new_users), axis=0)
        self._new_user = np.tile(new_users, (len(new_files), 1))
        self.relabellings = len(self._new_file)
        """Their number. The first changes nothing."""
        self.marks = lru_cache(maxsize=1000)(self._marks)
        self.key = lru_cache(maxsize=100_000)(self._key)

    def closure(self, group: Group) -> Group:
        """With the files that it decodes, and without the common informations that it fixes."""
        plain = {variable for variable in group if variable.kind != Kind.COMMON}
        caches = [variable.of for variable in group if variable.kind == Kind.CACHE]
        for variable in group:
            if variable.kind == Kind.MESSAGE:
                plain.update(Variable(Kind.FILE, variable.of[user]) for user in caches)
        if self.library <= plain:
            return self.library
        commons = (variable for variable in group if variable.kind == Kind.COMMON)
        unfixed = [common for common in commons if not any(map(plain.issuperset, common.of))]
        return frozenset((*plain, *unfixed))

    def common(self, one: Group, other: Group) -> Variable:
        sources = sorted(tuple(sorted(self.closure(source))) for source in (one, other))
        return Variable(Kind.COMMON, tuple(sources))

    def _key(self, closed: Group) -> int:
        if closed <= self.library:
            return len(closed)
        return int(self.sums(closed).min())

    def sums(self, variables: Iterable[Variable]) -> Keys:
        """The sum of their marks, under each relabelling."""
        total = np.zeros(self.relabellings, np.uint64)
        for variable in variables:
            total += self.marks(variable)
        return total

    def _marks(self, variable: Variable) -> Keys:
        kind, of = variable
        number: NDArray[Any]
        if kind == Kind.FILE:
            number = self._new_file[:, of]
        elif kind == Kind.CACHE:
            number = self._new_user[:, of]
        elif kind == Kind.MESSAGE:
            number = (self._new_file[:, of] * self.files**self._new_user).sum(axis=1)
        else:
            number = _scrambled(self.sums(of[0])) + _scrambled(self.sums(of[1]))
        return _scrambled(number.astype(np.uint64) * np.uint64(4) + np.uint64(kind + 4))

    def relabelled(self, variables: Iterable[Variable], relabelling: int) -> Group:
        new_file = self._new_file[relabelling].tolist()
        new_user = self._new_user[relabelling].tolist()
        found = []
        for kind, of in variables:
            if kind == Kind.FILE:
                found.append(Variable(kind, new_file[of]))
            elif kind == Kind.CACHE:
                found.append(Variable(kind, new_user[of]))
            elif kind == Kind.MESSAGE:
                asked = sorted(zip(new_user, of, strict=True))
                found.append(Variable(kind, tuple(new_file[file] for _, file in asked)))
            else:
                found.append(self.common(*(self.relabelled(one, relabelling) for one in of)))
        return frozenset(found)


@cache
def entropies_of(files: int, users: int) -> Entropies:
    return Entropies(files, users)


def _scrambled(numbers: Keys) -> Keys:
    """By the last step of the generator SplitMix64, so that all workers agree on the marks."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        numbers = (numbers ^ numbers >> np.uint64(shift)) * np.uint64(factor)
    return numbers ^ numbers >> np.uint64(31)
