"""Settings as the command line spells them. Reports and saved tables use these words too."""

import re

from surebound._model.notice import Setting, Wording

# The settings whose flags are not their names with hyphens, and what stands for a missing value.
_NAMES = {"columns": "column", "pass_words": "pass", "fail_words": "fail"}
_ANY_VALUE = {"columns": "HEADING"}


def _flag(setting: Setting) -> str:
    flag = "--" + _NAMES.get(setting.name, setting.name).replace("_", "-")
    value = _ANY_VALUE.get(setting.name) if setting.value is None else setting.value
    if value is None:
        return flag
    typed = f"{setting.key}={value}" if setting.key else value
    needs_quotes = setting.name == "sheet" or not re.fullmatch(r"[\w.]*", f"{setting.key}{value}")
    return f'{flag} "{typed}"' if needs_quotes else f"{flag} {typed}"


FLAGS = Wording(_flag, {"no column": "{} with no heading"})
