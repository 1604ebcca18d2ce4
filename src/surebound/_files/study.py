"""The study file, and the table or fault tree that may stand beside it or in its place."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surebound._files.components import (
    has_results,
    lost_failure_warnings,
    read_components,
    shape_warnings,
    with_events,
)
from surebound._files.folder import admit, remembered
from surebound._files.tables.locate import TABLE_SUFFIXES
from surebound._files.tables.reader import Results, read_table
from surebound._files.tables.settings import KEYS, Settings, checked_settings
from surebound._files.tables.sheet import MAX_MEGABYTES
from surebound._files.tables.workbook import is_workbook
from surebound._files.text import StrPath, read_bytes, unicode_encoding
from surebound._files.toml import parse_toml
from surebound._model import checks
from surebound._model.errors import InputError, add_requirement, located, shown
from surebound._model.expression import parse
from surebound._model.network import Network
from surebound._model.notice import named
from surebound._model.origin import Origin, Source
from surebound._model.study import Study, for_any_mission, listed, overridden

if TYPE_CHECKING:
    from surebound._files.fault_tree.reader import FaultTree

_KEYS = {
    "": ("format", "title", "tests", "requirement", "system", "blocks", "networks", "components"),
    "requirement": ("reliability", "confidence", "mission_time", "sequential"),
    "system": ("structure", "fault_tree", "top", "floor", "trials", "failures", "cost"),
}
_TOML_LINE = re.compile(r"""^[ \t]*(?:\[[\w."' -]+\][ \t]*\r?$|(?!sep)\w+[ \t]*=)""", re.MULTILINE)


def load(
    path: StrPath | Sequence[StrPath],
    *,
    structure: str | None = None,
    mission_time: float | None = None,
    top: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    pass_words: str | Sequence[str] | None = None,
    fail_words: str | Sequence[str] | None = None,
    decimal: str | None = None,
    times: str | None = None,
) -> Study:
    """Read a study file, a table of test results, or a fault tree in the Open-PSA format.

    Each argument that is given wins over a study file's own value.

    Args:
        path: The file, or a list of the files of one fault-tree model.
        structure: An expression of series, parallel and k_of_n.
        mission_time: The length of a mission.
        top: The top gate, where a fault tree has several.
        sheet: The sheet of a workbook.
        columns: Headings that are not known by themselves, such as {"component": "Type"}.
            An empty heading says that no column has that role.
        pass_words: One or more outcomes that mean a pass.
        fail_words: One or more outcomes that mean a failure.
        decimal: A table's decimal mark, "point" or "comma", where its numbers leave that open.
        times: How a unit's rows relate: "clock" for readings of its clock, "gaps" for times that
            add up, or "totals" where the failures are running totals too.
    """
    settings = checked_settings(sheet, columns, pass_words, fail_words, decimal, times)
    if mission_time is not None:
        mission_time = checks.positive(mission_time, "mission_time")
    paths = _checked_paths(path)
    data, source = read_bytes(paths[0], megabytes=MAX_MEGABYTES)
    kind = file_kind(data, source)
    with located(file=source.path):
        reader = _Reader(parse_toml(data, source.path) if kind == "study" else {}, source)
        given = {"structure": structure, "top": top}
        reader.system.update((key, value) for key, value in given.items() if value is not None)
        reader.read_tree(mission_time, bare=paths if kind == "tree" else ())
        reader.read_tests(settings, data if kind == "table" else None)
        try:
            return overridden(reader.study(), mission_time=mission_time)
        except InputError as error:
            if structure is not None and error.place == "system.structure":
                error.place = named("structure")
            raise


def _checked_paths(path: StrPath | Sequence[StrPath]) -> Sequence[StrPath]:
    """One file of any kind, or several that are all fault trees."""
    if isinstance(path, str | bytes) or not isinstance(path, Sequence):
        return [path]
    if not path:
        raise InputError("no file is named", "Name one, or a list of fault-tree files.")
    for one in path if len(path) > 1 else ():
        data, source = read_bytes(one, megabytes=MAX_MEGABYTES)
        if (kind := file_kind(data, source)) != "tree":
            raise InputError(
                f"this is a {kind}, and only a fault tree can be given as several files",
                "Give one study, which names its table in tests and its trees in fault_tree.",
                file=source.path,
            )
    return path


def file_kind(data: bytes, source: Source) -> str:
    """Whether it is a study, a table or a tree. The ending may mislead: Notepad adds .txt."""
    suffix = Path(source.path).suffix.lower()
    if is_workbook(data) or suffix in TABLE_SUFFIXES:
        return "table"
    start = data[:4000].decode(unicode_encoding(data), "ignore")
    if suffix == ".xml" or (suffix != ".toml" and start.lstrip().startswith("<")):
        return "tree"
    return "study" if suffix == ".toml" or _TOML_LINE.search(start) else "table"


class _Reader:
    """Gathers a study. A bare table or fault tree is a study with nothing else in it."""

    def __init__(self, document: Mapping[str, Any], source: Source) -> None:
        if "test_types" in document:
            problem = "this is a programme, not a study"
            raise InputError(problem, "Use surebound programme, or load_programme in Python.")
        self.source = source
        self.document = _section(document, "")
        self.requirement = _section(document.get("requirement", {}), "requirement")
        self.system = _section(document.get("system", {}), "system")
        self.stated = checks.table(document.get("components", {}), "components")
        self.blocks = checks.table(document.get("blocks", {}), "blocks")
        networks = checks.table(document.get("networks", {}), "networks")
        self.networks = {name: _network(name, keys) for name, keys in networks.items()}
        self.tree: FaultTree | None = None
        self.results: Results | None = None
        self.has_time = True  # Whether the tree was read for a mission time that counts.

    def read_tree(self, mission_time: float | None, *, bare: Sequence[StrPath]) -> None:
        """`bare` holds the files of a tree that stands in place of a study."""
        top = self.system.get("top")
        if not bare and "fault_tree" not in self.system:
            if top is not None:
                remedy = "Leave it out, or name the file in fault_tree."
                raise InputError("there is a top gate but no fault tree", remedy, "system.top")
            return
        from surebound._files.fault_tree.reader import DEFAULT_MISSION_TIME, read_fault_tree

        if "structure" in self.system or self.blocks or self.networks:
            remedy = "Keep the fault tree, or else the structure with its blocks and networks."
            raise InputError("the structure is given in two ways", remedy, "system")
        top = None if top is None else checks.text(top, "system.top")
        if bare:
            self.tree = read_fault_tree(bare, top=top, mission_time=mission_time)
            if self.tree.mission_time is not None:
                self.requirement["mission_time"] = self.tree.mission_time
            return
        named = self.system["fault_tree"]
        names = named if isinstance(named, list) else [named]
        paths = [self._beside(name, "system.fault_tree") for name in names]
        if mission_time is None and "mission_time" in self.requirement:
            stated = self.requirement["mission_time"]
            mission_time = checks.positive(stated, "requirement.mission_time")
        # A study has no default. Constant failure rates come out the same for any time, and are
        # left for the command, which either needs a mission time or finds one.
        time = mission_time or DEFAULT_MISSION_TIME
        self.tree = read_fault_tree(paths, top=top, mission_time=time)
        if mission_time is None and self.tree.fixed_mission_time and not self.tree.rates:
            problem = "the fault tree's probabilities depend on the mission time"
            remedy = add_requirement("mission_time")
            raise InputError(problem, remedy, "requirement.mission_time")
        self.has_time = mission_time is not None

    def read_tests(self, settings: Settings, data: bytes | None) -> None:
        source = self.source
        if data is None and "tests" in self.document:
            tests = self.document["tests"]
            keys = checks.table(tests, "tests", ("file", *KEYS)) if isinstance(tests, dict) else {}
            if isinstance(tests, dict) and "file" not in keys:
                raise InputError("no file is named", 'Write file = "tests.csv".', "tests")
            with located(key="tests"):
                settings = settings.over(checked_settings(*map(keys.get, KEYS)))
            path = self._beside(keys.get("file", tests), "tests")
            data, source = read_bytes(path, megabytes=MAX_MEGABYTES)
        if data is not None:
            known = list(dict.fromkeys(self._names()))
            wanted = [name for name in known if not has_results(self.stated.get(name))]
            known += self.tree.members if self.tree else ()
            read = partial(read_table, data, source, settings, known=known, wanted=wanted)
            self.results = remembered("table", (source, settings, set(known), set(wanted)), read)
        elif settings != Settings():
            remedy = "Leave them out, or name a table under tests in a study."
            raise InputError("there are settings for reading a table, but no table", remedy)

    def study(self) -> Study:
        components = read_components(self.stated, self.results)
        replaced = []
        if self.tree:
            _refuse_members(components, self.tree.members)
            replaced = [name for name in components if self.tree.events.get(name)]
            components = with_events(components, self.tree.events, self.results)
        study = Study(
            components,
            self.system.get("structure"),
            blocks=self.blocks,
            networks=self.networks,
            title=self.document.get("title", ""),
            floor=self.system.get("floor"),
            system_trials=self.system.get("trials", 0),
            system_failures=self.system.get("failures"),
            system_cost=self.system.get("cost"),
            _origin=self._origin(replaced),
            **self.requirement,
        )
        if not self.has_time:
            study = for_any_mission(study)
        if not self.results:
            return study
        warnings = (
            *lost_failure_warnings(self.results, study._logic.components, self.stated),
            *shape_warnings(self.results, components),
        )
        origin = replace(study._origin, warnings=study._origin.warnings + warnings)
        return replace(study, _origin=origin) if warnings else study

    def _origin(self, replaced: list[str]) -> Origin:
        tree, results = self.tree, self.results
        sources = [self.source, *(tree.sources if tree else ())]
        sources += [results.source] if results else []
        read = [part for part in (tree, results) if part]
        notes = [note for part in read for note in part.notes]
        if replaced:
            notes.append(f"The study replaces the fault tree's probability of {listed(replaced)}.")
        warnings = tuple(warning for part in read for warning in part.warnings)
        origin = Origin(tuple(dict.fromkeys(sources)), tuple(notes), warnings)
        if tree is None:
            return origin
        time = tree.mission_time if tree.fixed_mission_time else None
        rates = tuple((name, tree.events[name], rate) for name, rate in tree.rates.items())
        return replace(origin, logic=tree.logic, mission_time=time, rates=rates)

    def _beside(self, name: object, place: str) -> Path:
        """A path that the study gives, from its own folder. It may have been written on Windows."""
        if not isinstance(name, str) or not name.strip():
            raise InputError("this does not name a file", "Write one file's name in quotes.", place)
        path = Path(self.source.path).parent / name.strip().replace("\\", "/")
        admit(path)
        with suppress(OSError, ValueError):
            if path.is_file():
                return path
        remedy = "Give its path from the study's own folder."
        raise InputError(f"there is no file {path}", remedy, place)

    def _names(self) -> Iterator[str]:
        """Every name that a table may mean."""
        if self.tree:
            yield from self.tree.events
            return
        yield from self.stated
        links = [link[2] for network in self.networks.values() for link in network.links]
        for text in (self.system.get("structure"), *self.blocks.values(), *links):
            if not isinstance(text, str):
                continue
            try:
                names = [step.word for step in parse(text) if not step.inputs]
            except InputError:  # It may be one name with spaces. If not, the study will refuse it.
                names = [text]
            yield from (n for n in names if n not in self.blocks and n not in self.networks)


def _refuse_members(names: Iterable[str], groups: Mapping[str, str]) -> None:
    """A group's member with its own results would lose the common cause, and raise the bound."""
    for name in names:
        if name in groups:
            raise InputError(
                f"{shown(name)} is in the common-cause group {shown(groups[name])}, whose members "
                "share one stated probability and take no results or value of their own",
                "Change the group's <distribution>. For a bound from tests, write a structure "
                "with copies, such as parallel(pump * 2), and give them common_cause.",
            )


def _section(value: object, name: str) -> dict[str, Any]:
    """A section's keys. One that belongs in another section is told where to go."""
    for key in checks.table(value, name):
        home = next((home for home, keys in _KEYS.items() if key in keys), None)
        if home is not None and key not in _KEYS[name]:
            where = f"under [{home}]" if home else "to the top of the file, above every [section]"
            place = f"{name}.{key}" if name else key
            raise InputError("this key does not belong here", f"Move it {where}.", place)
    return dict(checks.table(value, name, _KEYS[name]))


def _network(name: str, keys: object) -> Network:
    with located(key=f"networks.{name}"):
        return Network(**{"links": [], **checks.table(keys, "", ("links", "directed"))})
