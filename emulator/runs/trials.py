"""Chooses the demands that stand for all N^K, each with its weight in a mean."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product
from math import prod
from typing import Any, Literal

from emulator.demands.classes import DemandClass
from emulator.demands.independent_requests import Independent
from emulator.demands.patterns import all_patterns, demand_count, demand_of, most_distinct
from emulator.placement.popularity import Popularity
from emulator.plans.demand import Demand, asking, from_array
from emulator.runs.setup import Setup
from emulator.support.errors import InputError
from emulator.theory.occupancy import pattern_chances

MOST_PATTERNS = 10_000
MOST_CHANCES = 10_000_000  # Patterns times files.
SAMPLES = 200


@dataclass(frozen=True)
class Trials:
    """The weights add up to 1. Requests are independent, by `--popularity` or else uniform."""

    kind: Literal["all", "patterns", "sample"]
    weights: dict[Demand, Any]
    chosen: bool = False
    """Whether they stand only for the demands that the user chose, and not for all N^K."""

    @classmethod
    def listed(
        cls, setup: Setup, demands: Iterable[Demand], kind: Literal["all", "sample"] = "all"
    ) -> "Trials":
        counts = Counter(demands)
        chances = None if kind == "sample" else _chances(setup)
        if not counts:
            raise InputError("there is no demand to try; list at least one")
        weights = {
            demand: Fraction(count)
            if chances is None
            else prod(chances[n] for _, n in asking(demand))
            for demand, count in counts.items()
        }
        total = sum(weights.values()) or 1
        users = setup.placement.users
        files = setup.files.count
        full = sum(None not in demand for demand in counts)
        is_all = kind == "all" and users < 64 and full == files**users
        return cls(kind, {demand: weight / total for demand, weight in weights.items()}, not is_all)

    @classmethod
    def within(cls, setup: Setup, wanted: DemandClass, most: int, askers: list[int]) -> "Trials":
        """Every demand of a class among the `askers`, or a sample if they are more than `most`."""

        def seated(demand: Demand) -> Demand:
            return tuple(map(dict(zip(askers, demand, strict=True)).get, users))

        users = range(setup.placement.users)
        if sum(wanted.counts) <= most:
            return cls.listed(setup, map(seated, wanted))
        sample = wanted.sample(min(most, SAMPLES), setup.spec.network.seed)
        return cls.listed(setup, map(seated, sample), "sample")

    @classmethod
    def every(cls, setup: Setup, most: int) -> "Trials | None":
        users = setup.placement.users
        files = setup.files.count
        if files > 1 and (users >= 64 or files**users > most):
            return None
        chances = _chances(setup)
        demands = product(range(files), repeat=users)
        if chances is None:
            return cls("all", dict.fromkeys(demands, Fraction(1, files**users)))
        return cls("all", {demand: prod(chances[n] for n in demand) for demand in demands})

    @classmethod
    def by_pattern(cls, setup: Setup, most: int = MOST_PATTERNS) -> "Trials | None":
        """Enough only where users and files are interchangeable."""
        users = setup.placement.users
        files = setup.files.count
        chances = _chances(setup)
        patterns = _patterns(users, files, most if chances is None else MOST_CHANCES // files)
        if patterns is None or (chances is not None and users > 25):
            return None
        if chances is None:
            weights = {p: Fraction(demand_count(p, files), files**users) for p in patterns}
        else:
            weights = pattern_chances(chances, users)
        return cls("patterns", {demand_of(p): weights.get(p, 0) for p in patterns})

    @classmethod
    def sampled(cls, setup: Setup, most: int) -> "Trials":
        """Random demands, and with no weight each pattern, or else the two extremes."""
        users = setup.placement.users
        files = setup.files.count
        popularity = setup.spec.network.popularity or Popularity.zipf_law(0)
        model = Independent(users, setup.files, popularity, setup.spec.network.seed)
        extremes = [most_distinct(users, files), (0,) * users]
        patterns = map(demand_of, _patterns(users, files, min(most, SAMPLES)) or ())
        weights = dict.fromkeys([*patterns, *extremes], Fraction(0))
        sample = model.sample(min(most, SAMPLES)).tolist()
        for demand in map(from_array, sample):
            weights[demand] = weights.get(demand, 0) + Fraction(1, len(sample))
        return cls("sample", weights)


def _chances(setup: Setup) -> Any:
    popularity = setup.spec.network.popularity
    return popularity and popularity.over(setup.files).exact_chances


def _patterns(users: int, files: int, most: int) -> list[tuple[int, ...]] | None:
    if users > 500:
        return None
    patterns = list(islice(all_patterns(users, files), min(most, 10**6) + 1))
    if len(patterns) <= most:
        return patterns
    return None
