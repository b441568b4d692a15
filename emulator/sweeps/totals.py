"""Exact sums over a point's rounds, so that the order in which they arrive cannot matter."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from emulator.network.deliveries import Deliveries
from emulator.support.arrays import Ints
from emulator.support.notes import Notes

BATCHES = 20


def batches_of(first: int, count: int, rounds: int) -> Ints:
    """The batch of each of `count` rounds, which start at number `first` of `rounds`."""
    return np.arange(first, first + count) * BATCHES // rounds


def added(total: Fraction | None, rate: Fraction | None, rounds: int = 1) -> Fraction | None:
    """A formula's sum is None once any round has had no formula."""
    if total is None or rate is None:
        return None
    return total + rounds * rate


def _by_batch() -> Ints:
    return np.zeros(BATCHES, np.int64)


@dataclass
class SchemeTotals:
    bits: Ints = field(default_factory=_by_batch)
    channel_bits: Ints = field(default_factory=_by_batch)
    messages: Ints = field(default_factory=_by_batch)
    header_bits: int = 0
    repair_bits: int = 0
    lower_bound: int = 0
    failures: int = 0
    theory: Fraction | None = Fraction(0)
    seconds: float = 0
    notes: Notes = field(default_factory=Notes)
    round_bits: list[tuple[Ints, int]] = field(default_factory=list)
    """Where a job asks for them: the numbers of some rounds, and the payload of each of those."""

    def add(self, done: Deliveries, batches: Ints) -> None:
        """`batches` says which batch each of its rounds belongs to."""
        rounds = len(done.rounds)
        by_batch = np.bincount(batches, minlength=BATCHES)
        self.bits += by_batch * done.bits
        self.channel_bits += by_batch * (done.bits + done.header_bits + done.repair_bits)
        self.messages += by_batch * done.messages
        self.header_bits += rounds * done.header_bits
        self.repair_bits += rounds * done.repair_bits
        self.lower_bound += rounds * done.lower_bound
        self.failures += rounds * done.failures
        self.theory = added(self.theory, done.theory, rounds)
        self.seconds += done.seconds
        self.notes.extend(done.notes)

    def merge(self, other: "SchemeTotals") -> None:
        for name in vars(self).keys() - {"theory", "notes"}:
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.theory = added(self.theory, other.theory)
        self.notes.extend(other.notes)


@dataclass
class Totals:
    """What no scheme affects, and then each scheme's own by its name."""

    rounds: Ints = field(default_factory=_by_batch)
    distinct: int = 0
    requests: int = 0
    cutset: Fraction | None = Fraction(0)
    fill: Fraction | None = None
    filling_bits: int = 0
    """What must be broadcast to fill the caches."""
    subfiles: int = 0
    remarks: Notes = field(default_factory=Notes)
    schemes: dict[str, SchemeTotals] = field(default_factory=lambda: defaultdict(SchemeTotals))

    @property
    def notes(self) -> list[str]:
        return [
            *(note for of_scheme in self.schemes.values() for note in of_scheme.notes),
            *self.remarks,
        ]

    def merge(self, other: "Totals") -> None:
        self.rounds += other.rounds
        self.distinct += other.distinct
        self.requests += other.requests
        self.cutset = added(self.cutset, other.cutset)
        self.fill = self.fill if other.fill is None else other.fill
        self.filling_bits = max(self.filling_bits, other.filling_bits)
        self.subfiles = max(self.subfiles, other.subfiles)
        self.remarks.extend(other.remarks)
        for name, of_scheme in other.schemes.items():
            self.schemes[name].merge(of_scheme)
