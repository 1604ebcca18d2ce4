"""What an answer says that it rests on."""

import numpy as np
import pytest
from scipy import stats

from studies import missions_of, pass_fail
from surebound import Known, PassFail, Study, TimeOnTest, assess, life, plan
from surebound._cli.main import main
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import answer
from surebound._model.claim import Assumption, Claim
from surebound._model.progress import Deadline
from surebound._proof.life import LifeQuestions

STATED = Study(
    {
        "seal": Known(0.999),
        "bearing": TimeOnTest(units=9, duration=40, failures=0, shape=2),
        "pump": PassFail(30, 1, common_cause=0.1),
        "spare": Known(0.9),
    },
    "series(seal, bearing, parallel(pump * 2))",
    reliability=0.9,
    mission_time=5,
)


@pytest.mark.parametrize(
    ("derivation", "kinds", "guarantee", "if_granted"),
    [
        ("proof", ["stated"], "proved", "proved"),
        ("proof", ["fit"], "approximate", "approximate"),
        ("proof", ["floor"], "assumed", "proved"),
        ("search", [], "searched", "searched"),
        ("search", ["doubt"], "assumed", "searched"),
        ("search", ["fit", "floor"], "assumed", "approximate"),
        ("posterior", ["fit"], "assumed", "assumed"),
    ],
)
def test_the_label_follows_from_the_derivation_and_the_assumptions(
    derivation, kinds, guarantee, if_granted
):
    claim = Claim(0.1, derivation, "").assuming(*(Assumption(kind, "") for kind in kinds))
    assert (claim.guarantee, claim.if_granted) == (guarantee, if_granted)


def test_the_figures_beside_proved_are_the_proved_ones():
    result = assess(pass_fail([(1, 46), (2, 61), (0, 29), (1, 33)]))
    assert result.guarantee == "proved"
    assert result.lower_bound == result.proved_bound < result.searched_bound
    assert result.unreliability_bound == pytest.approx(1 - result.proved_bound, rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "method", "opening", "reason"),
    [
        ({"floor": 0.8}, None, "Met on an assumption:", "assumed floor of 0.8"),
        ({"reliability": 0.6}, "posterior", "Met on an assumption:", "if the priors hold"),
        ({"reliability": 0.6}, "normal", "Met by an approximation, with no proof:", "(normal,"),
        ({"reliability": 0.6}, None, "Met:", "(proved)"),
    ],
)
def test_only_a_proved_verdict_opens_with_a_plain_met(keys, method, opening, reason):
    result = assess(pass_fail([(1, 10)], **{"reliability": 0.9, **keys}), method=method)
    headline = repr(result).splitlines()[0]
    assert result.met
    assert headline.startswith(opening)
    assert reason in headline


@pytest.mark.parametrize(
    ("floor", "reliability", "statuses"), [(0.8, 0.9, [0, 1]), (0, 0.6, [0, 0]), (0, 0.9, [1, 1])]
)
def test_check_proved_passes_only_a_proved_verdict(tmp_path, floor, reliability, statuses):
    path = tmp_path / "study.toml"
    path.write_text(
        f"[requirement]\nreliability = {reliability}\n[system]\nfloor = {floor}\n"
        "[components]\na = { trials = 10, failures = 1 }\n"
    )
    checks = (["--check"], ["--check", "proved"])
    assert [main(["assess", str(path), *check]) for check in checks] == statuses
    assert [main(["assess", *check, str(path)]) for check in checks] == statuses
    assert main(["assess", str(path), "--check=proved"]) == statuses[1]
    assert main(["assess", str(path), "--check", "prooved"]) == 2


@pytest.mark.parametrize("command", [assess, life, plan])
def test_stated_values_are_named_right_after_the_headline(command):
    result = command(STATED)
    names = "the reliability of seal; the shape of bearing; the common-cause share of pump."
    assert result.guarantee == "proved"
    assert result.notes[0].endswith(names)
    assert " ".join(repr(result).split("\n\n")[1].split()) == result.notes[0]


@pytest.mark.parametrize("command", [assess, life, plan])
def test_a_key_that_the_method_does_not_read_is_noted(command):
    study = Study({"a": PassFail(30, 0, prior=(9, 1), planned=30)}, reliability=0.8)
    assert [note.split(" is not used")[0] for note in command(study).notes] == [
        "The key planned of a",
        "The key prior of a",
    ]
    assert len(command(study, method="sequential").notes) == 1
    assert assess(study, compare=True).notes == ()


@pytest.mark.parametrize("length", [0.3, 1.2, 2])
def test_a_shorter_mission_is_bounded_in_the_ranking_of_the_studys_own(length):
    study = Study({"a": TimeOnTest(120, 2), "b": PassFail(45, 1)}, mission_time=2)
    bound = answer(LifeQuestions(missions_of(study), True).at(length), Aim(), Deadline())

    # Brute force, over a grid of a's failure rate and b's hazard.
    of_a, of_b = np.meshgrid(np.arange(12), np.arange(12), indexing="ij")
    scores = (of_a + 1) / 60 - np.log((45 - of_b) / 46)
    rates, hazards, counts = np.linspace(0, 0.08, 900), np.linspace(0, 0.2, 900), np.arange(12)
    chances = (
        stats.poisson.pmf(counts, 120 * rates[:, None])
        @ (scores <= scores[2, 1] + 1e-12)
        @ stats.binom.pmf(counts[:, None], 45, -np.expm1(-hazards))
    )
    worst = (length * rates[:, None] + hazards)[chances >= 0.1].max()
    assert worst <= bound.figure <= 1.012 * worst


def test_whole_system_tests_show_no_life_beyond_their_mission():
    keys = {"system_trials": 40, "system_failures": 0, "reliability": 0.9, "mission_time": 3}
    result = life(Study({"a": TimeOnTest(0), "b": PassFail(99, 0)}, **keys))
    assert (result.life, result.guarantee) == (3, "proved")
    assert "not beyond it" in result.warnings[0]


def covers(questions, shortest, longest, length):
    span, own = (
        answer(question, Aim(), Deadline())
        for question in (questions.over(shortest, longest), questions.at(length))
    )
    return span.figure >= own.searched


@pytest.mark.parametrize("shortest", [0, 99])
def test_a_span_in_which_a_test_loses_all_its_worth_still_covers_its_lengths(shortest):
    worn = TimeOnTest(times=[100, 10, 20, 30], failures=3, shape="rising")
    study = Study({"a": TimeOnTest(1e6, 100), "c": worn}, "parallel(a, c)")
    assert covers(LifeQuestions(missions_of(study), False), shortest, 101, 100)


def test_a_span_across_the_mission_still_covers_the_whole_system_tests():
    parts = {"a": TimeOnTest(1e5, 0), "b": TimeOnTest(1e5, 0)}
    study = Study(parts, mission_time=100, system_trials=10, system_failures=3)
    assert covers(LifeQuestions(missions_of(study), True), 0, 101, 100)


@pytest.mark.parametrize(
    ("shape", "method", "guarantee"),
    [
        (0.3, "exact", "assumed"),
        ((0.4, 2), "exact", "assumed"),
        (0.3, "sequential", "proved"),
        (0.8, "exact", "proved"),
    ],
)
def test_renewals_under_a_steeply_falling_rate_are_not_proved(shape, method, guarantee):
    part = TimeOnTest(times=[60, 40], failure_times=[40], shape=shape)
    result = assess(Study({"a": part}, mission_time=1), method=method)
    assert result.guarantee == guarantee
    assert ("if no failed unit was replaced" in repr(result)) == (guarantee == "assumed")
