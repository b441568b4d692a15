"""Chooses the demands of the next episode, and its common informations."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from random import Random

from emulator.demands.patterns import Pattern
from emulator.plans.demand import Demand
from emulator.plans.demand import pattern as pattern_of
from emulator.proofs.entropies import Group, Kind, Variable
from emulator.proofs.episodes import Cast, Outcome, Problem

MOST_VARIABLES = 17
MOST_INEQUALITIES = 90_000
SHARE_OF_PROVED_PATTERNS = 0.7  # Of the episodes, those that keep to the best proof's patterns.
SHARE_OF_CHANGED_CASTS = 0.25  # And those that keep most of its demands.
LARGER_SHARE = 1.5  # Of the work, for episodes with one variable more.
GROWTH = 2.5  # About how many times the inequalities of an episode with one variable fewer.
COST_POWER = 1.3  # The solver's time grows as about this power of the inequalities.


class Casting:
    """Each size of episode gets a share of the work. It asks no clock, so a seed repeats."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem = problem
        self._draw = Random(seed)
        self._inequalities = {2: 100}
        """In the latest episode with so many messages and common informations."""
        self._spent = defaultdict[int, float](float)

    def hear(self, outcome: Outcome) -> None:
        size = max(2, len(outcome.cast.messages) + len(outcome.cast.commons))
        self._inequalities[size] = outcome.size

    def next(self, earlier: Sequence[tuple[Cast, Sequence[Fraction]]]) -> Cast:
        """`earlier` has each best proof's cast, and the share of each pattern in that proof."""
        draw = self._draw
        size = self._size()
        commons = 0
        if self._problem.linear and size > 2:
            commons = min(draw.choice([0, 1, 2, 2, 2, 3]), size - 2)
        patterns = self._problem.patterns
        best = Cast(())
        if earlier:
            cast, shares = draw.choice(earlier)
            if draw.random() < SHARE_OF_PROVED_PATTERNS:
                patterns = draw.choices(patterns, list(map(float, shares)), k=2)
            if draw.random() < SHARE_OF_CHANGED_CASTS:
                best = cast
        kept = min(len(best.messages), size - commons - 1 - draw.randrange(2))
        demands = [message.of for message in draw.sample(best.messages, max(0, kept))]
        takes_turns = not demands and draw.random() < 0.1  # As the cut set does.
        for _ in range(4 * size):
            if takes_turns and demands:
                demand = demands[-1][1:] + demands[-1][:1]
                takes_turns = demand not in demands
            else:
                demand = self._demand(demands, patterns)
            if len(demands) < size - commons and demand not in demands:
                demands.append(demand)
        messages = tuple(Variable(Kind.MESSAGE, demand) for demand in demands)
        return Cast(messages, self._commons(messages, best.commons, commons))

    def _size(self) -> int:
        expected = dict(self._inequalities)
        largest = max(expected)
        has_room = self._problem.files + self._problem.users + largest < MOST_VARIABLES
        if has_room and GROWTH * expected[largest] <= MOST_INEQUALITIES:
            expected[largest + 1] = round(GROWTH * expected[largest])
        costs = {size: count**COST_POWER / LARGER_SHARE**size for size, count in expected.items()}
        size = min(costs, key=lambda size: self._spent[size] + costs[size])
        self._spent[size] += costs[size]
        return size

    def _demand(self, others: Sequence[Demand], patterns: Sequence[Pattern]) -> Demand:
        """Any demand of these patterns, or one near another, since proofs compare such demands."""
        draw = self._draw
        problem = self._problem
        for _ in range(20) if others and draw.random() < 0.75 else ():
            near = self._changed(draw.choice(others))
            if pattern_of(near) in patterns:
                return near
        (pattern,) = draw.choices(patterns, [len(pattern) ** 2 for pattern in patterns])
        names = draw.sample(range(problem.files), problem.files)
        asked = [names[file] for file, count in enumerate(pattern) for _ in range(count)]
        return tuple(draw.sample(asked, problem.users))

    def _changed(self, demand: Demand) -> Demand:
        """Two users swap their requests, or two files their names, or one or two users ask anew."""
        draw = self._draw
        changed = list(demand)
        one, other = draw.choices(range(len(demand)), k=2)
        file, another = draw.choices(range(self._problem.files), k=2)
        change = draw.choice(["users", "files", "requests", "requests", "requests"])
        if change == "users":
            changed[one] = demand[other]
            changed[other] = demand[one]
        elif change == "files":
            swap = {demand[one]: file, file: demand[one]}
            changed = [swap.get(asked, asked) for asked in demand]
        else:
            changed[one] = file
            changed[other] = another
        return tuple(changed)

    def _commons(
        self, messages: Sequence[Variable], earlier: Sequence[Variable], count: int
    ) -> tuple[Variable, ...]:
        problem = self._problem
        caches = [Variable(Kind.CACHE, user) for user in range(problem.users)]
        variables = [*sorted(problem.entropies.library), *caches, *messages]
        found = [
            common
            for common in earlier
            if all(map(set(variables).issuperset, common.of)) and self._draw.random() < 0.7
        ]
        for _ in range(10 * count):
            one = self._source(variables)
            other = self._source(variables)
            is_trivial = one <= other or other <= one or problem.entropies.library in (one, other)
            if len(found) < count and not (is_trivial or one | other <= problem.entropies.library):
                found.append(problem.entropies.common(one, other))
        return tuple(dict.fromkeys(found[:count]))

    def _source(self, variables: Sequence[Variable]) -> Group:
        chosen = self._draw.sample(variables, self._draw.choice([1, 1, 2, 2, 3]))
        return self._problem.entropies.closure(frozenset(chosen))
