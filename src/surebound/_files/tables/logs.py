"""Keeps what the rows tell beyond their totals: each unit's time, and the results by group."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from surebound._files.tables.table import DataTable
from surebound._files.tables.tally import Adder, Tally
from surebound._files.tables.units import grouped, identities
from surebound._files.tables.vocabulary import ARTICLE_WORDS, UNIT_NOUNS
from surebound._model.log import Ages, Groups, Log, Order


def logs(
    table: DataTable, names: list[str], tallies: Mapping[str, Tally], adder: Adder, *, by_unit: bool
) -> dict[str, Log]:
    """Each component's log. `by_unit` says that a row is of units or trials, and is no total."""
    divisions: dict[str, dict[str, Groups]] = defaultdict(dict)
    has_trials = any(tally.trials for tally in tallies.values())
    amounts = adder.amounts()
    order = None
    if len(amounts[0]) > len(tallies):
        order = Order(names, *amounts, adder.unit_counts)
    for name, groups in _divisions(table, names, adder, amounts, by_unit, has_trials):
        divisions[name][groups.kind] = groups
    found, rows = {}, Counter(names if divisions and has_trials else ())
    for name, tally in tallies.items():
        units = divisions[name].get("unit")
        runs: Mapping[float, int] | None = None
        if tally.runs:
            runs = tally.runs if by_unit else units and Counter(units.sizes)
        ages, found_failed = None, table.intervals[name]
        if tally.runs and tally.failure_ages.total() + found_failed.total() == tally.failures:
            watches = table.watches[name] or tally.watches or tally.runs
            ages = Ages(watches, tally.failure_ages, found_failed)
        articles = None
        if units and tally.trials and _are_articles(table, units, rows[name]):
            articles = sum(map(bool, units.sizes)), sum(map(bool, units.failures))
        found[name] = Log(
            tally.trials or tally.exposure,
            tally.failures,
            runs,
            ages,
            tuple(divisions[name].values()),
            articles,
            name in table.overlapping,
            order,
            tally.late,
            tally.inspected,
        )
    return found


def _are_articles(table: DataTable, units: Groups, rows: int) -> bool:
    """Whether the units are articles, and neither the design's name nor the rows' numbers."""
    heading, count = table["article" if "article" in table else "unit"].heading, len(units.sizes)
    if heading.chosen or not ARTICLE_WORDS.isdisjoint(heading.tokens):
        return True
    return count > 1 and (count < rows or not UNIT_NOUNS.isdisjoint(heading.tokens))


def _divisions(
    table: DataTable,
    names: list[str],
    adder: Adder,
    amounts: tuple[list[float], list[int]],
    by_unit: bool,
    has_trials: bool,
) -> Iterator[tuple[str, Groups]]:
    """The totals of each component's units and lots, or else of its rows."""
    if "inspected" in table:  # Rows of different ages are meant to differ.
        return
    has_units = "unit" in table and bool(adder.units or (by_unit and has_trials))
    # Units with one life each are left to the test of the shape. A clock's time is in one row.
    by_row = not (by_unit or has_units or "article" in table or adder.has_clocks)
    if not (has_units or by_row or "article" in table or "lot" in table):
        return
    sizes, failures = amounts
    if has_units:
        units, cells = adder.units or [[row] for row in range(len(names))], table["unit"].cells
        for places in grouped(names[rows[0]] for rows in units):
            own = list(map(units.__getitem__, places))
            sums: list[list[Any]] = [
                [sum(map(column.__getitem__, rows)) for rows in own] for column in (sizes, failures)
            ]
            yield names[own[0][0]], Groups("unit", [cells[rows[0]] for rows in own], *sums)
    for role, kind in (("article", "unit"), ("lot", "lot")):
        if role in table:
            table.recast(role, table.candidates(role)[:1])
            keys = identities(table, table[role], names)
            yield from _pooled(
                kind, zip(names, keys, table[role].cells, sizes, failures, strict=True)
            )
    if by_row:
        is_named = "unit" in table and table["unit"].cells != table.names
        kind, labels = ("unit", table["unit"].cells) if is_named else ("row", table.numbers)
        for rows in grouped(names):
            yield (
                names[rows[0]],
                Groups(
                    kind,
                    list(map(labels.__getitem__, rows)),
                    list(map(sizes.__getitem__, rows)),
                    list(map(failures.__getitem__, rows)),
                ),
            )


def _pooled(kind: str, rows: Iterable[tuple[Any, ...]]) -> Iterator[tuple[str, Groups]]:
    """The totals of each name's keys. Like rows are counted first, which is much the quicker."""
    totals: dict[str, dict[Hashable, list[Any]]] = defaultdict(dict)
    for (name, key, label, size, failures), count in Counter(rows).items():
        total = totals[name].setdefault(key, [label, 0, 0])
        total[1] += size * count
        total[2] += failures * count
    for name, groups in totals.items():
        yield name, Groups(kind, *zip(*groups.values(), strict=True))
