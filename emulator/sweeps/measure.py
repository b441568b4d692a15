"""Delivers some rounds of one point of a sweep, and adds the rounds up into its result rows."""

import threading
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from emulator.network.network import Network
from emulator.plans.demand import Demand, pattern
from emulator.runs.setup import Setup
from emulator.schemes.base import Scheme
from emulator.support.arrays import Ints
from emulator.support.quantities import plain

BATCHES = 20
CONFIDENCE = 0.95

_worker = threading.local()  # Keeps its last network, since the next rounds are likely to use it.


@dataclass(frozen=True)
class Job:
    """All that a worker needs to deliver a point's rounds."""

    identity: str
    setup: Setup
    schemes: tuple[Scheme, ...]
    theory_only: bool


@dataclass
class Sums:
    """Exact sums over rounds, so that the order in which they arrive cannot matter.

    A key is (scheme, quantity, batch), and a quantity that no scheme affects has the scheme "".
    """

    totals: dict[tuple[str, str, int], int | Fraction] = field(default_factory=dict)

    def add(self, scheme: str, batch: int, **quantities: int | Fraction) -> None:
        for name, amount in quantities.items():
            self.totals[scheme, name, batch] = self.totals.get((scheme, name, batch), 0) + amount

    def merge(self, other: "Sums") -> None:
        for (scheme, name, batch), amount in other.totals.items():
            self.add(scheme, batch, **{name: amount})

    def by_batch(self, scheme: str, name: str) -> list[int | Fraction]:
        return [self.totals.get((scheme, name, batch), 0) for batch in range(BATCHES)]

    def total(self, scheme: str, name: str) -> int | Fraction:
        return sum(self.by_batch(scheme, name))


def measure(job: Job, first_round: int, rounds: int, demands: Ints) -> Sums:
    """Gives every scheme each of these demands, which start at `first_round` of `rounds`."""
    sums = Sums()
    forms: dict[object, Fraction | None] = {}
    distinct: Counter[tuple[int, int]] = Counter()
    for number, row in enumerate(demands.tolist(), first_round):
        demand, batch = tuple(row), number * BATCHES // rounds
        distinct[batch, len(set(demand))] += 1
        if not job.theory_only:
            _deliver(job, number, demand, sums, batch)
            continue
        for scheme in job.schemes:
            key = scheme.name, demand if job.setup.folder else pattern(demand)
            if key not in forms:
                forms[key] = job.setup.closed_form(scheme.name, demand)
            _add_theory(sums, scheme, batch, forms[key])
    for (batch, files), count in distinct.items():
        cutset = count * job.setup.cutset(files)
        sums.add("", batch, rounds=count, distinct=count * files, cutset=cutset)
    return sums


def release() -> None:
    """Frees this thread's network."""
    _worker.identity = _worker.network = None


def _network(job: Job) -> Network:
    if getattr(_worker, "identity", None) != job.identity:
        release()
        _worker.network, _worker.identity = job.setup.network(), job.identity
    network: Network = _worker.network
    return network


def _deliver(job: Job, number: int, demand: Demand, sums: Sums, batch: int) -> None:
    network = _network(job)
    for scheme in job.schemes:
        network.channel.round = number
        report = network.deliver(demand, scheme)
        sums.add(
            scheme.name,
            batch,
            bits=report.bits,
            messages=report.messages,
            channel_bits=report.channel_bits,
            header_bits=report.header_bits,
            repair_bits=report.repair_bits,
            failures=len(report.failures),
        )
        _add_theory(sums, scheme, batch, report.theory)
    sums.add("", batch, lower_bound=report.lower_bound_bits)


def _add_theory(sums: Sums, scheme: Scheme, batch: int, rate: Fraction | None) -> None:
    if rate is None:
        sums.add(scheme.name, batch, no_formula=1)
    else:
        sums.add(scheme.name, batch, theory=rate)


@dataclass(frozen=True)
class Averages:
    """A finished point's figures. `random` says whether its rounds depend on chance."""

    job: Job
    sums: Sums
    random: bool

    def columns(self, scheme: str) -> dict[str, Any]:
        has_formula = not self.sums.total(scheme, "no_formula")
        columns = {
            "scheme": scheme,
            "mean_theory": float(self._mean(scheme, "theory")) if has_formula else None,
            "mean_cutset": float(self._mean("", "cutset")),
            "mean_distinct": float(self._mean("", "distinct")),
            "failures": self.sums.total(scheme, "failures"),
        }
        if self.job.theory_only:
            return columns
        file = self.job.setup.mean_length or Fraction(1)
        for name in ("bits", "channel_bits", "header_bits", "repair_bits"):
            columns[name] = plain(self._mean(scheme, name))
        columns["mean_lower_bound"] = float(self._mean("", "lower_bound") / file)
        for name, quantity, unit, prefix in (
            ("mean_rate", "bits", file, ""),
            ("mean_messages", "messages", Fraction(1), "messages_"),
            ("mean_channel_rate", "channel_bits", file, "channel_"),
        ):
            columns[name] = mean = float(self._mean(scheme, quantity) / unit)
            if (margin := self._margin(scheme, quantity)) is not None:
                columns[f"{prefix}ci_low"] = mean - margin / unit
                columns[f"{prefix}ci_high"] = mean + margin / unit
        return columns

    @cached_property
    def _rounds(self) -> list[int | Fraction]:
        return self.sums.by_batch("", "rounds")

    def _mean(self, scheme: str, quantity: str) -> Fraction:
        return Fraction(self.sums.total(scheme, quantity)) / sum(self._rounds)

    def _margin(self, scheme: str, quantity: str) -> float | None:
        """Half the confidence interval, by batch means.

        Rounds that follow each other are correlated, but the means of long batches hardly are.
        """
        batches = zip(self.sums.by_batch(scheme, quantity), self._rounds, strict=True)
        means = [float(total / rounds) for total, rounds in batches if rounds]
        if len(set(means)) == 1:
            return None if self.random and len(means) == 1 else 0.0
        from scipy.special import stdtrit

        student = stdtrit(len(means) - 1, (1 + CONFIDENCE) / 2)
        return float(student * np.std(means, ddof=1) / np.sqrt(len(means)))
