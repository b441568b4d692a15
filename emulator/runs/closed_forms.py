"""What the formulas say of one network: for its demand, or as means over a popularity."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from emulator import theory
from emulator.demands.patterns import most_distinct
from emulator.network.report import closed_rate
from emulator.placement.popularity import Popularity
from emulator.plans.demand import Demand, requesters
from emulator.runs import differences
from emulator.runs.setup import Setup
from emulator.runs.trials import Trials
from emulator.schemes import coded
from emulator.schemes.base import Scheme
from emulator.support.errors import TooLargeError
from emulator.support.progress import activity
from emulator.support.quantities import counted
from emulator.theory import means, occupancy

MOST_DEMANDS = 5_000


class ClosedForms:
    def __init__(self, setup: Setup) -> None:
        spec = setup.spec
        placement = setup.placement
        self._setup = setup
        self.notes = setup.notes
        if spec.demands.demand is not None or spec.demands.pattern is not None:
            self.popularity = None
        else:
            self.popularity = spec.network.popularity
        if not self.popularity:
            self.notes = setup.notes_for_one_demand
        self._means = self.popularity and Means(setup, self.popularity)
        self._refusals: dict[str, TooLargeError] = {}
        self.rates = {
            scheme.name: self._rate(scheme) for scheme in setup.schemes(with_formula=True)
        }
        if len(self._refusals) > 1:
            raise next(iter(self._refusals.values()))
        self.notes += map(str, self._refusals.values())
        lacking = [n for n, rate in self.rates.items() if rate is None and n not in self._refusals]
        if lacking:
            command = "sweep" if self.popularity else "run"
            self.notes.append(
                f"No closed form here for {', '.join(lacking)}; measure with `ccemu {command}`."
            )
        if self.popularity:
            self.cutset = None
        else:
            self.cutset = setup.cutset(len(requesters(setup.demand)))
        self.converse = setup.converse()
        self.peak = None
        if placement.traits.uniform and setup.files.equal and placement.has_one_link:
            self.peak = theory.peak_rate(placement.name, placement.users, placement.cache_fraction)
        self._coded = self.rates.get("coded") or closed_rate(coded.SCHEME, placement, setup.demand)

    def _rate(self, scheme: Scheme) -> Fraction | float | None:
        setup = self._setup
        with activity(f"working out {scheme.name} for {counted(setup.placement.users, 'user')}"):
            if self._means:
                return self._means.rate(scheme)
            try:
                bits = scheme.closed_form(setup.placement, setup.demand)
            except TooLargeError as error:
                self._refusals[scheme.name] = error
                return None
        if bits is None:
            return None
        return setup.files.in_files(bits)

    def gap_closed(self, scheme: str) -> float | None:
        return differences.gap_closed(self.rates[scheme], self._coded, self.cutset)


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
