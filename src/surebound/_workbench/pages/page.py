"""Puts a page together: the bar, the verdict, and one view."""

from base64 import b64encode
from collections.abc import Mapping
from functools import cache, partial
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment

from surebound._files.examples import example
from surebound._model.errors import InputError
from surebound._model.notice import joined
from surebound._model.study import listed
from surebound._report.markup import templates
from surebound._workbench.actions import control
from surebound._workbench.opening import MEGABYTES, files_in
from surebound._workbench.pages import grids, options
from surebound._workbench.pages.diagram import structure_view
from surebound._workbench.pages.form import Form
from surebound._workbench.pages.importing import table_import
from surebound._workbench.pages.trees import tree_view
from surebound._workbench.pages.wording import WORDING, placed, said
from surebound._workbench.reading import Reading
from surebound._workbench.session import Session

_STUDY = {
    "import": "Import",
    "results": "Results",
    "structure": "Structure",
    "verdict": "Verdict",
    "plan": "Plan",
    "life": "Life",
}
_PROGRAMME = {"matrix": "Matrix", "log": "Log", "programme": "Plan"}
# Where an error is mended, by the first key of its place.
_HOMES = {
    "components": "results",
    "system": "structure",
    "blocks": "structure",
    "networks": "structure",
    "tests": "import",
    "test_types": "matrix",
    "parameters": "matrix",
    "log": "log",
}
_NARROWEST, _WIDEST = 1024, 1400
_MARGINS, _ASIDE = 84, 280


def render(session: Session, token: str, query: Mapping[str, str]) -> str:
    # Taken first, so that news which comes while the page is made is not missed.
    version, reading, tabs = session.version, session.reading, _tabs(session.reading)
    view = query.get("view", "")
    view = view if view in (*tabs, "start", "size") else _first_view(reading, tabs)
    verdict = session.job("verdict")
    job = session.job(view) if view in ("plan", "life", "size") else verdict
    errors = [*(reading.errors if reading else ())]
    errors += [verdict.error] if verdict and verdict.error else []
    own = [job.error] if job and job.error and job is not verdict else []
    form = Form(session, errors)
    file_name = PurePath(session.draft.name).name if session.draft else ""
    context = {
        "session": session,
        "version": version,
        "draft": session.draft,
        "reading": reading,
        "view": view,
        "tabs": tabs,
        "verdict": verdict,
        "job": job,
        "report": session.jobs.get("report"),
        "fault": errors[0] if errors else None,
        "home": _home(errors[0], reading, tabs) if errors and reading else "",
        "requirement": options.requirement(form, reading.is_programme) if reading else [],
        "file_name": form.field(control("file_name"), "File name", file_name),
        "busy": any(j.running for j in session.jobs.values()) or version != session.version,
        "endings": ",".join(MEGABYTES),
        "url": partial(_url, token),
    }
    refused = (e for name, (_, e) in session.refused.items() if name != control("file_name"))
    context |= {"refused": next(refused, None), "left_out": _left_out(reading)}
    form.errors = own if view == "size" else [*form.errors, *own]
    context |= _view(view, session, form, query)
    context["own_errors"] = [error for error in own if error in form.errors]
    name = "analysis" if view in ("verdict", "plan", "life", "programme") else view
    if view == "structure" and reading and reading.trees:
        name = "tree"
    return _templates().get_template(f"{name}.html").render(context)


def _view(view: str, session: Session, form: Form, query: Mapping[str, str]) -> dict[str, Any]:
    reading, job = session.reading, session.jobs.get("verdict")
    answer = job.best if job else None
    limiting = answer.limiting if answer else ()
    asked = query.get("width", "")[:5]
    room = min(max(int(asked) if asked.isdecimal() else 0, _NARROWEST), _WIDEST) - _MARGINS
    if view == "size":
        return {"groups": options.size(form)}
    if view == "start" or reading is None or session.draft is None:
        examples = {n: text for n, text in example().examples.items() if n != "growth"}
        return {"examples": examples, "files": files_in(session.root)}
    match view:
        case "import":
            return table_import(form, reading, answer)
        case "results":
            return grids.results(form, reading, answer, query)
        case "structure" if reading.trees:
            return tree_view(form, session, limiting, room)
        case "structure":
            return structure_view(form, reading, limiting, room - _ASIDE)
        case "plan" | "programme":
            return {"fields": options.plan(form) if view == "plan" else options.programme(form)}
        case "matrix":
            return grids.programme(form)
        case "log":
            return grids.log(form)
        case "text":
            name, text = session.draft.name, session.draft.text
            error = placed(reading.errors[0], name) if reading.errors else ""
            return {"editor": form.field(control("text", ""), name, text, error=error)}
    return {}


def _left_out(reading: Reading | None) -> str:
    """The components that have no part in the verdict."""
    if reading is None or reading.study is None:
        return ""
    used = {*reading.study._logic.components, *reading.events}
    return listed([name for name in reading.components if name not in used], 5)


def _tabs(reading: Reading | None) -> dict[str, str]:
    if reading is None:
        return {}
    tabs = {} if reading.document is None else _PROGRAMME if reading.is_programme else _STUDY
    shown = {view: title for view, title in tabs.items() if view != "import" or reading.table}
    return {**shown, "text": "Text"}


def _first_view(reading: Reading | None, tabs: Mapping[str, str]) -> str:
    if reading is None:
        return "start"
    if reading.errors and (home := _home(reading.errors[0], reading, tabs)):
        return home
    is_drawn = reading.trees or (reading.document and reading.document.get("system", "structure"))
    return "structure" if is_drawn and "structure" in tabs else next(iter(tabs))


def _home(error: InputError, reading: Reading, tabs: Mapping[str, str]) -> str:
    """The view in which an error can be mended. The requirement is on every one."""
    section = error.place.replace("[", ".").partition(".")[0]
    if section == "requirement" and reading.document:
        return ""
    home = _HOMES.get(section, "results" if not error.place else "text")
    if error.place in ("system.trials", "system.failures", "system.cost"):
        home = "results"
    if error.file and error.file in (reading.table, *reading.trees):
        home = "import" if error.file == reading.table else "structure"
    return home if home in tabs else "text"


def _url(token: str, path: str = "", **query: object) -> str:
    return f"/{path}?{urlencode({'token': token, **query})}"


def _svg_source(svg: str | bytes) -> str:
    """As an image, a drawing can neither run nor fetch anything, and may keep its own styles."""
    data = svg if isinstance(svg, bytes) else svg.encode(errors="replace")
    return f"data:image/svg+xml;base64,{b64encode(data).decode()}"


@cache
def _templates() -> Environment:
    environment = templates("surebound._workbench")
    environment.finalize = WORDING  # So that no notice is shown in Python's words.
    environment.globals["control"] = control
    environment.filters.update(joined=joined, said=said, placed=placed, svg_source=_svg_source)
    environment.tests["error"] = lambda notice: isinstance(notice, InputError)
    return environment
