"""The tables of an assessment's components and blocks."""

from collections.abc import Mapping

from surebound._analyses.assessment import Assessment
from surebound._analyses.components import ComponentResult
from surebound._methods.posterior.records import Distribution
from surebound._model import numbers
from surebound._model.notice import Notice, Setting
from surebound._model.wear import RISING
from surebound._views.summary import Table

MOST_ROWS = 20
_ROWS_WHEN_FOLDED = 10


def component_tables(result: Assessment) -> list[str | Table]:
    """Each component's own results, estimate and bound."""
    shown, rest = _folded(result)
    if result._certain and all(c.failures is None for c in shown.values()):
        rows = [(name, numbers.up(c._unreliability, 6)) for name, c in shown.items()]
        return [Table(("component", "probability of failure"), rows), rest]
    headings = ("component", "results", "estimate", "own lower bound")
    return [Table(headings, [component_row(name, c) for name, c in shown.items()], "ll"), rest]


def mtbf_tables(result: Assessment) -> list[str | Table]:
    """Each component's own results and bound on its MTBF."""
    shown, rest = _folded(result)
    rows = [(name, results(c), numbers.down(c.mtbf_bound or 0.0)) for name, c in shown.items()]
    return [Table(("component", "results", "own MTBF bound"), rows, "ll"), rest]


def posterior_tables(result: Assessment) -> list[str | Table]:
    """The posterior of the system, its named blocks and its components."""
    shown, rest = _folded(result)
    blocks = list((result.blocks or {}).items())
    kept = blocks if len(blocks) <= MOST_ROWS else blocks[:_ROWS_WHEN_FOLDED]
    parts = [
        ("system", result._posterior),
        *((f"block {name}", block) for name, block in kept),
        *((name, component.posterior) for name, component in shown.items()),
    ]
    rows = [posterior_row(name, part) for name, part in parts if isinstance(part, Distribution)]
    headings = ("posterior of", "mean", "sd", "lower bound", "fitted beta", "equivalent tests")
    left_out = len(blocks) - len(kept)
    more = f"{left_out:,} more blocks are in the JSON." if left_out else ""
    return [Table(headings, rows, "lrrrll"), rest, more]


def results(component: ComponentResult) -> str:
    """A component's evidence, in a few words."""
    if component.failures is None:
        return "stated"
    failures = numbers.counted(component.failures, "failure")
    if component.trials:
        return f"{failures} in {numbers.counted(component.trials, 'trial')}"
    if component.exposure:
        factor = component.acceleration
        sped = "" if factor is None else f" x {numbers.plain(factor)}"
        return f"{failures} in exposure {numbers.plain(component.exposure)}{sped}{_wear(component)}"
    return "untested"


def _wear(component: ComponentResult) -> str:
    if component.shape is not None:
        kind = "worst" if component.shape_interval is None else "fitted"
        return f", {kind} shape {component.shape:.3g}"
    return ", rising rate" if getattr(component._subject[1], "shape", 1) == RISING else ""


def _folded(result: Assessment) -> tuple[Mapping[str, ComponentResult], str]:
    """The components to list, and a sentence on any others."""
    components = result.components
    if len(components) <= MOST_ROWS:
        return components, ""
    limiting = result._limiting_names
    weakest = sorted(
        components, key=lambda n: (not components[n]._relevant, -components[n]._unreliability_bound)
    )
    names = list(dict.fromkeys([*limiting, *weakest]))[:_ROWS_WHEN_FOLDED]
    which = "those that hold the bound down, then the weakest" if limiting else "the weakest"
    rest = f"These are {len(names)} of {len(components):,} components: {which}. "
    rest += Notice("{} lists all.", Setting("json"))
    return {name: components[name] for name in names}, rest


def component_row(name: str, component: ComponentResult) -> tuple[str, ...]:
    estimate = "-"
    if component.estimate is not None:
        estimate = numbers.estimate(component.estimate, component._unreliability)
    bound = numbers.bound(component.lower_bound or 0.0, component._unreliability_bound)
    note = "" if component._relevant else " (cannot matter)"
    return name, results(component) + note, estimate, bound


def posterior_row(name: str, part: Distribution) -> tuple[str, ...]:
    beta, tests = part.beta, part.equivalent
    return (
        name,
        numbers.estimate(part.mean, part._unreliability),
        numbers.up(part.sd, 3),
        numbers.bound(part.lower_bound, part._unreliability_bound),
        "-" if beta is None else numbers.beta(beta.a, beta.b),
        "-" if tests is None else f"{tests.failures:,} failed of {tests.trials:,}",
    )
