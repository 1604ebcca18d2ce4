"""Settings as the command line spells them. Reports and saved tables use these words too."""

import re

from surebound._model.notice import Setting, Wording

# Any other setting's flag is its name, with hyphens.
_NAMES = {"columns": "column", "pass_words": "pass", "fail_words": "fail"}


def _flag(setting: Setting) -> str:
    flag = "--" + _NAMES.get(setting.name, setting.name).replace("_", "-")
    if (value := setting.value) is None:
        return f"{flag} {setting.key or 'ROLE'}=HEADING" if setting.name == "columns" else flag
    typed = f"{setting.key}={value}" if setting.key else value
    needs_quotes = setting.name == "sheet" or not re.fullmatch(r"[\w.]*", f"{setting.key}{value}")
    return f'{flag} "{typed}"' if needs_quotes else f"{flag} {typed}"


FLAGS = Wording(
    _flag,
    {
        "no column": "{} {link} no heading",
        "all importances": "assess {} lists all, with --json or -o.",
        "several files": "one after another on the command line, or as fault_tree = [...] in a "
        "study.",
    },
)
