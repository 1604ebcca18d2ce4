"""What the server holds: the open draft, its reading, and the analyses of just that reading."""

import threading
from collections import defaultdict
from itertools import count
from pathlib import Path

from surebound._files.folder import stamp
from surebound._files.output import write_whole
from surebound._model.errors import InputError
from surebound._model.study import Study
from surebound._workbench.draft import Draft, free_name
from surebound._workbench.editing.values import value_of
from surebound._workbench.reading import Reading, read
from surebound._workbench.workers import Job, Workers

# The group of options that each analysis takes.
_OPTIONS = {"verdict": "programme", "report": "programme"}
# A study of up to 6 components is usually done in 0.6 s, so its first bound waits that long.
_SMALL_STUDY, _PATIENCE = 6, 0.6


class Session:
    """Every job is dropped when the reading changes, so no page can show a stale answer.

    Attributes:
        drafts: Those opened. Opening another loses no edit.
        dropped_as: For each copy in the folder, the name under which it was dropped.
        options: What was typed for an analysis, and is no part of the file.
        refused: By field, what was typed there and could not be applied, and why.
        notice: What the last action has to say, and `noticed` when.
        opened: Differs whenever another file is opened.
        revision: Differs whenever the text does.
        version: Differs whenever the page does.
    """

    def __init__(self, root: Path, workers: Workers) -> None:
        self.root = root
        self.lock = threading.Lock()
        self.drafts: list[Draft] = []
        self.draft: Draft | None = None
        self.reading: Reading | None = None
        self.dropped_as: dict[str, str] = {}
        self.options: dict[str, dict[str, str]] = defaultdict(dict)
        self.options["size"].update(reliability="0.9", confidence="0.9")
        self.refused: dict[str, tuple[str, InputError]] = {}
        self.notice: str | InputError = ""
        self.noticed = 0
        self.conflicts: list[str] = []
        self.jobs: dict[str, Job] = {}
        self._clock = count(1)
        self.opened = self.revision = self.version = 0
        self._workers = workers
        workers.on_change = self.touch

    def touch(self) -> None:
        self.version = next(self._clock)

    def tell(self, notice: str | InputError) -> None:
        self.notice, self.noticed = notice, next(self._clock)

    def show(self, draft: Draft) -> None:
        self.drafts = [other for other in self.drafts if other.unsaved and other is not draft]
        self.drafts.append(draft)
        self.draft, self.reading, self.refused, self.conflicts = draft, None, {}, []
        self.options = defaultdict(dict, size=self.options["size"])
        self.opened = next(self._clock)
        self.reread()

    def reread(self) -> None:
        """Follow a change of the text, or of a file that it names."""
        assert self.draft is not None
        self.drop(*self.jobs)
        self.reading = read(self.root, self.draft, self.reading)
        self.revision = next(self._clock)
        self.job("verdict")
        self.touch()

    def job(self, name: str) -> Job | None:
        """An analysis of the present reading, started if need be. None while that has errors."""
        subject = self.reading.subject if self.reading and name != "size" else None
        if name not in self.jobs and (subject or name == "size"):
            group = _OPTIONS.get(name, name)
            is_idle = group == "programme" and not (self.reading and self.reading.is_programme)
            typed = {} if is_idle else self.options[group]
            options = {key: value_of(text, key) for key, text in typed.items() if text.strip()}
            helper = None
            if name == "verdict" and isinstance(subject, Study):
                delay = _PATIENCE if len(subject.components) <= _SMALL_STUDY else 0
                helper = self._workers.start("first_bounds", subject, options, delay=delay)
            self.jobs[name] = self._workers.start(name, subject, options, helper=helper)
        return self.jobs.get(name)

    def stop(self, name: str) -> None:
        if name in self.jobs:
            self._workers.stop(self.jobs[name])

    def drop(self, *names: str) -> None:
        for name in names:
            self.stop(name)
            self.jobs.pop(name, None)

    def set_option(self, group: str, key: str, text: str) -> None:
        self.options[group][key] = text
        self.drop(*(name for name in self.jobs if _OPTIONS.get(name, name) == group))

    def watch(self) -> None:
        """Notice what other programs have written. Unsaved edits are never replaced."""
        if self.draft is None or self.reading is None:
            return
        was_new, conflicts = self.draft.is_new, self.draft.changed_on_disk()
        if conflicts and not self.draft.unsaved:
            try:
                self.draft.reload()
            except InputError:
                pass  # It may be half written. Until it can be read, it is a conflict.
            else:
                self.tell(f"{conflicts[0]} was changed by another program, and read again.")
                conflicts = []
                self.reread()
        if (conflicts, was_new) != (self.conflicts, self.draft.is_new):
            self.conflicts = conflicts
            self.touch()
        visit = self.reading.visit
        for path, seen in visit.stamps.items():
            if path not in visit.drafts and stamp(path) != seen:
                self.tell(f"{path.name} was changed by another program, and read again.")
                self.reread()
                break

    def rescue(self) -> list[str]:
        """On stopping, write each unsaved edit beside its file, and say where."""
        lines = []
        for draft in self.drafts:
            for key in draft.unsaved if draft.past or draft.future else ():
                path = Path(key or draft.name)
                name = free_name(self.root, str(path.with_stem(f"{path.stem}-unsaved")))
                try:
                    write_whole(self.root / name, draft.data(key), inputs=())
                    lines.append(f"Edits that were not saved are in {name}.")
                except InputError as error:
                    lines.append(f"Edits that were not saved are lost: {error}")
        return lines
