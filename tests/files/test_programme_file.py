import hashlib

import pytest

from programmes import AFTER_FIX
from surebound import InputError, LogEntry, Parameter, Programme, TestType, load_programme

TEXT = """
[requirement]
reliability = "90%"
max_duration = 50
budget = 200

[parameters.b]
ceiling = 0.95

[test_types]
bench = { cost = 1, significance = 0.5, parameters = ["a"], min_tests = 1, max_tests = 9 }
flight = { cost = 5, significance = 1, parameters = ["a", "b"], duration = 2, setup_cost = 3 }

[[log]]
test_type = "flight"
tests = 1
failures = 0

[[log]]
test_type = "bench"
tests = 4
failures = { a = 1 }
fixed = true
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_gives_the_programme_that_python_builds(tmp_path, encoding):
    path = tmp_path / "p.toml"
    path.write_text(TEXT, encoding, newline="\r\n")
    assert load_programme(path) == Programme(
        {
            "bench": TestType(1, 0.5, ["a"], min_tests=1, max_tests=9),
            "flight": TestType(5, 1, ["a", "b"], duration=2, setup_cost=3),
        },
        reliability=0.9,
        max_duration=50,
        budget=200,
        parameters={"b": Parameter(ceiling=0.95)},
        log=[LogEntry("flight", 1), LogEntry("bench", 4, failures={"a": 1}, fixed=True)],
    )


def test_the_files_fingerprint_is_kept():
    (source,) = load_programme(AFTER_FIX)._origin.sources
    assert source.sha256 == hashlib.sha256(AFTER_FIX.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("= 0.5", "= 1.5", "test_types.bench.significance", "at most 1"),
        ("= 0.5", "= 0", "test_types.bench.significance", "above 0"),
        ("cost = 1, ", "", "test_types.bench.cost", "missing"),
        ("cost = 1,", "cost = -1,", "test_types.bench.cost", "negative"),
        ("cost = 1,", "cost = 1e300,", "test_types.bench.cost", "another unit"),
        ("cost = 5", "cost = 0", "test_types.flight.cost", "max_tests"),
        ("min_tests = 1", "min_tests = 10", "test_types.bench.min_tests", "more than max_tests"),
        ("min_tests", "min_test", "test_types.bench.min_test", "Did you mean 'min_tests'"),
        ('["a"]', '"a"', "test_types.bench.parameters", "not a list"),
        ('["a"]', '["a", "a"]', "test_types.bench.parameters", "twice"),
        ("ceiling = 0.95", "ceiling = 95", "parameters.b.ceiling", "at most 1"),
        ('= "bench"', '= "bensh"', "log[2].test_type", "Did you mean 'bench'"),
        ("a = 1 }", "a = 5 }", "log[2].failures.a", "more failures (5) than runs (4)"),
        ("a = 1 }", "b = 1 }", "log[2].failures.b", "bench does not measure"),
        ("a = 1 }", "a = 0 }", "log[2].fixed", "a fix but no failure"),
        ("failures = { a = 1 }", "", "log[2].fixed", "a fix but no failure"),
        ("{ a = 1 }", "1", "log[2].failures", "Name the parameter"),
        ("4\nfailures = { a = 1", "5000\nfailures = { a = 1001", "log[2].failures.a", "over 1,000"),
        ("tests = 4", "tests = 4.5", "log[2].tests", "whole number"),
        ("true", '"no"', "log[2].fixed", "true or false"),
        ("= 0.5", "= { a = 2 }", "test_types.bench.significance.a", "not a valid significance."),
        ("= 0.5", "= { a = 1, b = 1 }", "test_types.bench.significance.b", "does not measure"),
        ("ce = 1,", "ce = { a = 1 },", "test_types.flight.significance", "none for b"),
        ("= 0.95", "= { flite = 0.9 }", "parameters.b.ceiling.flite", "Did you mean 'flight'"),
        ("= 0.95", "= { bench = 0.9 }", "parameters.b.ceiling.bench", "does not measure b"),
        ("ceiling = 0.95", "confidence.flight = 1", "parameters.b.confidence.flight", "below 1"),
        ("true", 'true\nverify_with = "flight"', "log[2].verify_with", "not a list"),
        ("true", 'true\nverify_with = ["flite"]', "log[2].verify_with", "Did you mean 'flight'"),
        ("true", 'false\nverify_with = ["flight"]', "log[2].verify_with", "no fix to verify"),
        (
            "failures = 0",
            'failures = { b = 1 }\nfixed = true\nverify_with = ["bench"]',
            "log[1].verify_with",
            "bench does not measure b",
        ),
        ("budget = 200", "budget = -1", "requirement.budget", "negative"),
        ("[requirement]", "budget = 1\n[requirement]", "budget", "under [requirement]"),
        (TEXT, "[log]\ntests = 1", "log", "double brackets"),
        (TEXT, "", "test_types", "no types"),
        (TEXT, "[components.pump]", "", "a study, not a programme"),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_remedy(tmp_path, old, new, place, words):
    path = tmp_path / "p.toml"
    path.write_text(TEXT.replace(old, new))
    with pytest.raises(InputError) as caught:
        load_programme(path)
    assert (caught.value.file, caught.value.place) == (str(path), place)
    assert words in str(caught.value)
    assert caught.value.remedy
