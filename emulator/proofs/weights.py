"""Finds weights under which some inequalities add up to a line: by HiGHS, and then exactly.

The unknowns are a weight for each inequality, one for H(Z) ≤ M, and one for H(X) ≤ R with each
pattern. There is an equation for each entropy, which says that it cancels.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from emulator.proofs.entropies import Entropies, Keys, Kind, Variable
from emulator.proofs.exact import TOTAL, Equation, solve
from emulator.proofs.inequalities import SIGNS, Inequality
from emulator.support.arrays import Floats, Ints
from emulator.theory.bounds import Line

NEGLIGIBLE = 1e-9
LEAST_FOR_INTERIOR_POINT = 2000  # Inequalities. With fewer, the simplex method is faster.


class Derivation(NamedTuple):
    """Inequalities whose weighted sum is a line, with R's coefficient 1."""

    line: Line
    weights: Mapping[Inequality, Fraction]
    shares: Sequence[Fraction]
    """How much of that coefficient each pattern has."""


class WeightProgram:
    """Its solutions have a weight for each row of `keys`, and then those of M and R."""

    def __init__(self, entropies: Entropies, keys: Keys, messages: Sequence[int]) -> None:
        """`messages` has the key of H(X) for each pattern."""
        self._count = count = len(keys)
        cache = entropies.key(entropies.closure(frozenset([Variable(Kind.CACHE, 0)])))
        bounded = np.array([cache, *messages], np.uint64)
        terms = np.concatenate((keys.ravel(), bounded))
        columns = np.append(np.arange(count).repeat(4), count + np.arange(len(bounded)))
        values = np.append(np.tile(SIGNS, count), np.full(len(bounded), -1))
        self._width = count + len(bounded)
        is_number = terms <= entropies.files
        numbers = values[is_number] * terms[is_number].astype(int)
        self._heights = -np.bincount(columns[is_number], numbers, self._width)
        """What each adds to the line's height."""
        unknown, rows = np.unique(terms[~is_number], return_inverse=True)
        self._of_rate = len(unknown)
        """The equation which says that R has the coefficient 1."""
        self._entries = [
            (rows, columns[~is_number], values[~is_number]),
            self._row(self._of_rate, np.arange(self._width) > count),
        ]
        self._totals = {self._of_rate: Fraction(1)}

    def _row(self, number: int, values: Any) -> tuple[Ints, Ints, Ints]:
        (columns,) = values.nonzero()
        return np.full(len(columns), number), columns, values[columns].astype(int)

    def fix(self, line: Line) -> None:
        """From now on, the weights must add up to this line."""
        self._entries.append(self._row(self._of_rate + 1, self._heights))
        self._entries.append(self._row(self._of_rate + 2, np.arange(self._width) == self._count))
        self._totals |= {self._of_rate + 1: line.height, self._of_rate + 2: line.slope}

    def highest(self, memory: Fraction, seconds: float) -> tuple[float, Floats] | None:
        """The highest rate at M that the inequalities prove, and weights that do."""
        gains = self._heights.astype(float)
        gains[self._count] = -float(memory)
        weights = self._solve(-gains, seconds)
        if weights is None:
            return None
        return float(gains @ weights), weights

    def cheapest(self, costs: Floats, seconds: float) -> Floats | None:
        """Weights of the least cost, with a cost for each inequality."""
        return self._solve(np.append(costs, np.zeros(self._width - self._count)), seconds)

    def used(self, weights: Floats) -> list[int]:
        """The inequalities that have weight."""
        return list(map(int, np.flatnonzero(weights[: self._count] > NEGLIGIBLE)))

    def _matrix(self) -> tuple[Ints, Ints, Ints]:
        """Its rows, columns and values, by column, with each place once."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        height = self._of_rate + len(self._totals)
        places, of_entry = np.unique(columns * height + rows, return_inverse=True)
        sums = np.bincount(of_entry, values).astype(int)
        places = places[sums != 0]
        return places % height, places // height, sums[sums != 0]

    def _solve(self, costs: Floats, seconds: float) -> Floats | None:
        """None if the time ran out, or the solver gave up."""
        import highspy

        rows, columns, values = self._matrix()
        totals = np.zeros(self._of_rate + len(self._totals))
        totals[list(self._totals)] = list(map(float, self._totals.values()))
        model: Any = highspy.HighsLp()
        model.num_col_ = self._width
        model.num_row_ = len(totals)
        model.col_cost_ = costs
        model.col_lower_ = np.zeros(self._width)
        model.col_upper_ = np.full(self._width, np.inf)
        model.row_lower_ = model.row_upper_ = totals
        model.a_matrix_.start_ = columns.searchsorted(np.arange(self._width + 1))
        model.a_matrix_.index_ = rows
        model.a_matrix_.value_ = values.astype(float)
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("time_limit", max(seconds, 0.01))
        solver.setOptionValue("simplex_strategy", 4)  # The primal method.
        if self._count >= LEAST_FOR_INTERIOR_POINT:
            solver.setOptionValue("solver", "ipm")
        solver.passModel(model)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(solver.getSolution().col_value)

    def exactly(self, weights: Floats, inequalities: Mapping[int, Inequality]) -> Derivation | None:
        """Solves the equations in fractions, on the unknowns that have weight.

        Those of a vertex are independent, so there is one solution, unless rounding misled it.
        """
        rows, columns, values = self._matrix()
        kept = weights[columns] > NEGLIGIBLE
        equations = defaultdict[int, Equation](dict)
        entries = zip(*(part[kept].tolist() for part in (rows, columns, values)), strict=True)
        for row, column, value in entries:
            equations[row][column] = Fraction(value)
        for row, total in self._totals.items():
            if total:
                equations[row][TOTAL] = -total
        exact = solve(list(equations.values()))
        if exact is None or min(exact.values()) < 0:
            return None
        height = sum(weight * int(self._heights[column]) for column, weight in exact.items())
        line = Line(Fraction(height), exact.get(self._count, Fraction(0)))
        found = {one: exact[column] for column, one in inequalities.items() if exact.get(column)}
        shares = [exact.get(column, Fraction(0)) for column in range(self._count + 1, self._width)]
        return Derivation(line, found, shares)
