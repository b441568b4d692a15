"""Shannon's inequalities on a few variables, each as the keys of its four entropies."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from emulator.proofs.entropies import Entropies, Group, Keys, Kind, Variable
from emulator.support.arrays import Ints

SIGNS = 1, 1, -1, -1


class Inequality(NamedTuple):
    """H(left) + H(right) ≥ H(left, right) + H(given), where each of the two determines `given`.

    If it `defines` a common information, it is instead H(given) ≥ I(left; right).
    """

    keys: tuple[int, ...]
    """Of the two larger terms, and then of the two smaller ones."""
    left: Group
    right: Group
    given: Group
    defines: bool = False

    @classmethod
    def of(cls, entropies: Entropies, left: Group, right: Group, given: Group) -> "Inequality":
        left = entropies.closure(left | given)
        right = entropies.closure(right | given)
        given = entropies.closure(given)
        both = entropies.closure(left | right)
        larger = sorted(map(entropies.key, (left, right)))
        return cls((*larger, entropies.key(both), entropies.key(given)), left, right, given)

    @classmethod
    def defining(cls, entropies: Entropies, common: Variable) -> "Inequality":
        left, right = map(frozenset, common.of)
        given = frozenset([common])
        groups = entropies.closure(given), entropies.closure(left | right), left, right
        return cls(tuple(map(entropies.key, groups)), left, right, given, defines=True)


class Elemental:
    """I(i; j | S) ≥ 0 for each closed set S of some variables, without repeats.

    A set is a bit mask over the variables, of which the files come first.
    """

    def __init__(self, entropies: Entropies, others: Sequence[Variable]) -> None:
        self._entropies = entropies
        self._variables = [*sorted(entropies.library), *others]
        self._bits = {variable: 1 << place for place, variable in enumerate(self._variables)}
        self._everything = (1 << len(self._variables)) - 1
        closure = self._closures()
        closed = np.unique(closure)
        key_of = self._keys_of(closed)[closed.searchsorted(closure)]
        found = []
        for one, other in combinations(self._bits.values(), 2):
            given = closed[closed & (one | other) == 0]
            found.append(np.stack((given | one, given | other, given | one | other, given), 1))
        for one in self._bits.values():  # And no set has more entropy than the library.
            given = closed[(closed & one == 0) & (closure[closed | one] == self._everything)]
            found.append(np.stack((given | one, given | one, given | one, given), 1))
        masks = np.concatenate(found)
        keys = key_of[masks]
        keys[:, :2].sort(axis=1)
        kept = _first_of_each(keys)
        self._masks = masks[kept]
        self.keys: Keys = keys[kept]

    def __getitem__(self, row: int) -> Inequality:
        left, right, _, given = map(self._group, self._masks[row].tolist())
        return Inequality(tuple(self.keys[row].tolist()), left, right, given)

    def _group(self, mask: int) -> Group:
        group = frozenset(variable for variable, bit in self._bits.items() if mask & bit)
        return self._entropies.closure(group)

    def _mask(self, variables: Sequence[Variable]) -> int:
        return sum(self._bits[variable] for variable in variables)

    def _of_kind(self, kind: Kind) -> list[Variable]:
        return [variable for variable in self._variables if variable.kind == kind]

    def _closures(self) -> Ints:
        """For each set, all the variables that it determines."""
        masks = np.arange(self._everything + 1)

        def add(sources: int, determined: int) -> None:
            masks[masks & sources == sources] |= determined

        for message in self._of_kind(Kind.MESSAGE):
            for cache in self._of_kind(Kind.CACHE):
                add(self._mask([message, cache]), 1 << message.of[cache.of])
        add(self._mask(self._of_kind(Kind.FILE)), self._everything)
        for common in self._of_kind(Kind.COMMON):
            for source in common.of:
                add(self._mask(source), self._bits[common])
        return masks

    def _keys_of(self, closed: Ints) -> Keys:
        entropies = self._entropies
        library = self._mask(self._of_kind(Kind.FILE))
        masks = np.where(closed == self._everything, library, closed)
        for common in self._of_kind(Kind.COMMON):
            for source in map(self._mask, common.of):
                masks[masks & source == source] &= ~self._bits[common]
        half = len(self._variables) // 2
        low = self._sums_of_subsets(self._variables[:half])
        high = self._sums_of_subsets(self._variables[half:])
        keys = np.empty(len(masks), np.uint64)
        step = 1 + 50_000 // entropies.relabellings  # So that the sums stay in the CPU's cache.
        for start in range(0, len(masks), step):
            some = masks[start : start + step]
            keys[start : start + step] = (low[some % (1 << half)] + high[some >> half]).min(axis=1)
        only_files = masks <= library
        keys[only_files] = np.bitwise_count(masks[only_files])
        return keys

    def _sums_of_subsets(self, variables: Sequence[Variable]) -> Keys:
        sums = np.zeros((1, self._entropies.relabellings), np.uint64)
        for variable in variables:
            sums = np.concatenate((sums, sums + self._entropies.marks(variable)))
        return sums


def _first_of_each(keys: Keys) -> Ints:
    """The rows that say something, and that no earlier row says."""
    factors = np.array([3, 5, 11, 23], np.uint64) ** np.uint64(13)
    _, first = np.unique((keys * factors).sum(axis=1), return_index=True)
    says_nothing = (keys[first, :2] == np.sort(keys[first, 2:], axis=1)).all(axis=1)
    return np.sort(first[~says_nothing])
