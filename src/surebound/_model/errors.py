"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from surebound._model.notice import Notice, Setting, joined


class InputError(ValueError):
    """Input that cannot be used: what is wrong, where, and how to mend it.

    Each of its texts may be a `Notice`.

    Attributes:
        problem: What is wrong.
        remedy: What to do about it.
        place: The key, row, cell or flag at fault, where there is one.
        file: The file at fault, where there is one.
    """

    def __init__(self, problem: str, remedy: str = "", place: str = "", file: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.place = place
        self.file = file

    @property
    def _notice(self) -> Notice:
        """The whole message, for a front end to word."""
        return joined([joined([self.file, self.place, self.problem], ": ") + ".", self.remedy])

    def __str__(self) -> str:
        return str(self._notice)


class NotApplicableError(InputError):
    """A method that does not cover this study. A comparison lists it and goes on."""


@contextmanager
def located(*, file: str = "", key: str = "") -> Iterator[None]:
    """Add the file, and the enclosing key, to any error that does not name a file yet."""
    try:
        yield
    except InputError as error:
        if not error.file:
            error.file = file
            error.place = joined([key, error.place], ".")
        raise


def add_requirement(key: str) -> Notice:
    """The remedy for a part of the requirement that is missing."""
    return Notice("Add {} under [requirement], or give {}.", key, Setting(key), kind="requirement")


def at_line(number: int, noun: str = "line") -> Notice:
    """A line of a file, or a row of a text table, as the place of an error."""
    return Notice("{} {row}", noun, kind="position", row=number, column=None)


def shown(value: object) -> str:
    """A user's value as a message quotes it: on one line, and short."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def suggestion(word: object, choices: Iterable[str], most: int = 15, otherwise: str = "") -> str:
    """The remedy for an unknown key or name: the nearest choice, else `otherwise`, else a list."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(str(word).casefold()[:200], by_folded, n=1)
    if nearest:
        return f"Did you mean {shown(by_folded[nearest[0]])}?"
    names = list(by_folded.values())
    if otherwise or not names:
        return otherwise or "Define it first."
    return f"Use one of: {', '.join(names[:most])}{', ...' if len(names) > most else '.'}"
