"""The names in a table, spelt as the study spells them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePath
from unicodedata import normalize

from surebound._files.tables.header import RESULTS, Header, missing_column
from surebound._files.tables.numbers import check_has_value
from surebound._files.tables.rows import summed_group
from surebound._files.tables.sheet import Cell, text_of
from surebound._files.tables.table import DataTable
from surebound._files.tables.vocabulary import OUTCOMES, folded
from surebound._model.errors import InputError, shown
from surebound._model.notice import Notice, no_column
from surebound._model.study import listed


def read_names(table: DataTable, known: Iterable[str]) -> list[str]:
    """Each row's name. Spellings that differ only in case, Unicode form or spaces are one name."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(known):
        spellings[folded(name)].append(name)

    def spelt(cell: Cell) -> str:
        check_has_value(cell)
        if table.header.key == "component" and not isinstance(cell, str | float):
            remedy = "Excel may have changed it: format the cell as text and type it again."
            raise InputError(f"the name is a date, {cell}", remedy)
        text = normalize("NFC", text_of(cell))
        if table.header.key == "component" and folded(text) not in spellings:
            _check_is_no_outcome(table, text)
        choices = spellings.setdefault(folded(text), [" ".join(text.split())])
        if len(choices) > 1:
            exact = [name for name in choices if normalize("NFC", name) == text]
            if not exact:
                problem = f"{shown(text)} could be {shown(choices[0])} or {shown(choices[1])}"
                remedy = (
                    "The study has both. Spell it exactly as one, or give the study one spelling."
                )
                raise InputError(problem, remedy)
            return exact[0]
        return choices[0]

    return table.read(table[table.header.key], spelt)


def _check_is_no_outcome(table: DataTable, name: str) -> None:
    """A name such as "censored" suggests the wrong column, but a suspension can be a part."""
    if len(name) <= 2 or folded(name) not in OUTCOMES or folded(name) == "suspension":
        return
    problem = f"{shown(name)} is an outcome, so its column seems not to hold the components"
    remedy = Notice(
        "If it holds failure modes, each unit was at risk of all of them: read the table as one "
        "item, with {}. If this is a component, name it in the structure.",
        no_column("component", "and"),
    )
    if table["component"].heading.meaning != "component":
        raise InputError(problem, remedy)
    table.warnings.append(f"{problem}. " + remedy)


def item_name(header: Header, path: str, known: Iterable[str], wanted: Sequence[str]) -> str:
    """For a table with no names: the only one that lacks results, or else the file's."""
    if len(wanted) == 1:
        return wanted[0]
    stem = " ".join(normalize("NFC", PurePath(path).stem).split()) or "item"
    same = [name for name in known if folded(name) == folded(stem)]
    if wanted and not same:
        what = f"the component, and there are several: {listed(list(wanted))}"
        raise missing_column(header, "component", what)
    return same[0] if same else stem


def lookalike_warnings(names: Iterable[str], known: Collection[str]) -> list[str]:
    """A warning for names such as "pump" and "pump.", which may be one component."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name in names:
        groups[re.sub(r"[\W_]", "", folded(name))].append(name)
    real = set(known)
    alike = [group for group in groups.values() if len(group) > 1 and not real.issuperset(group)]
    return [
        f"{shown(group[0])} and {shown(group[1])} were read as different names."
        for group in alike[:5]
    ]


def subtotal_rows(table: DataTable, known: Iterable[str]) -> set[int]:
    """The rows that a spreadsheet adds below each group, with names like "pump Total"."""
    cells = table.names
    names = {cell: folded(text_of(cell)) for cell in set(cells)}
    real = set(map(folded, known))
    groups = {cell: summed_group(name) for cell, name in names.items() if name not in real}
    if not any(groups.values()):
        return set()
    results = [column.cells for role in RESULTS for column in table.candidates(role)]

    def sums_up(row: int) -> bool:
        # "Total pressure" below a single row of "pressure" is a component of its own.
        above = [names.get(cell) == groups[cells[row]] for cell in cells[max(row - 2, 0) : row]]
        repeats = all(column[row] == column[row - 1] for column in results)
        return above == [True, True] or (above[-1:] == [True] and repeats)

    return {row for row, cell in enumerate(cells) if groups.get(cell) and sums_up(row)}
