"""Linear programs, solved by HiGHS."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emulator.support.arrays import Floats, Ints
from emulator.support.errors import InputError

_MOST_NODES = 200  # Limits count steps and never seconds, so that results repeat.
_MOST_FIRST_ORDER_STEPS = 20_000
_AT_A_LIMIT = {"kIterationLimit", "kSolutionLimit", "kUnknown"}  # The last is within a tolerance.


@dataclass(frozen=True)
class Program:
    """Minimizes `cost · x` for x ≥ 0 with A x ≥ `least`. A has `values` at (`rows`, `columns`)."""

    cost: Floats
    rows: Ints
    columns: Ints
    values: Floats
    least: Floats

    def vertex(self, solver: str = "simplex") -> Floats:
        """An optimal corner."""
        return self._solve({"solver": solver})

    def near_optimum(self) -> Floats:
        """Within about 0.01%, by a first-order method, which is several times faster."""
        limits = {"kkt_tolerance": 1e-4, "pdlp_iteration_limit": _MOST_FIRST_ORDER_STEPS}
        return self._solve({"solver": "pdlp", "presolve": "off"} | limits)

    def integer_optimum(self, columns: int) -> Floats:
        """A short search for the best with its first `columns` whole, to within a unit of cost.

        It gives zeros if it finds nothing.
        """
        return self._solve(
            {"mip_max_nodes": _MOST_NODES, "mip_rel_gap": 0.0, "mip_abs_gap": 0.9}, columns
        )

    def _solve(self, settings: dict[str, Any], integer_columns: int = 0) -> Floats:
        import highspy

        order = self.columns.argsort(kind="stable")
        count = len(self.cost)
        model: Any = highspy.HighsLp()
        model.num_col_ = count
        model.num_row_ = len(self.least)
        model.col_cost_ = self.cost
        model.col_lower_ = np.zeros(count)
        model.col_upper_ = np.full(count, np.inf)
        model.row_lower_ = self.least
        model.row_upper_ = np.full(len(self.least), np.inf)
        model.a_matrix_.start_ = self.columns[order].searchsorted(np.arange(count + 1))
        model.a_matrix_.index_ = self.rows[order]
        model.a_matrix_.value_ = self.values[order]
        if integer_columns:
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[column < integer_columns] for column in range(count)]
        solver = highspy.Highs()
        failed = highspy.HighsStatus.kError
        for name, value in ({"output_flag": False} | settings).items():
            _require(solver.setOptionValue(name, value) != failed, f"has no option {name}")
        _require(solver.passModel(model) != failed, "refused the program")
        _require(solver.run() != failed, "failed")
        status = solver.getModelStatus().name
        solution = solver.getSolution()
        if integer_columns and status in _AT_A_LIMIT and not solution.value_valid:
            return np.zeros(count)
        limited = status in _AT_A_LIMIT and any("limit" in n or "max" in n for n in settings)
        _require((status == "kOptimal" or limited) and solution.value_valid, f"ended with {status}")
        return np.array(solution.col_value, float).clip(min=0)


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise InputError(f"the solver HiGHS {otherwise}; upgrade it with: pip install -U highspy")
