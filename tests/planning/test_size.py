"""Expected values are recomputed independently: here, or as pinned, with scipy.stats."""

import doctest
import math
import subprocess
import sys
from decimal import Decimal, localcontext

import numpy as np
import pytest

from surebound import InputError, size
from surebound._planning import size as module


def passing(trials, failures, reliability):
    """The binomial sum in 60-digit arithmetic."""
    with localcontext(prec=60):
        p = Decimal(repr(reliability))
        terms = range(min(failures, trials) + 1)
        return sum(math.comb(trials, k) * (1 - p) ** k * p ** (trials - k) for k in terms)


def test_the_docstring_example():
    assert doctest.testmod(module) == (0, 2)


@pytest.mark.parametrize(("failures", "trials"), [(0, 29), (1, 46), (2, 61), (3, 76)])
def test_trials_as_in_tsarev_2023(failures, trials):
    plan = size(0.9, 0.95, failures=failures)
    assert (plan.trials, plan.failures, plan.exposure) == (trials, failures, None)
    assert plan.consumer_risk == pytest.approx(float(passing(trials, failures, 0.9)), rel=1e-12)


@pytest.mark.parametrize("reliability", [0.5, 0.75, 0.9, 0.999, 0.999999, 0.99999997, 0.999999999])
@pytest.mark.parametrize("confidence", [0.5, 0.75, 0.9, 0.95, 0.999999])
@pytest.mark.parametrize("failures", [0, 1, 2, 7, 38, 150])
def test_n_passes_and_one_fewer_does_not(reliability, confidence, failures):
    trials = size(reliability, confidence, failures=failures).trials
    alpha = (1 - Decimal(repr(confidence))) * (1 + Decimal("1e-50"))
    assert passing(trials, failures, reliability) <= alpha
    assert passing(trials - 1, failures, reliability) > alpha


def test_a_floor_needs_8_trials_where_tsarev_2023_prints_7():
    plan = size(0.9, 0.95, floor=0.7)
    assert (plan.trials, plan.guarantee) == (8, "assumed")
    assert plan.consumer_risk == pytest.approx(0.9**8)
    assert "43.1%" in plan.warnings[0]


def test_a_floor_at_the_requirement_needs_no_test():
    plan = size(0.9, floor=0.9, failures=2)
    assert (plan.trials, plan.consumer_risk) == (0, 1)
    assert "No test is needed" in repr(plan)
    assert size(0.9, floor=0).trials == size(0.9).trials


def test_two_risks():
    plan = size(0.9, 0.9, good_reliability=0.95, producer_risk=0.2)
    assert (plan.trials, plan.failures) == (128, 8)
    assert (round(plan.consumer_risk, 3), round(plan.producer_risk, 3)) == (0.097, 0.192)


@pytest.mark.parametrize(("required", "good"), [(0.5, 0.7), (0.8, 0.92), (0.9, 0.99), (0.6, 0.95)])
@pytest.mark.parametrize("beta", [0.05, 0.3])
def test_no_smaller_plan_holds_both_risks(required, good, beta):
    least = next(
        (n, c)
        for n in range(1, 200)
        for c in range(n)
        if passing(n, c, required) <= 0.1 and 1 - passing(n, c, good) <= beta
    )
    plan = size(required, good_reliability=good, producer_risk=beta)
    assert (plan.trials, plan.failures) == least


def test_given_failures_the_good_item_is_only_reported_on():
    plan = size(0.9, failures=0, good_reliability=0.95)
    assert plan.trials == 22
    assert plan.producer_risk == pytest.approx(1 - 0.95**22)
    assert "fails this test more often" in plan.warnings[0]


def test_chances_at_better_reliabilities():
    plan = size(0.9, 0.95, failures=1)
    assert [c.value for c in plan.chances] == [0.9, 0.95, 0.98, 0.99, 0.999]
    for chance in (*plan.chances, *plan._curve):
        assert chance.passing == pytest.approx(float(passing(46, 1, chance.value)))
    assert plan._curve[0].passing < 0.05 < 0.99 < plan._curve[-1].passing


