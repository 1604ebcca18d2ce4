"""The outcome of one trial, or the state of one unit."""

import re
from collections.abc import Mapping

from surebound._files.tables.heading import Heading
from surebound._files.tables.numbers import check_has_value
from surebound._files.tables.sheet import SAMPLE_ROWS, Cell, text_of
from surebound._files.tables.table import Column, DataTable, blank
from surebound._files.tables.vocabulary import (
    EVENTS,
    FAIL,
    FLAGS,
    MODE_HEADINGS,
    NO,
    OUTCOMES,
    PASS,
    RUNNING,
    RUNNING_HEADINGS,
    TICKS,
    YES,
    folded,
)
from surebound._model.errors import InputError, shown
from surebound._model.notice import Setting, aside

_MEANING_OF_YES = {"failures": FAIL, "successes": PASS}


def outcome_word(cell: Cell) -> str:
    """A cell as it is looked up: 1.0 is 1, and an emoji is its plain sign."""
    word = folded(text_of(cell)).replace("\ufe0f", "")
    return re.sub(r"^([01])[.,]0+$", r"\1", word)


def read_outcomes(table: DataTable, role: str) -> list[str]:
    """PASS, FAIL, RUNNING, FOUND or STARTED for each row, from the column in this role."""
    column = table[role]
    heading = column.heading
    yes = _meaning_of_yes(heading, role)
    given = dict(table.settings.outcomes)
    # No censoring is a failure, and no failure mode is none.
    if "cens" in heading.word:
        given.setdefault("none", FAIL)
    elif heading.word in (*MODE_HEADINGS, "event"):
        given.setdefault("none", PASS)
    if heading.word in MODE_HEADINGS:
        return table.read(column, lambda cell: _mode(cell, given))
    return table.read(column, lambda cell: _outcome(cell, yes, given))


def is_in_words(table: DataTable, column: Column) -> bool:
    """Whether a column headed like a count holds outcomes in words."""
    words = {outcome_word(cell) for cell in set(column.cells[:SAMPLE_ROWS])}
    known = {*OUTCOMES, *YES, *NO, *table.settings.outcomes} - {"0", "1"}
    return not words.isdisjoint(known)


def _meaning_of_yes(heading: Heading, role: str) -> str | None:
    """What 1, yes and true mean, where the heading says."""
    if "=" in heading.aside:
        legend = re.search(r"([01]) ?= ?(\w+(?: ok| go)?)", heading.aside)
        if not legend or legend[2] not in OUTCOMES:
            return None
        return OUTCOMES[legend[2]] if legend[1] == "1" else _opposite(OUTCOMES[legend[2]])
    if heading.word in RUNNING_HEADINGS:
        return RUNNING
    if (flag := FLAGS.get(" ".join(heading.tokens))) in (FAIL, RUNNING):
        return flag
    return _MEANING_OF_YES.get(role) or _MEANING_OF_YES.get(heading.meaning or "")


def _opposite(outcome: str) -> str:
    return PASS if outcome == FAIL else FAIL


def _mode(cell: Cell, given: Mapping[str, str]) -> str:
    """Any failure mode is a failure, even one called "C", "end" or "right"."""
    word = outcome_word(cell)
    is_plain = len(word) > 5 and word in EVENTS
    if (
        is_plain
        or not word
        or word in given
        or word in ("0", "1")
        or (len(word) > 1 and word in OUTCOMES)
    ):
        return _outcome(cell, None, given)
    return FAIL


def _outcome(cell: Cell, yes: str | None, given: Mapping[str, str]) -> str:
    word, quoted = outcome_word(cell), shown(text_of(cell))
    if word in given:
        return given[word]
    if not word:
        raise InputError(blank("outcome"), "Write it, or delete the row if it was not run.")
    if word in YES or word in NO:
        if yes is None:
            example = aside(", as in {} {}", *_words("WORD", "WORD"))
            if word.isdigit():
                example = aside(", as in {0} {1} or {3} {2}", *_words("1", "0"), *_words("0", "1"))
            problem = f"the heading does not say whether {quoted} is a pass or a failure"
            remedy = "Say which" + example + ", or head the column Failed or Passed."
            raise InputError(problem, remedy)
        return yes if word in YES else _opposite(yes)
    if word in TICKS and yes == FAIL:
        problem = f"under this heading {quoted} could be a pass or a failure"
        remedy = "Say which sign is which" + aside(", with {} and {}", *_words()) + "."
        raise InputError(problem, remedy)
    if word in EVENTS:
        return EVENTS[word]
    if word not in OUTCOMES:
        check_has_value(cell)
        example = aside(" with {} or {}", *_words("WORD", "WORD"))
        remedy = "Write pass or fail, or say what it means" + example + "."
        raise InputError(f"{quoted} is not a known outcome", remedy)
    return OUTCOMES[word]


def _words(passes: str | None = None, fails: str | None = None) -> tuple[Setting, Setting]:
    return Setting("pass_words", passes), Setting("fail_words", fails)
