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
from emulator.support.quantities import plain
from emulator.sweeps.measure import Amount, Totals
from emulator.sweeps.running import Point

# The 97.5% quantile of Student's t, for 1 to 19 degrees of freedom.
STUDENT = (
    *(12.706204736174694, 4.302652729749462, 3.1824463052837078, 2.7764451051977934),
    *(2.5705818356363146, 2.4469118511449786, 2.364624251592784, 2.306004135204166),
    *(2.262157162798205, 2.228138851986274, 2.200985160091639, 2.1788128296672284),
    *(2.1603686564627913, 2.144786687917804, 2.131449545559776, 2.1199052992212546),
    *(2.1098155778333156, 2.1009220402410382, 2.0930240544083087),
)


def batch_means(totals: Sequence[Amount], rounds: Sequence[Amount]) -> list[float]:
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
    point: Point
    sums: Totals

    def columns(self, scheme: str) -> dict[str, Any]:
        setup = self.point.job.setup
        columns: dict[str, Any] = {
            "scheme": scheme,
            "mean_theory": self._formula(scheme, "theory"),
            "mean_cutset": self._formula("", "cutset"),
            "mean_distinct": float(self._mean("", "distinct")),
            "mean_requests": float(self._mean("", "requests")),
            "converse": self._converse,
            "failures": self.sums.total(scheme, "failures"),
        }
        if self.sums.fill is None:
            return columns
        file = setup.files.mean or Fraction(1)
        for name in ("bits", "channel_bits", "header_bits", "repair_bits"):
            columns[name] = plain(self._mean(scheme, name))
        if setup.placement.has_one_link:
            columns["mean_lower_bound"] = float(self._mean("", "lower_bound") / file)
        for name, quantity, unit, prefix in (
            ("mean_rate", "bits", file, ""),
            ("mean_messages", "messages", Fraction(1), "messages_"),
            ("mean_channel_rate", "channel_bits", file, "channel_"),
        ):
            columns[name] = mean = float(self._mean(scheme, quantity) / unit)
            if (half := self._margin(scheme, quantity)) is not None:
                columns[f"{prefix}ci_low"] = mean - half / unit
                columns[f"{prefix}ci_high"] = mean + half / unit
        columns["cache_fill"] = float(self.sums.fill)
        columns["cause"] = differences.underfill(setup.placement, self.sums.fill)
        if not columns["cause"] and differences.is_off(
            columns["mean_rate"], columns["mean_theory"]
        ):
            columns["cause"] = differences.cause(setup.placement)
        return columns

    def means(self, scheme: str, quantity: str) -> list[float]:
        return batch_means(self.sums.by_batch(scheme, quantity), self.sums.by_batch("", "rounds"))

    @cached_property
    def _converse(self) -> float | None:
        """Only beside a peak rate: that of a demand for the most files, none of them favoured."""
        setup, model = self.point.job.setup, self.point.model
        if (
            not isinstance(model, Fixed)
            or None in model.demand
            or not setup.placement.traits.files_alike
        ):
            return None
        at_peak = len(requesters(model.demand)) == min(model.users, model.files)
        converse = setup.converse() if at_peak else None
        return None if converse is None else float(converse)

    def _mean(self, scheme: str, quantity: str) -> Fraction:
        return Fraction(self.sums.total(scheme, quantity)) / self.point.rounds

    def _formula(self, scheme: str, name: str) -> float | None:
        return None if self.sums.total(scheme, f"no_{name}") else float(self._mean(scheme, name))

    def _margin(self, scheme: str, quantity: str) -> float | None:
        """Rounds tell nothing of how another draw of a random placement would do."""
        setup, means = self.point.job.setup, self.means(scheme, quantity)
        if len(set(means)) > 1:
            return margin(means)
        by_chance = not isinstance(self.point.model, Fixed) or self.point.columns.get("loss")
        return None if setup.placement.traits.random or (by_chance and len(means) == 1) else 0.0
