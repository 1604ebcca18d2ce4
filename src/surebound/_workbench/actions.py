"""What each control of the page does. An edit changes the text whole, or not at all."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from inspect import signature

from surebound._files.examples import example
from surebound._model import checks
from surebound._model.errors import InputError
from surebound._workbench import opening
from surebound._workbench.draft import Draft
from surebound._workbench.editing import arranging, paste, programme, settings
from surebound._workbench.editing.columns import COLUMNS, COMPONENT_HEADINGS, NAME
from surebound._workbench.editing.document import Document
from surebound._workbench.editing.rows import Rows
from surebound._workbench.editing.structure import Structure, check_is_new
from surebound._workbench.editing.values import value_of
from surebound._workbench.reading import Reading
from surebound._workbench.session import Session

_BEGINNINGS = ("blank", "example", "open")


@dataclass(frozen=True)
class Request:
    """One use of a control.

    Attributes:
        name: Which field or button it is: a JSON list of its action and that action's keys.
        value: What it holds.
        typed: Whether the value was typed in it, and so must be kept there if it is refused.
        revision: That of the page on which it was used.
        opened: When the file of that page was opened.
        inputs: What the fields that belong to buttons hold.
        selection: The addresses selected in the diagram, or the names of dropped files.
    """

    name: str
    value: str = ""
    typed: bool = False
    revision: int = 0
    opened: int | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    selection: Sequence[str] = ()

    @classmethod
    def of(cls, body: bytes) -> "Request":
        """Raises ValueError unless it names an action, and has the keys that this takes."""
        try:
            request = cls(**json.loads(body))
            action, *keys = json.loads(request.name)
            signature(getattr(_Actions, f"do_{action}")).bind(None, *keys)
            "".join([request.value, *request.selection, *request.inputs.values()]).encode()
        except (TypeError, AttributeError, RecursionError) as error:
            raise ValueError("This is no request of the workbench.") from error
        return request


def control(action: str, *keys: object) -> str:
    """The name of a control that does this."""
    return json.dumps([action, *keys], ensure_ascii=False)


def perform(session: Session, request: Request) -> str | None:
    """Returns the view to go to, if it is another. An empty one is where work begins."""
    action, *keys = json.loads(request.name)
    method: Callable[..., str | None] = getattr(_Actions(session, request), f"do_{action}")
    session.refused.pop(request.name, None)
    session.tell("")
    if request.opened not in (None, session.opened) and action not in _BEGINNINGS:
        session.tell(InputError("another file has been opened meanwhile", "Nothing was changed."))
        session.touch()
        return None
    try:
        # These edit by position or replace a whole text, so a stale page could undo other edits.
        if action in ("arrange", "text", "log") and request.revision != session.revision:
            remedy = "Ctrl+Enter replaces it with this text." if action == "text" else "Try again."
            raise InputError("the file has changed since this page was drawn", remedy)
        return method(*keys)
    except InputError as error:
        if request.typed:
            session.refused[request.name] = request.value, error
        else:
            session.tell(error)
        return None
    finally:
        session.touch()


def _nothing_open() -> InputError:
    return InputError("nothing is open", "Open a study first.")


class _Actions:
    def __init__(self, session: Session, request: Request) -> None:
        self._session = session
        self._request = request
        self._text = request.value.strip()

    @property
    def _draft(self) -> Draft:
        if self._session.draft is None:
            raise _nothing_open()
        return self._session.draft

    @property
    def _reading(self) -> Reading:
        if self._session.reading is None:
            raise _nothing_open()
        return self._session.reading

    @contextmanager
    def _document(self) -> Iterator[Document]:
        document = Document(self._draft.text)
        yield document
        if document.text != self._draft.text:
            self._draft.change(document.text)
            self._session.reread()

    @contextmanager
    def _rows(self, section: str) -> Iterator[Rows]:
        table = self._reading.table
        with self._document() as document:
            yield (rows := Rows(document, self._reading, section))
        if rows.copied:
            self._session.refused.clear()
            self._session.tell(
                f"The study now holds the results itself. {table} is unchanged, and no longer read."
            )

    # Beginning

    def do_blank(self, kind: str) -> str:
        opening.open_blank(self._session, kind)
        return ""

    def do_example(self, name: str) -> str:
        return self.do_open(example(name).files[0])

    def do_open(self, name: str) -> str:
        opening.open_file(self._session, name)
        return ""

    def do_take(self, attach: bool) -> str:
        names = self._request.selection
        self._session.dropped_as.update(self._request.inputs)
        opening.open_file(self._session, *names, attach=attach)
        if renamed := [
            f"{old} is {new}" for new, old in self._request.inputs.items() if new != old
        ]:
            self._session.tell(
                f"The folder has another file of that name, so the copy of {', '.join(renamed)}."
            )
        return "import" if self._reading.table in names else ""

    # The file

    def do_undo(self) -> None:
        self._restore(self._draft.undo)

    def do_redo(self) -> None:
        self._restore(self._draft.redo)

    def do_reload(self) -> None:
        self._restore(self._draft.reload)

    def _restore(self, step: Callable[[], None]) -> None:
        step()
        self._session.refused.clear()
        self._session.reread()

    def do_save(self, overwrite: bool = False) -> None:
        self._draft.save(spare=[self._reading.table], overwrite=overwrite)
        self._session.tell(f"Saved {self._draft.name}.")

    def do_file_name(self) -> None:
        self._draft.rename(self._text)
        self._session.reread()

    def do_text(self, file: str) -> None:
        if file and file not in opening.tree_files(self._session):
            raise InputError("this is not one of the study's fault trees", "Reload the page.")
        self._draft.change(self._request.value, file)
        self._session.reread()

    # Values and grids

    def do_set(self, *keys: str | int) -> None:
        with self._document() as document:
            document.set(keys, value_of(self._text, str(keys[-1])))

    def do_log(self, *keys: str | int) -> None:
        with self._document() as document:
            if len(keys) > 1:
                if keys[1] == "failures" and document.get("log", *keys[:2]) == 0:
                    document.set(("log", *keys[:2]), None)
                kind = "tests" if keys[1] == "failures" else str(keys[1])
                document.set(("log", *keys), value_of(self._text, kind))
            elif keys:
                document.remove(("log", *keys))
            else:
                programme.add_entry(document)

    def do_cell(self, section: str, name: str | None, key: str) -> None:
        with self._rows(section) as rows:
            if key != NAME:
                rows.fill({name or rows.fresh_name(): {key: value_of(self._text, key)}})
            elif name is not None and name != self._text:
                rows.rename(name, self._text)
            elif name is None and self._text:
                check_is_new(self._text, rows.names)
                rows.fill({self._text: {}})

    def do_paste(self, group: str, cell: str) -> str | None:
        _, section, name, key = json.loads(cell)
        block, keys = paste.cells_of(self._request.value), [NAME, *COLUMNS[group]]
        keys, is_study = keys[keys.index(key) :], section == "components"
        headings, remarks = COMPONENT_HEADINGS if is_study else COLUMNS[group], []
        if paste.has_headings(block, headings):
            headed = paste.headed_keys(block, headings)
            if is_study and key == NAME and NAME not in (headed or ()):
                return self._paste_as_table()
            if headed is None:
                problem = "the block's headings are not all known, or a name has several rows"
                raise InputError(problem, "Paste it in the first column, or without its headings.")
            remarks, block, keys = paste.time_remarks(block[0]), block[1:], headed
        with self._rows(section) as rows:
            remarks += paste.paste(rows, block, keys, name)
            self._session.refused.clear()
            self._session.tell(" ".join(remarks))
        return None

    def _paste_as_table(self) -> str:
        """Save a pasted log, or a block with unknown headings, and import it as a table."""
        if self._reading.results:
            problem = f"the study reads {self._reading.table}, and takes only one table"
            raise InputError(problem, "Add the rows there, or paste them without their headings.")
        data = self._request.value.encode(errors="replace")
        name = opening.store(self._session.root, "pasted.tsv", data)
        opening.open_file(self._session, name, attach=True)
        self._session.tell(f"The pasted rows are kept in {name}.")
        return "import"

    def do_delete(self, section: str, name: str) -> None:
        with self._rows(section) as rows:
            rows.delete(name)

    def do_copy_results(self) -> None:
        with self._rows("components") as rows:
            rows.copy_results()

    def do_parameter(self, name: str | None = None, kind: str | None = None) -> None:
        with self._document() as document:
            if name is None:
                programme.add_parameter(document, self._text)
            elif kind is None:
                programme.delete_parameter(document, name)
            else:
                programme.set_measured(document, kind, name, self._text == "true")

    def do_import(self, setting: str, *keys: str) -> None:
        with self._document() as document:
            settings.answer(document, setting, keys, self._request.value)

    # The structure

    def do_expression(self, *keys: str) -> None:
        with self._document() as document:
            document.set(keys, self._text or None)

    def do_links(self, network: str) -> None:
        lines = [line.split(",", 2) for line in self._text.splitlines() if line.strip()]
        with self._document() as document:
            links = [[part.strip() for part in line] for line in lines]
            document.set(("networks", network, "links"), links)

    def do_tree_file(self, name: str) -> None:
        names = [other for other in self._reading.trees if other != name]
        if self._text:
            names.append(name)
        if not names:
            raise InputError("a model needs one file at the least", "Tick another first.")
        with self._document() as document:
            opening.name_trees(document, self._draft.name, names)

    def do_arrange(self, tool: str, *given: str) -> None:
        def number(key: str) -> int:
            return checks.count(value_of(inputs.get(key) or "0", "tests"), key, least=1)

        inputs = self._request.inputs
        with self._document() as document:
            structure = Structure(document, self._reading.components)
            chosen = [structure.at(address) for address in dict.fromkeys(self._request.selection)]
            tools: dict[str, Callable[[], None]] = {
                "series": lambda: arranging.join(structure, chosen, tool),
                "parallel": lambda: arranging.join(structure, chosen, tool),
                "k_of_n": lambda: arranging.join(structure, chosen, tool, k=number("k")),
                "standby": lambda: arranging.join(structure, chosen, tool, switch=inputs["switch"]),
                "copies": lambda: arranging.copy(structure, chosen, number("copies")),
                "share": lambda: arranging.share(structure, chosen, inputs["shared"]),
                "name": lambda: arranging.name_block(structure, chosen, inputs["block"].strip()),
                "ungroup": lambda: arranging.ungroup(structure, chosen),
                "remove": lambda: arranging.remove(structure, chosen),
                "add": lambda: structure.extend(given[0]),
            }
            tools[tool]()
            structure.write()

    def do_discard(self) -> None:
        self._session.refused.clear()

    def do_dismiss(self) -> None:
        """Every action clears the notice. This one also puts a finished report away."""
        if (report := self._session.jobs.get("report")) and not report.running:
            self._session.drop("report")

    # Analyses

    def do_option(self, group: str, key: str) -> None:
        self._session.set_option(group, key, self._text)

    def do_stop(self, name: str) -> None:
        self._session.stop(name)

    def do_run(self, name: str) -> None:
        self._session.drop(name)
        if self._session.job(name) is None:
            raise InputError("there is no verdict to report yet", "Mend what is marked first.")
