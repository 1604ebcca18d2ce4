"""The wrapper of HiGHS. Expected values were recomputed independently, by listing the points."""

import _thread
import math
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import optimize

from surebound._model.progress import Deadline
from surebound._planning.solver import solve


@pytest.mark.parametrize("unit", [1e-12, 1, 1e22])
def test_the_optimum_does_not_depend_on_the_unit_of_cost(unit):
    solution = solve(np.array([3, 5]) * unit, [[2, 4]], at_least=9)
    assert solution.optimal
    assert solution.values.tolist() == [1, 2]
    assert solution.cost == solution.lower_bound == pytest.approx(13 * unit, rel=1e-12, abs=0)


def test_variables_may_be_continuous():
    solution = solve([3, 5], [[2, 4]], at_least=9, whole=[False, True])
    assert solution.values == pytest.approx([0.5, 2])


def test_no_point_is_told_apart_from_no_time():
    assert solve([1], [[1]], at_least=2, upper=1).lower_bound == math.inf
    late = solve([1], [[1]], at_least=2, deadline=Deadline(0))
    assert (late.values, late.lower_bound, late.optimal) == (None, -math.inf, False)


def test_a_refused_model_is_not_called_infeasible():
    assert solve([1], [[1e30]], at_least=2).lower_bound < math.inf


def test_stray_prints_stay_off_standard_output():
    script = """
import os
from scipy import optimize
from surebound._planning.solver import solve
milp = optimize.milp
optimize.milp = lambda *arguments, **options: os.write(1, b"noise") and milp(*arguments, **options)
print(solve([1], [[1]], at_least=2).cost, end="")
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"2.0"


def test_another_thread_keeps_its_standard_output(capfd, monkeypatch):
    milp, solving = optimize.milp, threading.Event()
    other = threading.Thread(target=lambda: solving.wait(30) and os.write(1, b"progress"))

    def slow(*arguments, **options):
        solving.set()
        other.join()
        return milp(*arguments, **options)

    monkeypatch.setattr(optimize, "milp", slow)
    other.start()
    solve([1], [[1]], at_least=2)
    assert capfd.readouterr().out == "progress"


def test_ctrl_c_does_not_wait_for_the_solver(monkeypatch):
    released, finished = threading.Event(), threading.Event()

    def endless(*arguments, **options):
        _thread.interrupt_main()
        released.wait(30)
        finished.set()

    monkeypatch.setattr(optimize, "milp", endless)
    with pytest.raises(KeyboardInterrupt):
        solve([1], [[1]], at_least=2)
    assert not finished.is_set()
    released.set()
