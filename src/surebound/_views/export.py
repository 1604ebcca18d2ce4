"""A result's tables as CSV or as a workbook: numbers with all their digits, and text as text."""

from __future__ import annotations

import csv
import io
import math
import unicodedata
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from surebound._files.output import TABLE_KINDS, input_paths, kind_of, write_whole
from surebound._model.programme import logged_runs
from surebound._model.result import Tabular
from surebound._views.dispatch import shown
from surebound._views.flags import FLAGS
from surebound._views.summary import printable

if TYPE_CHECKING:
    from surebound._analyses.assessment import Assessment
    from surebound._analyses.components import ComponentResult
    from surebound._planning.plan.result import Line, Plan
    from surebound._planning.programme.result import ProgrammePlan

Cell = str | float | bool | None
Row = Mapping[str, Cell]
Tables = dict[str, Sequence[Row]]  # By name, the main one first.

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 60


def save(result: Tabular, path: str | PathLike[str]) -> None:
    """What `Tabular.save` does."""
    data = table_file(result, kind_of(path, TABLE_KINDS))
    write_whole(path, data, inputs=input_paths(result._sources, path))


def table_file(result: Tabular, kind: str) -> bytes:
    """A CSV file of the main table, or a workbook that has the others too."""
    tables: Tables = shown(result, "tables")
    if kind == "csv":
        return _csv(next(iter(tables.values())))
    return _workbook({**tables, "summary": _summary(result)})


def of_assessment(result: Assessment) -> Tables:
    """The system's bound is in columns, not a row, so that the table reads back as results."""
    side = "upper_bound" if result.stage == "production" else "lower_bound"
    side = side if result.mtbf_bound is None else "mtbf_bound"
    system: Row = {
        "confidence": result.confidence,
        f"system_{side}": getattr(result, side),
        **({"system_upper_bound": result.upper_bound} if result._upper else {}),
        "system_method": result.method,
        "system_guarantee": result.guarantee,
    }
    measures = {name: one.to_dict() for name, one in (result.importance or {}).items()}
    rows = [
        {"component": name, **_component(c), **measures.get(name, {}), **system}
        for name, c in result.components.items()
    ]
    sides = [side, "upper_bound"] if result._upper else [side]
    columns = [*sides, "unreliability_bound", "guarantee", "met"]
    methods = [
        {"method": name, **{column: getattr(answer, column) for column in columns}}
        for name, answer in (result.methods or {}).items()
    ]
    return {"components": rows, "methods": methods}


def _component(part: ComponentResult) -> Row:
    row: dict[str, Cell] = {
        "trials": part.trials,
        "exposure": part.exposure,
        "failures": part.failures,
        "estimate": part.estimate,
        "lower_bound": part.lower_bound,
        "unreliability_bound": part._unreliability_bound,
    }
    if part.mtbf_bound is not None:
        mtbf = part.mtbf_bound if math.isfinite(part.mtbf_bound) else None
        return {"exposure": part.exposure, "failures": part.failures, "mtbf_bound": mtbf}
    row |= {key: getattr(part, key) for key in ("sd", "normal_bound") if hasattr(part, key)}
    if part.posterior is not None:
        for key in ("mean", "sd", "lower_bound"):
            row[f"posterior_{key}"] = getattr(part.posterior, key)
    return row


def of_plan(plan: Plan) -> Tables:
    def row(name: str, line: Line, amount: float, even: float | None) -> Row:
        return {
            "component": name,
            "measure": "exposure" if line.timed else "trials",
            "in_hand": line.in_hand,
            "additional": amount,
            "unit_duration": line.duration,
            "cost": amount * line.price,
            "even_split": even,
        }

    even = plan.even_split.additional if plan.even_split else None
    rows = [
        row(name, line, plan.additional.get(name, 0), None if even is None else even.get(name, 0))
        for name, line in plan._lines.items()
    ]
    if plan.system_trials or not rows:
        rows.append(row("(whole system)", plan._system, plan.system_trials, None))
    return {"plan": rows}


def of_programme(plan: ProgrammePlan) -> Tables:
    logged = logged_runs(plan._programme)
    runs: list[Row] = [
        {
            "test_type": name,
            "cost_per_run": kind.cost,
            "logged": logged[name],
            "additional": plan.additional[name],
            "cost": plan._costs[name],
            **({"optimum": plan.optimum.additional[name]} if plan.optimum else {}),
            **({"duration": plan._durations[name]} if plan.minimise == "duration" else {}),
        }
        for name, kind in plan._programme.test_types.items()
    ]
    parameters: list[Row] = [
        {
            "parameter": name,
            "reliability": need.reliability,
            "confidence": need.confidence,
            "current_bound": plan.current_bounds[name],
            "bound": plan.bounds[name],
            "consumer_risk": plan.consumer_risk[name],
            "met": need._met,
        }
        for name, need in plan.requirements.items()
    ]
    return {
        "runs": runs,
        "parameters": parameters,
        "sensitivity": [variation.to_dict() for variation in plan.sensitivity],
        "pairs": [pair.to_dict() for pair in plan._pairs],
        "notes": [{"note": FLAGS(note)} for note in plan.notes],
    }


def _summary(result: Tabular) -> list[Row]:
    """The headline, the single values of the JSON, and what must not be parted from them."""
    pairs: list[tuple[str, Cell]] = [("conclusion", result._summary().headline)]
    pairs += [(k, v) for k, v in result.to_dict().items() if isinstance(v, str | int | float)]
    pairs += [("warning", FLAGS(warning)) for warning in result.warnings]
    return [{"key": key, "value": value} for key, value in pairs if value != ""]


def _grid(rows: Sequence[Row]) -> list[list[Cell]]:
    """The headings, then the rows. As in the JSON, a number that is not finite is left blank."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return [[*headings], *([_cell(row.get(heading)) for heading in headings] for row in rows)]


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return printable(value).encode(errors="replace").decode()
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value


def _csv(rows: Sequence[Row]) -> bytes:
    """Without the byte-order mark, Excel would take the file to be in the local code page."""
    text = io.StringIO()
    for row in _grid(rows):
        # An Excel that divides at semicolons leaves a name whole only if it is in quotes.
        risky = any(";" in cell for cell in row if isinstance(cell, str))
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL)
        writer.writerow(_inert(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().encode("utf-8-sig")


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe first."""
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text


class _AllDigits(float):
    """XlsxWriter formats a number to 16 digits, which may round a bound up. A float needs 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def _workbook(tables: Tables) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in tables.items():
            if rows:
                _sheet(book, name, _grid(rows))
    return file.getvalue()


def _sheet(book: Any, name: str, grid: list[list[Cell]]) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
    # Formatted as text, a name stays text even after someone edits its cell.
    text = book.add_format({"num_format": "@", "valign": "top"})
    prose = book.add_format({"text_wrap": True, "valign": "top"})
    number = book.add_format({"align": "left"}) if name == "summary" else None
    for column, cells in enumerate(zip(*grid, strict=True)):
        width = max(len(str(cell)) for cell in cells if cell is not None)
        sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
        for row, cell in enumerate(cells):
            if isinstance(cell, str):
                look = heading if row == 0 else prose if len(cell) > _WIDEST_COLUMN else text
                _write_text(sheet, row, column, cell, look)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, column, cell, number)
            elif cell is not None:
                value = _AllDigits(cell) if isinstance(cell, float) else cell
                sheet.write_number(row, column, value, number)
    sheet.freeze_panes(1, 1)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup. In pieces, it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)
