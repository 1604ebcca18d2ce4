"""What every result shares: it is frozen, turns into JSON and displays itself."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from surebound._model.display import views
from surebound._model.frozen import FrozenMap, settle
from surebound._model.origin import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Record:
    """Frozen data. Dictionaries and lists given to it become read-only."""

    def __post_init__(self) -> None:
        settle(self, **{part.name: _frozen(getattr(self, part.name)) for part in fields(self)})

    @property
    def _omits_absent(self) -> bool:
        """Whether the JSON leaves out a field that defaults to None, where it is None."""
        return False

    def to_dict(self) -> dict[str, Any]:
        """The data as `--json` prints it. A number that is not finite becomes None."""
        absent = {part.name for part in fields(self) if self._omits_absent and part.default is None}
        data = _public_fields(self)
        return {key: value for key, value in data.items() if value is not None or key not in absent}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Record):
    """The answer of one command. Declare subclasses with `repr=False`."""

    warnings: tuple[str, ...] = ()

    def _summary(self) -> Any:
        return views().shown(self, "summary")

    def __repr__(self) -> str:
        return str(self._summary().text(self.warnings))

    def _repr_html_(self) -> str:
        return str(self._summary().html(self.warnings))


class Plottable:
    """A result with a figure."""

    def plot(self) -> "Figure":
        """The result as a Matplotlib figure. Jupyter shows it, and its `savefig` saves it."""
        figure: Figure = views().shown(self, "figure")
        return figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Tabular(Result):
    """A result with a table to save. `_sources` are the files that it must never be saved over."""

    _sources: tuple[Source, ...] = field(default=(), compare=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the main table to a .csv or .xlsx file, whole or not at all.

        Raises:
            InputError: If the file cannot be written, or is one that the result was read from.
        """
        views().save(self, path)


def _frozen(value: object) -> object:
    if isinstance(value, dict):
        return FrozenMap((key, _frozen(item)) for key, item in value.items())
    if isinstance(value, list):
        return tuple(_frozen(item) for item in value)
    return value


def _public_fields(record: Any) -> dict[str, Any]:
    names = [part.name for part in fields(record) if not part.name.startswith("_")]
    names.sort(key=lambda name: name == "warnings")
    return {name: _plain(getattr(record, name)) for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    if is_dataclass(value):
        return _public_fields(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):  # NumPy scalars and arrays
        return _plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
