"""Shorthand for the tests of the posterior method."""

from surebound import Network, PassFail, Study, TimeOnTest
from surebound._methods.posterior import posterior_bound
from surebound._proof.problem import Problem

# Lukin and Sukhoruchenkov (2010), table 1.
FIVE = {
    "igniter": PassFail(90, 0),
    "controller": TimeOnTest(150, 1, operating_time=1.5),
    "valve": PassFail(50, 2),
    "pump": TimeOnTest(100, 3),
    "backup_pump": TimeOnTest(70, 4),
}


def five_elements(**more):
    blocks = {
        "start": "series(igniter, controller)",
        "main_line": "series(valve, pump)",
        "feed": "parallel(main_line, backup_pump)",
    }
    return Study(FIVE, "series(start, feed)", blocks=blocks, mission_time=2, **more)


def solve(study, **options):
    return posterior_bound(study, Problem.of(study), **options)


def joined(components, *, series, sampled=False, **more):
    """All in series or in parallel. Written as a network, the same structure must be sampled."""
    if not sampled:
        gate = "series" if series else "parallel"
        return Study(components, f"{gate}({', '.join(components)})", mission_time=1, **more)
    points = ["in", *map(str, range(len(components) - 1)), "out"]
    links = [
        (points[i], points[i + 1], name) if series else ("in", "out", name)
        for i, name in enumerate(components)
    ]
    return Study(components, "net", networks={"net": Network(links)}, mission_time=1, **more)


def warned(bound, words):
    return any(words in warning for warning in bound.warnings)
