"""Warnings, notes and errors as data, so that each front end can word their remedies."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from surebound._model.frozen import FrozenMap


@dataclass(frozen=True)
class Setting:
    """Something that the user can set: a keyword argument, a flag or a control.

    Attributes:
        name: Its name as a keyword argument.
        value: The value to give it. None leaves that to the user.
        key: For a setting that is a mapping, the key that takes the value.
    """

    name: str
    value: str | float | None = None
    key: str = ""


@dataclass(frozen=True)
class Wording:
    """How one front end speaks of settings.

    Attributes:
        setting: Words one setting.
        templates: By kind of notice, a template that this front end uses in place of its own.
        give: The verb that stands for `{give}` in a template.
    """

    setting: Callable[[Setting], str]
    templates: Mapping[str, str] = field(default_factory=dict)
    give: str = "give"

    def __call__(self, text: str) -> str:
        """A notice in this front end's words. Plain text is returned as it is."""
        return self.filled(*text._arguments) if isinstance(text, Notice) else text

    def filled(self, template: str, values: Iterable[Any], named: Mapping[str, Any]) -> str:
        """The text of the notice that these arguments make."""
        template = self.templates.get(named["kind"], template)
        words = (self.setting(v) if isinstance(v, Setting) else self(v) for v in values)
        return template.format(*words, give=self.give, **named)


def _keyword(setting: Setting) -> str:
    if setting.key:
        value = "..." if setting.value is None else repr(setting.value)
        return f"{setting.name}={{{setting.key!r}: {value}}}"
    if setting.name == "json":
        return "to_dict()"
    return setting.name if setting.value is None else f"{setting.name}={setting.value!r}"


KEYWORDS = Wording(_keyword)


class Notice(str):
    """A message that keeps what it was made of. As a string, it names keyword arguments.

    Write it as for `str.format`. Each `Setting` that it names is a positional value:

    >>> late = Notice("{subject} took {seconds:.0f} s. Raise {}.", Setting("time_limit"),
    ...               kind="late", subject="pump", seconds=61.2)
    >>> "exact: " + late
    'exact: pump took 61 s. Raise time_limit.'
    >>> from surebound._views.flags import FLAGS
    >>> FLAGS("exact: " + late)
    'exact: pump took 61 s. Raise --time-limit.'

    The template is a literal, and never an f-string: a user's text goes in as a value, where
    nothing in it is interpreted. Combine notices with `+` or `joined`, or make one a value of
    another. An f-string or `str.join` gives plain text, which no front end can word again.

    A message that names no setting, and that no front end treats specially, may be a plain `str`.

    Attributes:
        kind: What it is about, where a front end needs to know or has its own words for it.
        subject: The component, column or other thing that it concerns.
        figures: The other keyword arguments.
        settings: The settings that would settle it, including any that the template leaves out.
    """

    kind: str
    subject: str
    figures: Mapping[str, Any]
    settings: tuple[Setting, ...]
    _arguments: tuple[str, tuple[object, ...], dict[str, Any]]

    def __new__(
        cls, template: str, /, *values: object, kind: str = "", subject: str = "", **figures: object
    ) -> Self:
        arguments = template, values, {"kind": kind, "subject": subject, **figures}
        notice = super().__new__(cls, KEYWORDS.filled(*arguments))
        groups = (value.settings if isinstance(value, Notice) else [value] for value in values)
        settings = tuple(part for group in groups for part in group if isinstance(part, Setting))
        vars(notice).update(kind=kind, subject=subject, figures=FrozenMap(figures))
        vars(notice).update(settings=settings, _arguments=arguments)
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[object, ...], dict[str, Any]]:
        template, values, named = self._arguments
        return (template, *values), named

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a notice cannot be changed")

    def __add__(self, other: str) -> "Notice":
        return joined([self, other], "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Notice":
        return joined([other, self], "") if isinstance(other, str) else NotImplemented


def joined(texts: Iterable[str], separator: str = " ") -> Notice:
    """The texts that are not empty, as one notice. It is of the first kind among them."""
    parts = [part for text in texts if text for part in (separator, text)][1:]
    whole = Notice("{}" * len(parts), *parts)
    if first := next((part for part in parts if isinstance(part, Notice) and part.kind), None):
        vars(whole).update(kind=first.kind, subject=first.subject, figures=first.figures)
    return whole


def as_notice(text: str) -> Notice:
    """Plain text is a notice of no kind, with no setting."""
    return text if isinstance(text, Notice) else Notice("{}", text)


def named(setting: str) -> Notice:
    """A setting's name alone, as the place of an error or in a list."""
    return Notice("{}", Setting(setting))


def aside(template: str, *values: object) -> Notice:
    """A part of a message that says what to type. The workbench, which has menus, leaves it out."""
    return Notice(template, *values, kind="aside")


def column_for(role: str, heading: str | None = None) -> Setting:
    """The setting that says which column of a table has a role. "" says that none has."""
    return Setting("columns", heading, role)


def no_column(role: str, link: str = "with") -> Notice:
    """`column_for(role, "")`. The command adds "with no heading", or it would look like a slip."""
    return Notice("{}", column_for(role, ""), kind="no column", link=link)
