"""Linear and integer programs, by HiGHS's own package: SciPy's cannot be cancelled."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from ..runtime.deadline import check_deadline
from ..typing import Floats

__all__ = ["Solved", "minimise"]

# How often the wait for the solver looks at the deadline.
POLL_SECONDS = 0.02

_Status = highspy.HighsModelStatus


class Solved(NamedTuple):
    """The best `x` that was found, if any, and whether the search `is_complete`."""

    x: Floats | None
    duals: Floats
    objective: float
    iterations: int
    is_complete: bool


def minimise(
    costs: Floats,
    matrix: sp.sparray,
    limits: tuple[Floats, Floats],
    bounds: tuple[Floats, Floats] | Floats,
    integral: bool = False,
    **options: Any,
) -> Solved:
    """Minimise ``costs @ x``, with ``matrix @ x`` within `limits` and x in `bounds`.

    At Ctrl-C or the deadline the solver is stopped, before the exception goes on.
    """
    model: Any = highspy.HighsLp()
    A, solver = sp.csc_array(matrix), highspy.Highs()
    model.num_row_, model.num_col_ = A.shape
    model.col_cost_ = costs
    model.row_lower_, model.row_upper_ = limits
    model.col_lower_, model.col_upper_ = bounds
    entries = model.a_matrix_
    entries.start_, entries.index_, entries.value_ = A.indptr, A.indices, A.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * (len(costs) * integral)
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    _run(solver)
    status, info, found = (
        solver.getModelStatus(),
        solver.getInfo(),
        solver.getSolution(),
    )
    if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kTimeLimit):
        raise RuntimeError(f"the solver failed: {solver.modelStatusToString(status)}")
    is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Solved(
        np.array(found.col_value) if is_feasible else None,
        np.array(found.row_dual),
        info.objective_function_value,
        info.ipm_iteration_count or info.simplex_iteration_count,
        status != _Status.kTimeLimit,
    )


def _run(solver: highspy.Highs) -> None:
    """Solve on another thread, since only this one hears of Ctrl-C."""
    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(solver.run)
            while not wait([running], POLL_SECONDS).done:
                check_deadline()
        finally:
            solver.cancelSolve()
    running.result()
