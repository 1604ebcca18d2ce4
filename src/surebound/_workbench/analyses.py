"""What a worker does. Each function calls a public one, and yields answers as they improve."""

import gc
import math
import pkgutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import surebound
from surebound._analyses.assess import assess
from surebound._analyses.assessment import Assessment
from surebound._analyses.life import life as find_life
from surebound._model import numbers
from surebound._model.programme import OBJECTIVES, RULES, Programme
from surebound._model.progress import DEFAULT_TIME_LIMIT, Deadline
from surebound._model.result import Plottable, Result
from surebound._model.study import Study
from surebound._planning.plan import plan as find_plan
from surebound._planning.size import size as find_size
from surebound._report import programme_page
from surebound._report.findings import gather_programme
from surebound._report.report import report as make_report
from surebound._report.study_verdict import standing
from surebound._views import components
from surebound._views.assessment import claim
from surebound._views.figures import canvas
from surebound._views.plan import chance
from surebound._workbench.answer import Answer

Options = Mapping[str, Any]

_EARLY_SECONDS = (0.1, 2.0)


def verdict(subject: Study | Programme, options: Options) -> Iterator[Answer]:
    if isinstance(subject, Programme):
        yield from _programme(subject, options)
    else:
        yield _assessed(assess(subject))


def first_bounds(study: Study, _: Options) -> Iterator[Answer]:
    """Rising bounds from short runs, while the verdict is being worked out."""
    best = math.inf
    for seconds in _EARLY_SECONDS:
        result = assess(study, time_limit=seconds)
        # A search that is cut short may be too hopeful, so only a proof is shown early.
        if result._claim.if_granted != "proved" or result._certain:
            return
        if result._claim.figure < best:
            best = result._claim.figure
            # It is not judged: a requirement that this bound misses, a tighter one may meet.
            unjudged = _assessed(replace(result, met=None, warnings=()))
            yield replace(unjudged, tone="plain", title="First bound", final=False)


def plan(study: Study, options: Options) -> Iterator[Answer]:
    result = find_plan(study, **options)
    answer = _answer(result)
    if not (result.additional or result.system_trials):
        yield answer
        return
    if result.producer_risk is not None:
        answer = replace(answer, title="Chance of passing", figure=chance(result.producer_risk))
    yield from _drawn(result, answer)


def life(study: Study, _: Options) -> Iterator[Answer]:
    result = find_life(study)
    yield from _drawn(result, _answer(result)) if result._curve else [_answer(result)]


def size(_: None, options: Options) -> Iterator[Answer]:
    result = find_size(**options)
    is_tested = result.trials or result.exposure
    yield from _drawn(result, _answer(result)) if is_tested else [_answer(result)]


def report(subject: Study | Programme, options: Options) -> Iterator[str]:
    yield make_report(subject, **options).html


def _programme(subject: Programme, options: Options) -> Iterator[Answer]:
    rule, aim = options.get("rule", RULES[0]), options.get("minimise", OBJECTIVES[0])
    result = gather_programme(subject, rule, aim, None, None, Deadline(DEFAULT_TIME_LIMIT))
    tone, title = programme_page.standing(result)
    summary = replace(result._summary(), headline=programme_page.headline(result))
    yield from _drawn(result, Answer(summary, result.warnings, tone, title))


def _answer(result: Result) -> Answer:
    return Answer(result._summary(), result.warnings)


def _drawn(result: Plottable, answer: Answer) -> Iterator[Answer]:
    """The words first, since a figure may take far longer."""
    yield answer
    figure = result.plot()
    picture = canvas.rendered(figure, "svg")
    yield replace(answer, picture=picture, picture_label=str(figure.get_label()))


def _assessed(result: Assessment) -> Answer:
    tone, title = standing(result)
    parts = result.components
    if result.mtbf_bound is None:
        figure = claim(result)
        bounds = {name: components.component_row(name, part)[-1] for name, part in parts.items()}
    else:
        title, bounds = "MTBF", {}
        figure = numbers.down(result.mtbf_bound) if math.isfinite(result.mtbf_bound) else ""
    return replace(
        _answer(result),
        tone=tone,
        title=title,
        figure=figure,
        limiting=frozenset(result._limiting_names),
        bounds=bounds,
    )


def _import_the_methods() -> None:
    """They are otherwise imported on first use, which would delay each new worker's answer."""
    for layer in ("_structure", "_proof", "_methods", "_analyses"):
        paths = [f"{path}/{layer}" for path in surebound.__path__]
        for module in pkgutil.walk_packages(paths, f"surebound.{layer}."):
            import_module(module.name)
    import_module("scipy.optimize")
    gc.freeze()  # Or the first collection in a fork would copy all their memory.


_import_the_methods()
