"""System reliability from component tests: proved confidence bounds and least-cost test plans.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import surebound` costs nothing.
"""

import importlib as _importlib
import typing as _typing

from surebound._version import __version__ as __version__

_HOMES = {
    "InputError": "_model.errors",
    "Known": "_model.evidence",
    "Network": "_model.network",
    "PassFail": "_model.evidence",
    "Study": "_model.study",
    "TimeOnTest": "_model.evidence",
    "load": "_files.study",
}

__all__ = [
    "InputError",
    "Known",
    "Network",
    "PassFail",
    "Study",
    "TimeOnTest",
    "load",
]

if _typing.TYPE_CHECKING:
    from surebound._files.study import load
    from surebound._model.errors import InputError
    from surebound._model.evidence import Known, PassFail, TimeOnTest
    from surebound._model.network import Network
    from surebound._model.study import Study
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'surebound' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"surebound.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
