import contextlib
import random

import pytest

from surebound import InputError
from surebound._model.expression import Step, parse


def test_steps_are_in_postfix_order():
    assert parse(" series(a,\n k_of_n(2, 'b c' * 3), parallel(\"x(1)\", насос-2) * 2,)") == [
        Step("a"),
        Step("b c", copies=3),
        Step("k_of_n", 1, 2),
        Step("x(1)"),
        Step("насос-2"),
        Step("parallel", 2, copies=2),
        Step("series", 3),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "expected a name at character 1"),
        ("series()", "expected a name at character 8"),
        ("series(a", "closing bracket"),
        ("series(a))", "expected the end"),
        ("series(a b)", "in quotes"),
        ("series('a)", "not closed"),
        ("k_of_n(0, a)", "count of 1 or more"),
        ("k_of_n(a, b)", "count of 1 or more"),
        ("k_of_n(1.5, a, b)", "count of 1 or more"),
        ("series(2 * a)", "name first"),
        ("series(a * 0)", "number of copies"),
        ("series(a * 10001)", "10,000"),
        ("print('x')", "not a gate"),
    ],
)
def test_errors_say_where(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


def test_garbled_text_is_refused_or_makes_one_item():
    rng, parsed = random.Random(1), 0
    pieces = ["series(", "k_of_n(", "k_of_n(2,", "a", "a", ",", ")", ")", "*", "2", "'", " ", "("]
    for _ in range(20_000):
        with contextlib.suppress(InputError):
            steps = parse("".join(rng.choices(pieces, k=rng.randint(0, 7))))
            assert sum(1 - step.inputs for step in steps) == 1
            parsed += 1
    assert parsed > 100
