"""System reliability from component tests: proved confidence bounds and least-cost test plans.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import surebound` costs nothing.
"""

import importlib as _importlib
import typing as _typing

from surebound._version import __version__ as __version__

_HOMES = {
    "_analyses.assess": ["assess"],
    "_analyses.assessment": ["Assessment"],
    "_analyses.life": ["Life", "life"],
    "_audit.records": ["Audit"],
    "_audit.run": ["audit"],
    "_files.examples": ["example"],
    "_files.programme": ["load_programme"],
    "_files.stages": ["load_stages"],
    "_files.study": ["load"],
    "_model.errors": ["InputError"],
    "_model.evidence": ["Known", "PassFail", "TimeOnTest"],
    "_model.network": ["Network"],
    "_model.programme": ["LogEntry", "Parameter", "Programme", "TestType"],
    "_model.study": ["Study"],
    "_planning.growth": ["Growth", "growth"],
    "_planning.plan": ["Plan", "plan"],
    "_planning.programme": ["ProgrammePlan", "programme"],
    "_planning.size": ["Sizing", "size"],
    "_report.report": ["Report", "report"],
}

__all__ = [
    "Assessment",
    "Audit",
    "Growth",
    "InputError",
    "Known",
    "Life",
    "LogEntry",
    "Network",
    "Parameter",
    "PassFail",
    "Plan",
    "Programme",
    "ProgrammePlan",
    "Report",
    "Sizing",
    "Study",
    "TestType",
    "TimeOnTest",
    "assess",
    "audit",
    "example",
    "growth",
    "life",
    "load",
    "load_programme",
    "load_stages",
    "plan",
    "programme",
    "report",
    "size",
]

if _typing.TYPE_CHECKING:
    from surebound._analyses.assess import assess
    from surebound._analyses.assessment import Assessment
    from surebound._analyses.life import Life, life
    from surebound._audit.records import Audit
    from surebound._audit.run import audit
    from surebound._files.examples import example
    from surebound._files.programme import load_programme
    from surebound._files.stages import load_stages
    from surebound._files.study import load
    from surebound._model.errors import InputError
    from surebound._model.evidence import Known, PassFail, TimeOnTest
    from surebound._model.network import Network
    from surebound._model.programme import LogEntry, Parameter, Programme, TestType
    from surebound._model.study import Study
    from surebound._planning.growth import Growth, growth
    from surebound._planning.plan import Plan, plan
    from surebound._planning.programme import ProgrammePlan, programme
    from surebound._planning.size import Sizing, size
    from surebound._report.report import Report, report
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_importlib.import_module(f"surebound.{home}"), name)
        raise AttributeError(f"module 'surebound' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
