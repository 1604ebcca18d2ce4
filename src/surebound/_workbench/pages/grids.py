"""The grids: a study's results, and a programme's types of test, matrix and log."""

from collections.abc import Mapping, Sequence
from typing import Any

from surebound._views.evidence import evidence_lines
from surebound._workbench.actions import control
from surebound._workbench.answer import Answer
from surebound._workbench.editing.columns import (
    COLUMNS,
    COMPONENT_GROUPS,
    COMPONENT_HEADINGS,
    NAME,
)
from surebound._workbench.editing.programme import listed_under, parameters
from surebound._workbench.editing.rows import is_only_totals, tally_keys
from surebound._workbench.editing.values import text_of
from surebound._workbench.pages.form import Field, Form, Grid, Row, place_of
from surebound._workbench.reading import Reading

_PAGE_ROWS = 100
_LONGEST_NOTE = 30
_UNMEASURED = "Tick what it measures in the matrix below."


def results(
    form: Form, reading: Reading, answer: Answer | None, query: Mapping[str, str]
) -> dict[str, Any]:
    group = query.get("columns", "")
    group = group if group in COMPONENT_GROUPS else "results"
    names, columns = reading.components, COLUMNS[group]
    starts = range(0, len(names) or 1, _PAGE_ROWS)
    start = next((at for at in starts if str(at) == query.get("from")), 0)
    rows = [_component(form, reading, name, columns) for name in names[start : start + _PAGE_ROWS]]
    if answer:
        for row in rows:
            row.bound, row.limiting = answer.bounds.get(row.name, ""), row.name in answer.limiting
    if not reading.trees and start == starts[-1]:
        rows.append(_new_row(form, "components", columns, "Add a component"))
    return {
        "grid": Grid("Results", ["Component", *columns.values()], rows, group),
        "groups": COMPONENT_GROUPS,
        "group": group,
        "pages": {at: f"{at + 1}–{min(at + _PAGE_ROWS, len(names))}" for at in starts},
        "start": start,
        "is_log": reading.results is not None and not is_only_totals(reading.results),
        "system": [
            form.value(("title",), "Title"),
            form.value(("system", "trials"), "Trials of the whole system"),
            form.value(("system", "failures"), "Failures among them"),
            form.value(("system", "cost"), "Cost of one more"),
        ],
    }


def _component(form: Form, reading: Reading, name: str, columns: Mapping[str, str]) -> Row:
    stated, table = form.document.table("components", name), reading.results
    given = tally_keys(table.tallies[name]) if table and name in table.tallies else {}
    row = _row(form, "components", name, columns, {**given, **stated})
    if table and given and not is_only_totals(table):
        row.delete, row.cells[0].kind = "", "fixed" if table.is_named else "text"
        for key, cell in zip(columns, row.cells[1:], strict=True):
            cell.kind = "fixed" if key in given and key not in stated else cell.kind
    others = [
        f"{COMPONENT_HEADINGS.get(key, key)} {text_of(value)[:_LONGEST_NOTE]}"
        for key, value in stated.items()
        if key not in columns and key not in COLUMNS["results"]
    ]
    row.note = "; ".join(others)
    if name in reading.events:
        row.delete, row.cells[0].kind = "", "fixed"
        if not (stated or given):
            row.note = f"in the tree: {' '.join(evidence_lines(reading.events[name]))}"
    return row


def _row(
    form: Form, section: str, name: str, columns: Mapping[str, str], values: Mapping[str, object]
) -> Row:
    cells = [form.field(control("cell", section, name, NAME), f"Name of {name}", name)]
    for key, heading in columns.items():
        place = place_of((section, name, key))
        cell = control("cell", section, name, key)
        cells.append(form.field(cell, f"{heading} of {name}", values.get(key), place))
    errors = form.take(place_of((section, name)))
    return Row(cells, control("delete", section, name), errors, name=name)


def _new_row(form: Form, section: str, columns: Mapping[str, str], hint: str) -> Row:
    cells = [form.field(control("cell", section, None, NAME), hint, "", hint=hint)]
    for key, heading in columns.items():
        cells.append(form.field(control("cell", section, None, key), f"{heading} of a new row", ""))
    return Row(cells)


def programme(form: Form) -> dict[str, Any]:
    kinds, columns = form.document.table("test_types"), COLUMNS["types"]
    rows = []
    for kind in kinds:
        unmeasured = form.take(place_of(("test_types", kind, "parameters")))
        row = _row(form, "test_types", kind, columns, form.document.table("test_types", kind))
        if unmeasured:
            row.errors.append(_UNMEASURED)
        rows.append(row)
    rows.append(_new_row(form, "test_types", columns, "Add a type of test"))
    return {
        "types": Grid("Types of test", ["Type of test", *columns.values()], rows, "types"),
        "matrix": _matrix(form, list(kinds)),
        "title_field": form.value(("title",), "Title"),
    }


def _matrix(form: Form, kinds: Sequence[str]) -> Grid:
    own = {"reliability": "Own reliability", "confidence": "Own confidence", "ceiling": "Ceiling"}
    measures = {k: listed_under(form.document, "test_types", k, "parameters") for k in kinds}
    rows = []
    for name in parameters(form.document):
        ticks = []
        for kind in kinds:
            tick, label = control("parameter", name, kind), f"{kind} measures {name}"
            ticks.append(form.field(tick, label, name in measures[kind], kind="check"))
        values = [form.value(("parameters", name, k), f"{h} of {name}") for k, h in own.items()]
        cells = [Field("", name, name, kind="fixed"), *ticks, *values]
        rows.append(Row(cells, control("parameter", name), form.take(f"parameters.{name}")))
    new = form.field(control("parameter"), "Add a parameter", "", hint="Add a parameter")
    return Grid("Matrix", ["Parameter", *kinds, *own.values()], [*rows, Row([new])])


def log(form: Form) -> dict[str, Any]:
    document, rows = form.document, []
    kinds = {kind: kind for kind in document.table("test_types")}
    names = parameters(document)
    for at in document.indexes("log"):
        entry, kind = f"entry {at + 1}", str(document.get("log", at, "test_type"))
        open_to = {*listed_under(document, "test_types", kind, "parameters")}
        open_to |= {*document.table("log", at, "failures")}
        cells = [
            form.value(("log", at, "test_type"), f"Type of {entry}", "log", choices=kinds),
            form.value(("log", at, "tests"), f"Runs of {entry}", "log"),
        ]
        cells += [
            form.value(("log", at, "failures", name), f"Failures of {name} in {entry}", "log")
            if name in open_to
            else Field("", "", kind="fixed")
            for name in names
        ]
        cells += [
            form.value(("log", at, "fixed"), f"Fixed after {entry}", "log", kind="check"),
            form.value(("log", at, "verify_with"), f"Types that verify {entry}", "log"),
        ]
        rows.append(Row(cells, control("log", at), form.take(place_of(("log", at)))))
    headings = ["Type of test", "Runs", *(f"Failures of {name}" for name in names)]
    return {"grid": Grid("Log", [*headings, "Then fixed", "Verified by"], rows)}
