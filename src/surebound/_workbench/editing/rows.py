"""Edits of a grid whose rows have names: a study's components, or a programme's types of test."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count

from surebound._files.components import has_results
from surebound._files.tables.reader import Results
from surebound._files.tables.tally import Tally
from surebound._model.errors import InputError, shown
from surebound._workbench.editing.arranging import remove
from surebound._workbench.editing.document import Document, Keys
from surebound._workbench.editing.structure import (
    Structure,
    check_is_new,
    link_keys,
    quoted,
    tree,
    written,
)
from surebound._workbench.reading import Reading

_MOST_TIMES = 1000


def tally_keys(tally: Tally) -> dict[str, object]:
    """What a table gives for one component, as a study would state it."""
    measure = "trials" if tally.trials or not tally.timed else "exposure"
    found = {measure: getattr(tally, measure), "failures": tally.failures, **tally.details}
    return {key: _plain(value) for key, value in found.items()}


def is_only_totals(results: Results) -> bool:
    """Whether a study could state all that the table does, so that no check would be lost."""
    has_rows = any(log.order or log.may_overlap for log in results.logs.values())
    return not (results.by_unit or results.warnings or has_rows)


class Rows:
    """`copied` says afterwards whether the table's results had to move into the study."""

    def __init__(self, document: Document, reading: Reading, section: str) -> None:
        self._document = document
        self._section = section
        self._reading = reading
        self._is_study = section == "components"
        self._results = reading.results
        self.names = reading.components if self._is_study else list(document.table(section))
        self.copied = False

    def fresh_name(self, others: Collection[str] = ()) -> str:
        stem, taken = "component" if self._is_study else "test", {*self.names, *others}
        numbered = (f"{stem} {number}" for number in count(2))
        return next(name for name in chain([stem], numbered) if name not in taken)

    def fill(self, rows: Mapping[str, Mapping[str, object]]) -> None:
        """Set cells by name and key. A new component goes in series with all the rest."""
        changes: list[tuple[Keys, object]] = []
        new = [name for name in rows if name not in self.names]
        for name, cells in rows.items():
            quoted(name)
            given = self._given(name)
            changed = {key: value for key, value in cells.items() if value != given.get(key)}
            if given and (has_results(changed) or changed.keys() & given):
                self._take_over()
        for name, cells in rows.items():
            given = self._given(name)
            if name in new:
                changes.append(((self._section, name), {}))
            changes += [((self._section, name, k), v) for k, v in cells.items() if k not in given]
        if new:
            self._state_item()
        self._document.update(changes)
        for name in rows:
            is_implied = name in self._reading.events or (self._given(name) and name != self._item)
            if is_implied and self._document.get(self._section, name) == {}:
                self._document.remove((self._section, name))
        if new and self._has_expression:
            with suppress(InputError):  # An expression with a slip in it is left as it was typed.
                structure = Structure(self._document, [*self.names, *new])
                for name in new:
                    if not structure.uses(name):
                        structure.extend(name)
                structure.write()
        self.names = [*self.names, *new]

    def rename(self, old: str, new: str) -> None:
        check_is_new(new, self.names)
        if old == self._item:
            self._state_item()
        elif self._given(old):
            self._take_over()
        structure = Structure(self._document, self.names) if self._has_expression else None
        self._document.rename(self._section, old, new)
        if structure:
            for root in structure.trees.values():
                root.rename(old, new)
            structure.write()
        changes = [(keys, new) for keys in self._mentions() if self._document.get(*keys) == old]
        for keys in link_keys(self._document):
            with suppress(InputError):
                link = tree(str(self._document.get(*keys)), self.names)
                if link.rename(old, new):
                    changes.append((keys, written(link) if link.inputs else new))
        self._document.update(changes)

    def delete(self, name: str) -> None:
        if self._given(name):
            self._take_over()
        if self._has_expression and self.names == [name]:
            self._document.update([(("system", "structure"), None), (("blocks",), None)])
        elif self._has_expression:
            structure = Structure(self._document, self.names)
            # Without its switch a standby would count as perfectly switched, so the name stays,
            # and the reader asks for it.
            remove(structure, structure.uses(name))
            structure.write()
        self._document.remove((self._section, name))

    def copy_results(self) -> None:
        """Write the table's results into the study, which then no longer reads it."""
        if (results := self._results) is None:
            return
        if any(log.may_overlap for log in results.logs.values()):
            problem = "the table's rows may include one another, and a copy would hide that doubt"
            raise InputError(problem, "Answer the question under Import first.")
        changes: list[tuple[Keys, object]] = []
        for name, tally in results.tallies.items():
            stated = self._document.table("components", name)
            keys = _by_unit(tally) if results.by_unit else tally_keys(tally)
            if has_results(stated):
                problem = f"both the study and the table have results for {shown(name)}"
                raise InputError(problem, "Clear those of the study first.")
            changes += [(("components", name, k), v) for k, v in keys.items() if k not in stated]
        self._document.update(changes)
        self._document.remove(("tests",))
        self._results, self.copied = None, True

    @property
    def _has_expression(self) -> bool:
        return self._is_study and self._document.get("system", "structure") is not None

    @property
    def _item(self) -> str | None:
        """What a table with no names is about."""
        results = self._results
        return next(iter(results.tallies)) if results and not results.is_named else None

    def _state_item(self) -> None:
        """Declare the item of a table with no names, or a new component would get its results."""
        if self._item and self._document.get("components", self._item) is None:
            self._document.set(("components", self._item), {})

    def _given(self, name: str) -> dict[str, object]:
        """The keys that the table gives, less any that the study states too."""
        if not self._results or name not in self._results.tallies:
            return {}
        stated = self._document.table("components", name)
        return {k: v for k, v in tally_keys(self._results.tallies[name]).items() if k not in stated}

    def _take_over(self) -> None:
        if self._results and not is_only_totals(self._results):
            problem = f"these results come from the rows of {self._reading.table}"
            raise InputError(problem, "Change them there, or press Copy into the study first.")
        self.copy_results()

    def _mentions(self) -> Iterator[Keys]:
        """Where a programme's log names a type of test."""
        for entry in self._document.indexes("log"):
            yield "log", entry, "test_type"
            for other in self._document.indexes("log", entry, "verify_with"):
                yield "log", entry, "verify_with", other


def _by_unit(tally: Tally) -> dict[str, object]:
    """Each unit's own time is kept where it means the same in a study, so that wear is checked."""
    keys = tally_keys(tally)
    if "exposure" not in keys or tally.late or tally.repaired or len(tally.runs) > _MOST_TIMES:
        return keys
    times: dict[str, Mapping[float, int]] = {"times": tally.runs}
    if tally.failures and tally.failure_ages.total() == tally.failures and not tally.inspected:
        times["failure_times"] = tally.failure_ages
    del keys["exposure"]
    for key, runs in times.items():
        keys[key] = [_plain(t) if n == 1 else [_plain(t), n] for t, n in sorted(runs.items())]
    return keys


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 1e15 else value