def test_weibull_units_for_a_length_and_the_length_for_units():
    plan = size(0.95, 0.95, shape=2, lifetimes=2)
    assert plan.trials == 15
    assert plan.consumer_risk == pytest.approx(0.95 ** (4 * 15))
    length = size(0.95, 0.95, shape=2, units=15).lifetimes
    assert length == pytest.approx(math.sqrt(math.log(0.05) / math.log(0.95) / 15))


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_the_two_weibull_questions_are_inverses(failures):
    length = size(0.99, shape=1.7, units=9, failures=failures).lifetimes
    assert size(0.99, shape=1.7, lifetimes=length, failures=failures).trials == 9
    assert size(0.99, shape=1.7, lifetimes=length * 0.999999, failures=failures).trials == 10


@pytest.mark.parametrize(("failures", "exposure"), [(0, 2302.6), (2, 5322.3)])
def test_mtbf(failures, exposure):
    plan = size(mtbf=1000, failures=failures)
    assert (round(plan.exposure, 1), plan.trials) == (exposure, None)
    assert plan.consumer_risk == pytest.approx(0.1)


def test_mtbf_with_two_risks():
    plan = size(mtbf=1000, good_mtbf=2000, producer_risk=0.2)
    assert (round(plan.exposure, 1), plan.failures) == (14206.0, 9)
    assert plan.producer_risk <= 0.2


def test_a_mission_time_gives_an_exposure():
    assert size(0.9, 0.95, mission_time=100).exposure == pytest.approx(2843.316, abs=1e-3)


def walk(plan, reliability):
    """The chance of acceptance and the average trials, one trial at a time through the table."""
    running, accepted, average = {0: 1.0}, 0.0, 0.0
    for trial in range(1, plan.trials + 1):
        average += sum(running.values())
        moved = {}
        for failures, chance in running.items():
            moved[failures] = moved.get(failures, 0) + chance * reliability
            moved[failures + 1] = moved.get(failures + 1, 0) + chance * (1 - reliability)
        running = {}
        for failures, chance in moved.items():
            row = plan.decisions[failures]
            if trial == row.accept_at:
                accepted += chance
            elif trial > (row.reject_until or 0):
                running[failures] = chance
    assert not running
    return accepted, average


@pytest.mark.parametrize(
    ("required", "good"), [(0.9, 0.95), (0.5, 0.8), (0.9, 0.999), (0.99, 0.998), (0.1, 0.9)]
)
@pytest.mark.parametrize(("confidence", "beta"), [(0.9, 0.2), (0.95, 0.05), (0.7, 0.3)])
def test_sequential_risks_are_those_of_the_table(required, good, confidence, beta):
    plan = size(required, confidence, good_reliability=good, producer_risk=beta, sequential=True)
    for chance in plan.chances:
        assert (chance.passing, chance.average_size) == pytest.approx(walk(plan, chance.value))
    assert plan.consumer_risk == pytest.approx(walk(plan, required)[0])
    assert plan.producer_risk == pytest.approx(1 - walk(plan, good)[0])
    assert plan.consumer_risk <= 1 - confidence + 1e-12
    assert plan.producer_risk <= beta * (1.2 if plan.warnings else 1 + 1e-12)


def test_the_pass_fail_table_follows_walds_lines():
    plan = size(0.9, good_reliability=0.95, sequential=True)

    def ratio(trials, failures):
        return 2**failures * (0.9 / 0.95) ** (trials - failures)

    for row in plan.decisions[:-2]:
        d = row.failures
        assert ratio(row.accept_at, d) <= 0.1 / 0.8 < ratio(row.accept_at - 1, d)
        if row.reject_until:
            assert ratio(row.reject_until, d) >= 0.9 / 0.2 > ratio(row.reject_until + 1, d)


