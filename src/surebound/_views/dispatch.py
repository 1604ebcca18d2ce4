"""Chooses the view of a result or an input by its type.

A view is imported only when it is needed, so that no command pays for another's libraries.
"""

from os import PathLike
from pkgutil import resolve_name
from typing import Any, NamedTuple


class _View(NamedTuple):
    """Functions of this package, each as module:function."""

    summary: str = ""
    figure: str = ""
    tables: str = ""
    html: str = ""


_VIEWS = {
    "Assessment": _View("assessment:summarise", "figures.evidence:draw", "export:of_assessment"),
    "Audit": _View("audit:summarise", "figures.audit:coverage"),
    "ComponentResult": _View(figure="figures.weibull:of_result"),
    "Examples": _View("examples:summarise"),
    "Growth": _View("growth:summarise", "figures.growth:curves"),
    "Life": _View("life:summarise", "figures.life:bound_against_time"),
    "Plan": _View("plan:summarise", "figures.plan:draw", "export:of_plan"),
    "Programme": _View(html="study:programme_html"),
    "ProgrammePlan": _View(
        "programme:summarise", "figures.programme:growth", "export:of_programme"
    ),
    "Sizing": _View("size:summarise", "figures.size:draw"),
    "Study": _View(html="study:study_html"),
}


def shown(subject: object, form: str) -> Any:
    """The subject as a "summary", a "figure", "tables" or "html"."""
    ours = (kind for kind in type(subject).__mro__ if kind.__module__.startswith("surebound."))
    view = next(_VIEWS[kind.__name__] for kind in ours if kind.__name__ in _VIEWS)
    return resolve_name(f"surebound._views.{getattr(view, form)}")(subject)


def save(result: object, path: str | PathLike[str]) -> None:
    """Write the result's tables to a file."""
    resolve_name("surebound._views.export:save")(result, path)
