"""Random programmes, and the two rules written out again with no code of the package."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files

import numpy as np
from scipy import stats

from surebound import LogEntry, Parameter, Programme, TestType

FRESH = files("surebound") / "_examples" / "programme.toml"
AFTER_FIX = files("surebound") / "_examples" / "programme-after-fix.toml"


def random_programme(seed):
    """Three types and up to three parameters, with every kind of limit and of log entry."""
    draw = random.Random(seed)
    names = ["a", "b", "c"][: draw.randint(1, 3)]
    types = {
        f"type_{j}": TestType(
            draw.choice([0.1, 0.3, 1, 1, 2, 2, 3, 5]),
            draw.choice([0.4, 0.6, 0.8] if j else [0.9, 1]),
            draw.sample(names, draw.randint(1, len(names))) if j else names,
            min_tests=draw.choice([0, 0, 0, 2]),
            max_tests=draw.choice([None, None, None, 6, 12]),
            duration=draw.choice([0, 0.1, 1, 2]),
            setup_cost=draw.choice([0, 0, 1, 2.5]),
        )
        for j in range(3)
    }
    log = []
    for _ in range(draw.randint(0, 5)):
        name, tests = draw.choice(list(types)), draw.randint(1, 4)
        failed = [p for p in types[name].parameters if draw.random() < 0.3]
        failures = {p: draw.randint(1, min(tests, 2)) for p in failed}
        fixed = bool(failures) and draw.random() < 0.5
        log.append(LogEntry(name, tests, failures=failures, fixed=fixed))
    own = Parameter(
        reliability=draw.choice([None, 0.62, 0.83]),
        confidence=draw.choice([None, 0.72, 0.97]),
        ceiling=draw.choice([None, 0.5, 0.95]),
    )
    return Programme(
        types,
        reliability=draw.choice([0.71, 0.78]),
        confidence=draw.choice([0.81, 0.9]),
        parameters={"a": own},
        log=log,
        max_duration=draw.choice([None, None, 12, 25]),
    )


def detailed_programme(seed):
    """The same with values for single pairs, a budget, and a fix that other types may verify."""
    given, draw = random_programme(seed), random.Random(-seed)
    types = {}
    for name, kind in given.test_types.items():
        each = {p: kind.significance * draw.choice([1, 1, 0.9]) for p in kind.parameters}
        types[name] = replace(
            kind,
            significance=draw.choice([each, kind.significance]),
            duration=draw.choice([0.1, 1, 2, 3, 0 if types else 7]),
            cost=kind.cost if types else kind.cost * draw.choice([1, 30]),
        )

    def some(values):
        measuring = [name for name, kind in types.items() if "a" in kind.parameters]
        return {name: draw.choice(values) for name in measuring if draw.random() < 0.7}

    def verifiable(entry):
        able = [n for n, kind in types.items() if entry.failures.keys() & set(kind.parameters)]
        named = [name for name in able if entry.fixed and draw.random() < 0.7]
        return replace(entry, verify_with=named)

    failures = {p: 1 for p in types["type_0"].parameters if p == "a" or draw.random() < 0.5}
    log, fix = list(given.log), LogEntry("type_0", 12, failures=failures, fixed=True)
    log.insert(max(len(log) - draw.randint(0, 2), 0), fix)
    own = Parameter(confidence=some([0.6, 0.8, 0.95]), ceiling=some([0.5, 0.85, 1]))
    spent = sum(types[entry.test_type].cost * entry.tests for entry in log)
    return replace(
        given,
        test_types=types,
        parameters={"a": own},
        log=[verifiable(entry) for entry in log],
        max_duration=draw.choice([None, None, 120]),
        budget=draw.choice([None, round(spent + 15), round(spent + 50)]),
    )


def pick(stated, key, default=None):
    return stated.get(key, default) if isinstance(stated, Mapping) else stated or default


def requirement(programme, name, type_name=None):
    """R, α and B, in one type or else with the least α of all that measure the parameter."""
    own = programme.parameters.get(name, Parameter())
    reliability = own.reliability or programme.reliability
    measuring = [n for n, kind in programme.test_types.items() if name in kind.parameters]
    among = [type_name] if type_name else measuring
    confidence = max(pick(own.confidence, n, programme.confidence) for n in among)
    return reliability, 1 - confidence, pick(own.ceiling, type_name, reliability)


def significance_bound(programme, name, runs):
    """`runs` maps each type to its further runs, as numbers or as arrays."""

    def level(n, m, h, verified):
        f = np.where(n > m, stats.beta.ppf(alpha, np.maximum(n - m, 1), m + 1), 0)
        if h is None:
            return f
        return np.where(n > 0, np.maximum(h + f * max(ceiling - h, 0), f), h * verified)

    product = 1.0
    measuring = {n: kind for n, kind in programme.test_types.items() if name in kind.parameters}
    for type_name, kind in measuring.items():
        _, alpha, ceiling = requirement(programme, name, type_name)
        n, m, h, verifiers, passed = 0, 0, None, set(), 0
        for entry in programme.log:
            failures = entry.failures.get(name, 0)
            passed += (entry.tests - failures) * (entry.test_type in verifiers)
            if entry.test_type == type_name:
                n, m = n + entry.tests, m + failures
                if entry.fixed and failures:
                    n, m, h, passed = 0, 0, float(level(n, m, h, False)), 0
                    verifiers = measuring.keys() & entry.verify_with
        verified = passed + sum(runs[other] for other in verifiers) > 0
        weight = pick(kind.significance, name)
        product = product * (1 - weight * level(n + runs[type_name], m, h, verified))
    return 1 - product


def risk(programme, name, runs, reliability=None):
    reliability = reliability or requirement(programme, name)[0]
    fixes = [i for i, entry in enumerate(programme.log) if entry.fixed and entry.failures.get(name)]
    recent = programme.log[max(fixes, default=-1) + 1 :]
    counts = range(sum(entry.failures.get(name, 0) for entry in recent) + 1)
    at_most = [1.0 for _ in counts]
    for type_name, kind in programme.test_types.items():
        if name in kind.parameters:
            n = runs[type_name] + sum(e.tests for e in recent if e.test_type == type_name)
            chance = pick(kind.significance, name) * (1 - reliability)
            mass = [stats.binom.pmf(k, n, chance) for k in counts]
            at_most = [sum(mass[i] * at_most[k - i] for i in range(k + 1)) for k in counts]
    return at_most[-1]


def brute_force(programme, rule, most, minimise="cost"):
    """The least total, and the first plan that has it within `most` runs of a type, or None."""
    types = programme.test_types
    runs = dict(zip(types, np.ix_(*[np.arange(most + 1)] * len(types)), strict=True))
    valid, cost, time, used, spent = np.ones([most + 1] * len(types), bool), 0, 0, 0, 0
    for name, kind in types.items():
        done = sum(entry.tests for entry in programme.log if entry.test_type == name)
        valid &= done + runs[name] >= kind.min_tests
        valid &= (done + runs[name] <= (kind.max_tests or math.inf)) | (runs[name] == 0)
        cost = cost + kind.cost * runs[name] + kind.setup_cost * (runs[name] > 0) * (done == 0)
        time, used = time + kind.duration * runs[name], used + kind.duration * done
        spent += kind.cost * done + kind.setup_cost * (done > 0)
    if minimise == "duration":
        valid &= (spent + cost <= (programme.budget or math.inf) + 1e-9) | (cost == 0)
    valid &= (used + time <= (programme.max_duration or math.inf) + 1e-9) | (time == 0)
    for name in {name for kind in types.values() for name in kind.parameters}:
        reliability, alpha, _ = requirement(programme, name)
        if rule == "significance":
            valid &= significance_bound(programme, name, runs) >= reliability
        else:
            valid &= risk(programme, name, runs) <= alpha
    if not valid.any():
        return None
    least = (cost if minimise == "cost" else time)[valid].min()
    if minimise == "duration":
        valid &= time < least + 1e-9
    order = sorted(range(len(types)), key=lambda j: -list(types.values())[j].cost)
    plan = min(
        np.argwhere(valid & (cost < cost[valid].min() + 1e-9)), key=lambda n: tuple(n[order])
    )
    return least, dict(zip(types, plan.tolist(), strict=True))
