"""System reliability from component tests: proved confidence bounds and least-cost test plans.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import surebound` costs nothing.
"""

import importlib as _importlib
import typing as _typing

from surebound._version import __version__ as __version__

_HOMES = {
    "Assessment": "_analyses.assessment",
    "Audit": "_audit.records",
    "Growth": "_planning.growth",
    "InputError": "_model.errors",
    "Known": "_model.evidence",
    "Life": "_analyses.life",
    "LogEntry": "_model.programme",
    "Network": "_model.network",
    "Parameter": "_model.programme",
    "PassFail": "_model.evidence",
    "Plan": "_planning.plan",
    "Programme": "_model.programme",
    "ProgrammePlan": "_planning.programme",
    "Report": "_report.report",
    "Sizing": "_planning.size",
    "Study": "_model.study",
    "TestType": "_model.programme",
    "TimeOnTest": "_model.evidence",
    "assess": "_analyses.assess",
    "audit": "_audit.run",
    "example": "_files.examples",
    "growth": "_planning.growth",
    "life": "_analyses.life",
    "load": "_files.study",
    "load_programme": "_files.programme",
    "load_stages": "_files.stages",
    "plan": "_planning.plan",
    "programme": "_planning.programme",
    "report": "_report.report",
    "size": "_planning.size",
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
        if name not in _HOMES:
            raise AttributeError(f"module 'surebound' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"surebound.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