def test_the_mtbf_table_follows_walds_lines_and_a_simulation_agrees():
    plan = size(mtbf=1000, good_mtbf=2000, sequential=True)
    assert plan.decisions[1].accept_at == pytest.approx(2000 * math.log(8 * 2))
    assert plan.decisions[3].reject_until == pytest.approx(2000 * math.log(2**3 / 4.5))
    assert plan.consumer_risk <= 0.1 + 1e-12
    accept = np.array([row.accept_at for row in plan.decisions[:-1]])
    reject = np.array([row.reject_until or 0 for row in plan.decisions[1:]])
    gaps = np.random.default_rng(1).exponential(size=(200_000, len(accept)))
    for chance in plan.chances:
        times = gaps.cumsum(axis=1) * chance.value
        first = ((times > accept) | (times <= reject)).argmax(axis=1)
        failed_at = times[np.arange(len(times)), first]
        assert (failed_at > accept[first]).mean() == pytest.approx(chance.passing, abs=0.004)
        assert np.minimum(failed_at, accept[first]).mean() == pytest.approx(
            chance.average_size, rel=0.01
        )


def test_a_sequential_test_of_billions_of_trials_matches_its_poisson_limit():
    trials = size(0.999999999, good_reliability=0.9999999995, sequential=True)
    timed = size(mtbf=1e9, good_mtbf=2e9, sequential=True)
    assert trials.trials == pytest.approx(timed.exposure, rel=1e-6)
    assert trials.producer_risk == pytest.approx(timed.producer_risk, rel=1e-6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "no requirement"),
        ("--reliability 0.9 --mtbf 10", "do not go together"),
        ("--reliability 0.9 --good-reliability 0.8", "--good-reliability: 0.8 is no better"),
        ("--reliability 0.9 --producer-risk 0.1", "needs --good-reliability"),
        ("--mtbf 5 --sequential", "needs --good-mtbf"),
        ("--reliability 0.9 --shape 2", "needs --lifetimes or --units"),
        ("--reliability 0.9 --lifetimes 2", "needs --shape"),
        ("--reliability 0.9 --shape 2 --units 2 --failures 2", "--units: 2 are too few"),
        ("--reliability 0.9 --shape 900 --lifetimes 50", "Check the shape"),
        ("--reliability 0.9 --shape 9 --lifetimes 0.001", "over 1e15 trials"),
        ("--reliability 0.9 --good-reliability 0.901 --sequential", "further apart"),
        ("--mtbf 1 --good-mtbf 2 --sequential --producer-risk 0.95", "a coin"),
    ],
)
def test_bad_flags_are_explained(run, flags, message):
    answer = run("size", *flags.split())
    assert answer.status == 2
    assert message in answer.err


def test_python_arguments_are_checked():
    with pytest.raises(InputError, match=r"reliability.*Write 0\.9"):
        size(90)


@pytest.mark.parametrize(
    ("flags", "headline"),
    [
        ("--reliability 90% --confidence 95%", "Run 29 trials, with no failure."),
        ("--mtbf 1000 --failures 2", "Run an exposure of 5,322.33, with at most 2 failures."),
        ("--reliability .9 --shape 2 --units 10", "Run 10 units for 1.4784 lifetimes each, with"),
        ("--reliability .9 --good-reliability .95 --sequential", "Test until the table decides"),
    ],
)
def test_the_command(run, flags, headline):
    assert run("size", *flags.split()).out.startswith(headline)
    keys = run("size", *flags.split(), "--json").json.keys()
    assert {"trials", "exposure", "failures", "consumer_risk", "producer_risk"} <= keys


def test_the_command_imports_nothing_slow():
    code = (
        "import sys; from surebound._cli.main import main; main(['size', '--mtbf', '1']);"
        "sys.exit(bool({'scipy.stats', 'scipy.optimize', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
