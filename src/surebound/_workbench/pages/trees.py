"""A fault tree: drawn as the blocks that must work, and edited as text."""

import re
from collections.abc import Collection
from contextlib import suppress
from html import unescape
from os.path import normpath
from typing import Any

from surebound._model.errors import InputError
from surebound._views.diagram import block_diagram, drawable
from surebound._views.study import tree_summary
from surebound._workbench.actions import control
from surebound._workbench.opening import files_in, tree_files
from surebound._workbench.pages.form import Form
from surebound._workbench.pages.wording import placed
from surebound._workbench.session import Session

_LONGEST_TEXT = 500_000
_MOST_GATES, _MOST_FILES = 500, 30
_GATE = re.compile(r"""<(define-)?gate\s[^>]*?name\s*=\s*["']([^"']+)""")


def tree_view(form: Form, session: Session, limiting: Collection[str], room: int) -> dict[str, Any]:
    assert session.reading is not None
    assert session.draft is not None
    study, texts = session.reading.study, {}
    for name in tree_files(session):
        with suppress(InputError):  # One in a code page, or a huge one, is for another editor.
            texts[name] = session.draft.text_of(name)
    gates = [match for text in texts.values() for match in _GATE.findall(text)]
    used = {name for is_defined, name in gates if not is_defined}
    tops = sorted((name for is_defined, name in gates if is_defined), key=used.__contains__)
    choices = {"": "The only one", **{unescape(n): unescape(n) for n in tops[:_MOST_GATES]}}
    top = form.value(("system", "top"), "Top event", choices=choices)
    editors = []
    for name, text in texts.items():
        if len(text) <= _LONGEST_TEXT:
            errors = " ".join(placed(e, name) for e in form.errors if e.file == name)
            editors.append(form.field(control("text", name), name, text, error=errors))
    named = session.reading.trees
    others = [name for name in files_in(session.root) if name.lower().endswith(".xml")]
    others = [name for name in others if name not in map(normpath, named)]
    files = [
        form.field(control("tree_file", name), name, name in named, kind="check")
        for name in sorted({*named, *others[:_MOST_FILES]})
    ]
    picture = block_diagram(study, limiting, room) if study and drawable(study) else None
    outline = tree_summary(study) if study and not picture else []
    return {"top": top, "files": files, "picture": picture, "outline": outline, "editors": editors}
