"""The closed forms' means over independent requests, by whichever way is open."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from emulator.demands.patterns import most_distinct
from emulator.network.report import closed_rate
from emulator.placement.popularity import Popularity
from emulator.plans.demand import Demand
from emulator.runs.setup import Setup
from emulator.runs.trials import Trials
from emulator.schemes.base import Scheme
from emulator.theory import means, occupancy

MOST_DEMANDS = 5_000


class Means:
    """A mean is a fraction where the weights are few and exact, and otherwise a float."""

    def __init__(self, setup: Setup, popularity: Popularity) -> None:
        self._setup = setup
        self._chances = popularity.over(setup.files).exact_chances
        self._alike = setup.placement.traits.uniform and setup.files.equal

    def rate(self, scheme: Scheme) -> Fraction | float | None:
        placement = self._setup.placement
        layers = None if placement.topology else placement.ideal_layers()
        if layers:
            bits = means.mean_traffic(scheme.name, placement.users, self._chances, layers)
            if bits is not None:
                return placement.files.in_files(bits)
        by_distinct = self._alike and scheme.name in means.BY_DISTINCT
        weights = self._by_distinct if by_distinct else self._by_demand
        rates = {demand: closed_rate(scheme, placement, demand) for demand in weights}
        if not rates or None in rates.values():
            return None
        mean: Fraction | float = sum(weights[demand] * rate for demand, rate in rates.items())
        return mean

    @cached_property
    def _by_distinct(self) -> dict[Demand, Any]:
        users = self._setup.placement.users
        files = self._setup.files.count
        if occupancy.steps(users, files) > occupancy.MOST_STEPS:
            return {}
        chances = occupancy.distinct_counts(self._chances, users)[:, -1]
        return {most_distinct(users, n): chances[n] for n in range(1, min(users, files) + 1)}

    @cached_property
    def _by_demand(self) -> dict[Demand, Any]:
        trials = Trials.by_pattern(self._setup) if self._alike else None
        trials = trials or Trials.every(self._setup, MOST_DEMANDS)
        if trials:
            return trials.weights
        return {}
