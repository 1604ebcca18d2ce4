"""Seeded studies with failures, for tests and benchmarks of the exact bound."""

import math
import random
from dataclasses import replace

from structures import expression, random_tree
from surebound import PassFail, Study, TimeOnTest
from surebound._methods.aim import Aim
from surebound._methods.exact.lower import lower_bound
from surebound._proof.problem import Problem


def small_system(seed, count=None, most_failures=15):
    """2 to 6 components with samples of 20 to 300, in any structure, with copies and sharing."""
    rng = random.Random(seed)
    names = "abcdef"[: count or rng.randint(2, 6)]
    tree = random_tree(rng, names)
    failed = [rng.choice(names) for _ in range(rng.randint(1, most_failures))]
    parts = {}
    for name in names:
        size = round(math.exp(rng.uniform(math.log(20), math.log(300))))
        parts[name] = (PassFail if rng.random() < 0.7 else TimeOnTest)(size, failed.count(name))
    return Study(parts, expression(tree), mission_time=1)


def long_series(seed, modules, failures):
    """Single elements, duplicated copies, parallel pairs and 2-of-3 groups in turn."""
    rng = random.Random(seed)
    forms = ("{0}a", "parallel({0}a * 2)", "parallel({0}a, {0}b)", "k_of_n(2, {0}a, {0}b, {0}c)")
    sizes = {
        f"m{index}{letter}": rng.randint(50, 500) if index % 4 else rng.randint(200, 2000)
        for index in range(modules)
        for letter in "abc"[: max(index % 4, 1)]
    }
    failed = rng.choices(list(sizes), k=failures)
    parts = {name: PassFail(size, failed.count(name)) for name, size in sizes.items()}
    structure = ", ".join(forms[index % 4].format(f"m{index}") for index in range(modules))
    return Study(parts, f"series({structure})")


def field_data(seed):
    """12 components with up to 200,000 demands or 1e9 hours, and 10 to 100 failures each."""
    rng = random.Random(seed)
    parts = {
        name: PassFail(rng.randint(5_000, 200_000), rng.randint(10, 100))
        if rng.random() < 0.5
        else TimeOnTest(10 ** rng.uniform(7, 9), rng.randint(10, 100))
        for name in "abcdefghijkl"
    }
    structure = expression(random_tree(rng, list(parts))) if seed else None
    return Study(parts, structure, mission_time=1000)


_FORMS = (
    "{0}",
    "{0}",
    "{0}",
    "{0} * 2",
    "parallel({0} * 2)",
    "k_of_n(2, {0} * 3)",
    "parallel({0}, {1})",
    "k_of_n(2, {0}, {1}, {2})",
    "parallel({0}, series({1}, {2}))",
    "parallel(series({0}, {1}) * 2)",
)


def modules_in_series(seed):
    """10 to 30 components as single elements, pairs, copies, votes and small nested blocks."""
    rng = random.Random(seed)
    names = _names(rng)
    return _tested(rng, names, _train(rng, names))


def two_trains(seed):
    """Two such series in parallel, with 10 to 30 components in all."""
    rng = random.Random(seed)
    names = _names(rng)
    trains = (_train(rng, half) for half in (names[::2], names[1::2]))
    return _tested(rng, names, f"parallel({', '.join(trains)})")


def nested(seed):
    """10 to 30 components in gates of two or three, nested at random, with copies."""
    rng = random.Random(seed)
    names = _names(rng)
    return _tested(rng, names, expression(random_tree(rng, names, shared=False)))


def short_of_its_requirement(seed, family=modules_in_series):
    """Such a system, with prices of 10 to 10,000, asked for 35 to 80 % of its bound's hazard."""
    rng, study = random.Random(seed), family(seed)
    priced = {
        name: replace(part, cost=round(10 ** rng.uniform(1, 4)))
        for name, part in study.components.items()
    }
    study = replace(study, components=priced)
    hazard = lower_bound(Problem.of(study), Aim(prove=False)).hazard
    return replace(study, reliability=float(f"{math.exp(-hazard * rng.uniform(0.35, 0.8)):.8g}"))


def _names(rng):
    return [f"c{index}" for index in range(rng.randint(10, 30))]


def _train(rng, names):
    modules, left = [], list(names)
    while left:
        form = rng.choice([form for form in _FORMS if form.count("{") <= len(left)])
        modules.append(form.format(*(left.pop() for _ in range(form.count("{")))))
    return f"series({', '.join(modules)})"


def _tested(rng, names, structure):
    """Samples of 12 to 4,000, nearly equal or widely spread, a quarter timed; 1 to 25 failures."""

    def size():
        return math.exp(rng.uniform(math.log(12), math.log(4000)))

    usual = size() if rng.random() < 0.5 else None
    failed = rng.choices(names, k=rng.randint(1, 25))
    parts = {}
    for name in names:
        trials = round(min(max(usual * rng.uniform(0.9, 1.1), 12), 4000) if usual else size())
        kind = TimeOnTest if rng.random() < 0.25 else PassFail
        parts[name] = kind(trials, min(failed.count(name), trials // 2))
    return Study(parts, structure, mission_time=1)
