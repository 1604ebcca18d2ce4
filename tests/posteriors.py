"""Shorthand for the tests of the posterior method."""

from surebound import Network, PassFail, Study, TimeOnTest
from surebound._methods.table import method_for
from surebound._model.progress import Deadline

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


def solve(study, prior=None, deadline=None):
    method = method_for(study, "posterior", prior=prior)
    return method.plain_bound(method.problem, method.aim, deadline or Deadline())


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
