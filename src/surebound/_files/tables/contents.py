"""Gives columns the roles that their headings only hint at, by what their first cells hold.

None of this overrules a heading that plainly names its role, or the user's choice.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace

from surebound._files.tables.header import VERDICTS, Header
from surebound._files.tables.heading import Heading, parse_heading
from surebound._files.tables.numbers import is_calendar, split_unit
from surebound._files.tables.outcomes import outcome_word
from surebound._files.tables.rows import is_total
from surebound._files.tables.settings import Settings
from surebound._files.tables.sheet import SAMPLE_ROWS, Cell, is_number, text_of
from surebound._files.tables.times import names_units
from surebound._files.tables.vocabulary import (
    ARTICLE_WORDS,
    AT_RISK,
    EVENTS,
    FAIL,
    FALLBACKS,
    FLAGS,
    FOUND,
    HEADINGS,
    ID_WORDS,
    LOT_WORDS,
    MODE_HEADINGS,
    NO,
    OUTCOMES,
    PASS,
    RUNNING,
    TIME_WORDS,
    UNIT_COUNT_HEADINGS,
    YES,
    folded,
)


def with_contents(header: Header, settings: Settings, known: Collection[str]) -> Header:
    """The headings, with every role that the rows below them settle."""
    columns = _Columns(header, settings)
    columns.find_names(known)
    columns.find_outcome()
    columns.find_running_trials()
    if header.key == "component":
        columns.find_inspected()
        columns.find_exposure()
        columns.settle_inspected()
        columns.find_start()
        columns.find_unit()
        columns.find_lot()
    return replace(header, roles={role: found for role, found in columns.roles.items() if found})


def holds_outcomes(words: Collection[str], settings: Settings) -> bool:
    """Whether these are nothing but outcomes. "Left" and "right", or a lone "S", are not."""
    meanings = OUTCOMES | EVENTS | dict(settings.outcomes)
    return all(word in meanings for word in words) and any(
        meanings[word] == FAIL or (len(word) > 1 and word in OUTCOMES) for word in words
    )


class _Columns:
    def __init__(self, header: Header, settings: Settings) -> None:
        self.roles = defaultdict(list, header.roles)
        self._header = header
        self._settings = settings
        self._rows = _sample(header)
        self._meanings = OUTCOMES | EVENTS | dict(settings.outcomes)

    def find_names(self, known: Collection[str]) -> None:
        """A column of the structure's names holds the components. One of outcomes does not."""
        key, names = self._header.key, set(map(folded, known))
        for heading in self.roles[key]:
            words = self._words(heading)
            is_flag = heading.word in FLAGS and not any(map(self._has, VERDICTS))
            is_open = (
                not heading.chosen and heading.word not in HEADINGS and names.isdisjoint(words)
            )
            if is_open and (is_flag or holds_outcomes(words, self._settings)):
                self.roles[key] = [other for other in self.roles[key] if other != heading]
        self._offer(key, lambda h: not names.isdisjoint(self._words(h)) and not self._is_numeric(h))

    def find_outcome(self) -> None:
        """Something that tells of failures, from the likeliest sign to the least."""
        codes = {*self._meanings, *YES, *NO}
        # A "status" of open or closed gives way to a column of outcomes.
        idle = [
            h for h in self.roles["outcome"] if not h.chosen and codes.isdisjoint(self._words(h))
        ]
        if self._has("failures") or self._has("successes") or idle != self.roles["outcome"]:
            return
        self.roles["outcome"] = []

        def is_flag(heading: Heading) -> bool:
            return " ".join(heading.tokens) in FLAGS and not codes.isdisjoint(self._words(heading))

        def is_count(heading: Heading) -> bool:
            # "Repair no" and a lone "event" number the rows.
            if heading.core not in FALLBACKS["failures"] or heading.tokens[-1] in ID_WORDS:
                return False
            is_open = (
                heading.is_cumulative and self._header.key == "stage" and not self._settings.times
            )
            return not (heading.is_no_result or heading.word == "event" or is_open)

        def is_mode(heading: Heading) -> bool:
            words = self._words(heading)
            has_survivors = "none" in words or not self._outcomes([heading]).isdisjoint(
                (PASS, RUNNING)
            )
            return heading.word in MODE_HEADINGS and has_survivors

        def is_in_words(heading: Heading) -> bool:
            return holds_outcomes(self._words(heading), self._settings)

        for role, test in (
            ("outcome", is_flag),
            ("failures", is_count),
            ("outcome", lambda h: is_in_words(h) and FAIL in self._outcomes([h])),
            ("outcome", is_mode),
            ("outcome", is_in_words),
        ):
            if self._offer(role, test):
                return
        self.roles["outcome"] = idle
        self._offer("outcome", lambda heading: " ".join(heading.tokens) in FLAGS)

    def find_running_trials(self) -> None:
        """Trials headed as cumulative, where the rows are known to be running totals."""
        if self._settings.times == "totals" or any(h.is_cumulative for h in self.roles["failures"]):
            self._offer("trials", lambda h: h.is_cumulative and HEADINGS.get(h.core) == "trials")

    def find_inspected(self) -> None:
        """How many units a row of failures is of."""
        counts = self.roles["failures"] + self.roles["successes"]
        if self._has("inspected"):
            self.roles["trials"] = [heading for heading in self.roles["trials"] if heading.chosen]
        elif len(counts) == 1 and self._is_numeric(counts[0]) and not self._has("trials"):
            words = FALLBACKS["inspected"] | AT_RISK
            self._offer("inspected", lambda h: h.core in words and self._may_count(h))

    def find_exposure(self) -> None:
        """An age or a distance is the running time, unless the rows are plainly of trials."""
        # "Hours (start)" beside "Hours (end)" is no second running time.
        plain = self.roles["exposure"]
        self.roles["exposure"] = [
            h for h in plain if h.chosen or h.time_kind not in ("start", "upper")
        ] or plain
        # Beside a count of failures, an outcome is only a remark.
        outcomes = set() if self._has("failures") else self._outcomes(self.roles["outcome"])
        is_timed = self._has("inspected") or not outcomes.isdisjoint((RUNNING, FOUND))
        free = [h for h in self._free() if h.time_kind and self._is_numeric(h)]
        if not is_timed:
            free = [heading for heading in free if self._outweighs_trials(heading, outcomes)]
        for kinds in (("lower",), ("end",), ("cumulative", "meter", "gap"), ("time",)):
            self._offer("exposure", [h for h in free if h.time_kind in kinds].__contains__)

    def _outweighs_trials(self, heading: Heading, outcomes: set[str | None]) -> bool:
        """Whether this is a running time, though no unit is said to be still running."""
        is_named = self._has("component")
        if self._has("trials") or self._has("successes"):
            counts_units = any(h.word in UNIT_COUNT_HEADINGS for h in self.roles["trials"])
            return "age" in heading.tokens and counts_units and not (is_named or outcomes)
        # A bare "lower" is as likely a limit of tolerance, and a bare "end" needs its start.
        has_start = any(other.time_kind == "start" for other in self._free())
        is_bare = len(heading.tokens) == 1 and heading.tokens[0] not in TIME_WORDS
        if is_bare and not (heading.time_kind == "end" and has_start):
            return False
        # Beside named components that pass or fail, an age is a detail of the trial.
        is_full = all(text_of(row[heading.index]) for row in self._rows)
        is_fleet = heading.time_kind == "meter" and any(h.names_unit for h in self._free())
        is_detail = heading.word == "t" or (PASS in outcomes and not is_fleet)
        return not is_named or (is_full and not is_detail)

    def settle_inspected(self) -> None:
        """Units are inspected at an age, and not at a total of time."""
        times, inspected = self.roles["exposure"], self.roles["inspected"]
        if not times:
            return
        if inspected:
            is_sum = times[0].word == "exposure" or "total" in times[0].tokens
            self.roles["inspected"] = [h for h in inspected if h.chosen or not is_sum]
        elif "age" in times[0].tokens and self._has("failures") and not self._has("outcome"):
            # A count beside a "failed" of only yes and no is of like units.
            is_flag = self._words(self.roles["failures"][0]) <= {*YES, *NO}
            for role in ("trials", "count")[: 1 if is_flag else 2]:
                if not self._has("inspected"):
                    self.roles["inspected"], self.roles[role] = self.roles[role], []

    def find_start(self) -> None:
        """The reading from which a unit's time counts, unless another column holds the end."""
        if not self._has("exposure"):
            self.roles["start"] = []
            return
        if not any(heading.time_kind in ("end", "upper") for heading in self._free()):
            self._offer("start", lambda h: h.time_kind == "start" and self._is_numeric(h))
        if FOUND not in self._outcomes(self.roles["outcome"]):
            return
        self._offer("upper", lambda heading: heading.time_kind in ("end", "upper"))
        if self._has("start"):
            # The rows are intervals in which units failed, and only their starts are certain.
            self.roles["upper"] = self.roles["exposure"]
            self.roles["exposure"], self.roles["start"] = self.roles["start"], []

    def find_unit(self) -> None:
        """The columns that may tell units apart, and those that may hold the unit of time."""
        if not self._has("exposure"):
            self._find_article()
            return
        self.roles["time_unit"] = [
            heading
            for heading in self.roles["time_unit"]
            if names_units([row[heading.index] for row in self._rows])
        ]
        # A heading merged over a time and its unit leaves the second column with none.
        beside = (heading.index + 1 for heading in self.roles["exposure"])
        cells = self._header.cells
        self.roles["time_unit"] += [
            parse_heading(i, "") for i in beside if cells[i : i + 1] == [""]
        ]
        if not self._offer("unit", lambda h: h.names_unit) and "unit" not in self._settings.columns:
            self.roles["unit"] = [
                h for h in self.roles["component"] if h.names_unit and not h.chosen
            ]

    def _find_article(self) -> None:
        """The unit of a trial, which does not change how the rows add up."""
        self._offer("unit", lambda h: h.names_unit)
        found, self.roles["unit"] = self.roles["unit"], []
        # A serial number before a "vehicle", and that before an "id" that may number the rows.
        found.sort(key=lambda h: (ARTICLE_WORDS.isdisjoint(h.tokens), h.word == "id"))
        for heading in found[:1]:
            # A long log of one trial an article is read faster without the column.
            distinct = len({row[heading.index] for row in self._rows})
            if heading.chosen or distinct < len(self._rows) or 2 * distinct < SAMPLE_ROWS:
                self.roles["article"] = [heading] if self._words(heading) else []

    def find_lot(self) -> None:
        """The production lot, by which a component's results can be compared."""
        self._offer("lot", lambda h: bool(w := set(h.tokens) - ID_WORDS) and w <= LOT_WORDS)

    def _has(self, role: str) -> bool:
        return bool(self.roles[role])

    def _free(self) -> list[Heading]:
        taken = {heading.index for headings in self.roles.values() for heading in headings}
        return [heading for heading in self._header.headings if heading.index not in taken]

    def _offer(self, role: str, test: Callable[[Heading], bool]) -> bool:
        """Give a vacant role to the free columns that pass the test. Whether it is now filled."""
        if not self._has(role) and role not in self._settings.columns:
            self.roles[role] = list(filter(test, self._free()))
        return self._has(role)

    def _words(self, heading: Heading) -> set[str]:
        return set(map(outcome_word, {row[heading.index] for row in self._rows})) - {""}

    def _outcomes(self, headings: list[Heading]) -> set[str | None]:
        return {self._meanings.get(word) for h in headings for word in self._words(h)}

    def _may_count(self, heading: Heading) -> bool:
        """A year or a date of inspection, if taken for a count, would multiply the evidence."""
        return self._is_numeric(heading) and not all(map(is_calendar, self._words(heading)))

    def _is_numeric(self, heading: Heading) -> bool:
        """Whether most cells are. One that is not will be refused, with its place."""
        cells = [row[heading.index] for row in self._rows if text_of(row[heading.index])]
        return 2 * sum(is_number(split_unit(cell)[0]) for cell in cells) > len(cells)


def _sample(header: Header) -> list[list[Cell]]:
    """The first rows of results, with no totals, comments or repeated headings."""
    rows = []
    for cells in header.rows_below():
        texts = [text for text in map(text_of, cells) if text]
        is_remark = len(texts) < min(len(header.headings), 2) or not texts
        if not (is_remark or is_total(texts[0]) or texts[0][:2] == "# "):
            rows.append(cells)
    return rows
