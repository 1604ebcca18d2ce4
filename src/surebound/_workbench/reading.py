"""A draft as the ordinary readers take it, with all that they had to say."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from surebound._files.components import read_components
from surebound._files.folder import Visit
from surebound._files.programme import load_programme
from surebound._files.study import load
from surebound._files.tables.reader import Results
from surebound._model.errors import InputError
from surebound._model.evidence import Component
from surebound._model.programme import Programme
from surebound._model.study import Study
from surebound._workbench.draft import Draft
from surebound._workbench.editing.document import Document


@dataclass
class Reading:
    """`subject` is None while there are `errors`, and `document` while the text is not TOML.

    Attributes:
        results: What the study's table holds, if it has one that could be read.
        table: That table's path from the folder.
        trees: The paths of the fault tree's files.
        events: The fault tree's events, as they were when it could last be read.
    """

    visit: Visit
    document: Document | None = None
    is_programme: bool = False
    subject: Study | Programme | None = None
    errors: list[InputError] = field(default_factory=list)
    results: Results | None = None
    table: str = ""
    trees: list[str] = field(default_factory=list)
    events: Mapping[str, Component] = field(default_factory=dict)

    @property
    def study(self) -> Study | None:
        return self.subject if isinstance(self.subject, Study) else None

    @property
    def components(self) -> list[str]:
        """In an order that an edit does not change."""
        stated = self.document.table("components") if self.document else {}
        tallies = self.results.tallies if self.results else {}
        return list(dict.fromkeys((*self.events, *tallies, *stated)))


def read(root: Path, draft: Draft, last: Reading | None) -> Reading:
    reading = Reading(Visit(root, memory=last.visit.memory if last else {}))
    with suppress(InputError):
        reading.document = Document(draft.text)
    document = reading.document or Document("")
    reading.is_programme = "test_types" in (document.data if reading.document else draft.text)
    try:
        reading.visit.drafts = {draft.path(key): draft.data(key) for key in draft.texts}
        with reading.visit.confined():
            reading.subject = (load_programme if reading.is_programme else load)(draft.name)
    except InputError as error:
        reading.errors.append(error)
    reading.results = reading.visit.used.get("table")
    table = document.get("tests", "file") or document.get("tests")
    reading.table = next(iter(_paths(draft, table)), "")
    reading.trees = _paths(draft, document.get("system", "fault_tree"))
    if reading.trees and reading.study:
        reading.events = reading.study.components
    elif reading.trees and last:
        reading.events = last.events
    if reading.errors and not (reading.table and not reading.results):
        reading.errors += _component_errors(document, reading)
    return reading


def _paths(draft: Draft, named: object) -> list[str]:
    names = named if isinstance(named, list) else [named]
    folder = PurePath(draft.name).parent
    return [str(folder / n.strip().replace("\\", "/")) for n in names if isinstance(n, str)]


def _component_errors(document: Document, reading: Reading) -> list[InputError]:
    """Each component's error. The reader stops at the first, so each is read separately."""
    errors, results = [], reading.results
    for name, keys in document.table("components").items():
        own = {name: results.tallies[name]} if results and name in results.tallies else {}
        try:
            read_components({name: keys}, results and replace(results, tallies=own))
        except InputError as error:
            errors.append(error)
    return [error for error in errors if error.place != reading.errors[0].place]
