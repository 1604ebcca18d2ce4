"""What the user says about how to read a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._files.tables.vocabulary import FAIL, PASS, ROLES, folded
from surebound._model import checks
from surebound._model.errors import InputError, shown
from surebound._model.notice import Setting

KEYS = ("sheet", "columns", "pass", "fail", "decimal", "times")
READINGS = ("clock", "gaps", "totals")
CLOCK, GAPS, TOTALS = (Setting("times", reading) for reading in READINGS)
EITHER = "{give} {}. If not, {give} {}."  # A template for two settings.


@dataclass(frozen=True)
class Settings:
    """Checked settings.

    Attributes:
        sheet: The sheet of a workbook.
        columns: The heading of the column for each role. An empty one means that there is none.
        outcomes: The meaning of the user's own outcome words, folded.
        decimal: "point" or "comma".
        times: How the rows of one unit relate: one of `READINGS`.
    """

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    outcomes: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    times: str | None = None

    def over(self, other: "Settings") -> "Settings":
        """These settings, with the other's where these are silent."""
        return Settings(
            self.sheet or other.sheet,
            {**other.columns, **self.columns},
            {**other.outcomes, **self.outcomes},
            self.decimal or other.decimal,
            self.times or other.times,
        )


def checked_settings(
    sheet: object, columns: object, passes: object, fails: object, decimal: object, times: object
) -> Settings:
    """Settings from the values of `KEYS`, each None where it is not given."""
    headings = checks.table({} if columns is None else columns, "columns", ROLES)
    outcomes = dict.fromkeys(_words(passes, "pass"), PASS)
    for word in _words(fails, "fail"):
        if outcomes.setdefault(word, FAIL) != FAIL:
            problem = f"{shown(word)} is given as both a pass and a failure"
            raise InputError(problem, "Keep one of the two.", "fail")
    return Settings(
        None if sheet is None else checks.text(sheet, "sheet"),
        {role: checks.text(text, f"columns.{role}").strip() for role, text in headings.items()},
        outcomes,
        None if decimal is None else checks.choice(decimal, "decimal", ("point", "comma")),
        None if times is None else checks.choice(times, "times", READINGS),
    )


def _words(value: object, place: str) -> list[str]:
    if value is None:
        return []
    items = value if isinstance(value, list | tuple) else [value]
    words = [folded(shown(i) if isinstance(i, int) else checks.text(i, place)) for i in items]
    if "" in words:
        raise InputError("a blank cannot stand for an outcome", "Write one in every row.", place)
    return words
