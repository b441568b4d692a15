"""Turns a finished point's sums into means with intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import stdev
from typing import Any

from emulator.demands.model import Fixed
from emulator.plans.demand import requesters
from emulator.runs import differences
from emulator.schemes.base import Scheme
from emulator.support.arrays import Ints
from emulator.support.quantities import plain, portable
from emulator.sweeps.running import SweepPoint
from emulator.sweeps.totals import Totals

# The 97.5% quantile of Student's t, for 1 to 19 degrees of freedom.
STUDENT = (
    *(12.706204736174694, 4.302652729749462, 3.1824463052837078, 2.7764451051977934),
    *(2.5705818356363146, 2.4469118511449786, 2.364624251592784, 2.306004135204166),
    *(2.262157162798205, 2.228138851986274, 2.200985160091639, 2.1788128296672284),
    *(2.1603686564627913, 2.144786687917804, 2.131449545559776, 2.1199052992212546),
    *(2.1098155778333156, 2.1009220402410382, 2.0930240544083087),
)


def batch_means(totals: Sequence[float], rounds: Sequence[int]) -> list[float]:
    return [float(total / count) for total, count in zip(totals, rounds, strict=True) if count]


def margin(means: Sequence[float]) -> float | None:
    """Half the 95% interval, from the means of batches.

    Rounds that follow each other are correlated, but the means of long batches hardly are.
    """
    if len(means) < 2:
        return None
    return float(STUDENT[len(means) - 2] * stdev(means) / len(means) ** 0.5)


@dataclass(frozen=True)
class Averages:
    point: SweepPoint
    sums: Totals

    def columns(self, scheme: Scheme) -> dict[str, Any]:
        setup = self.point.job.setup
        sums = self.sums
        of_scheme = self.sums.schemes[scheme.name]
        columns: dict[str, Any] = {
            "scheme": scheme.name,
            "mean_theory": None
            if of_scheme.theory is None
            else float(self._mean(of_scheme.theory)),
            "mean_cutset": None if sums.cutset is None else float(self._mean(sums.cutset)),
            "mean_distinct": float(self._mean(sums.distinct)),
            "mean_requests": float(self._mean(sums.requests)),
            "converse": self._converse,
            "failures": of_scheme.failures,
            "subfiles": portable(sums.subfiles),
        }
        if sums.fill is None:
            return columns
        file = setup.files.mean or Fraction(1)
        columns["bits"] = plain(self._mean(int(of_scheme.bits.sum())))
        columns["channel_bits"] = plain(self._mean(int(of_scheme.channel_bits.sum())))
        columns["header_bits"] = plain(self._mean(of_scheme.header_bits))
        columns["repair_bits"] = plain(self._mean(of_scheme.repair_bits))
        if setup.placement.has_one_link:
            columns["mean_lower_bound"] = float(self._mean(of_scheme.lower_bound) / file)
        for name, by_batch, unit, prefix in (
            ("mean_rate", of_scheme.bits, file, ""),
            ("mean_messages", of_scheme.messages, Fraction(1), "messages_"),
            ("mean_channel_rate", of_scheme.channel_bits, file, "channel_"),
        ):
            columns[name] = mean = float(self._mean(int(by_batch.sum())) / unit)
            half = self._margin(by_batch)
            if half is not None:
                columns[f"{prefix}ci_low"] = mean - half / unit
                columns[f"{prefix}ci_high"] = mean + half / unit
        cause = differences.underfill(setup.placement, sums.fill, [scheme])
        if not cause and differences.is_off(columns["mean_rate"], columns["mean_theory"]):
            cause = differences.cause(setup.placement, scheme)
        return columns | {"cache_fill": float(sums.fill), "cause": cause}

    def means(self, by_batch: Ints) -> list[float]:
        return batch_means(by_batch.tolist(), self.sums.rounds.tolist())

    @cached_property
    def _converse(self) -> float | None:
        """Only beside a peak rate: that of a demand for the most files, none of them favoured."""
        setup = self.point.job.setup
        model = self.point.model
        if (
            not isinstance(model, Fixed)
            or None in model.demand
            or not setup.placement.traits.files_alike
        ):
            return None
        at_peak = len(requesters(model.demand)) == min(model.users, model.files)
        converse = setup.converse() if at_peak else None
        if converse is None:
            return None
        return float(converse)

    def _mean(self, total: int | Fraction) -> Fraction:
        return Fraction(total, self.point.rounds)

    def _margin(self, by_batch: Ints) -> float | None:
        """Rounds tell nothing of how another draw of a random placement would do."""
        setup = self.point.job.setup
        means = self.means(by_batch)
        if len(set(means)) > 1:
            return margin(means)
        by_chance = not isinstance(self.point.model, Fixed) or self.point.columns.get("loss")
        if setup.placement.traits.random or (by_chance and len(means) == 1):
            return None
        return 0.0
