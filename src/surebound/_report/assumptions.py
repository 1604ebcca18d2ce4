"""What a reader must accept before signing. Only those that the answer rests on are listed."""

from surebound._model.evidence import Known, TimeOnTest
from surebound._model.programme import Programme
from surebound._model.study import Study, listed
from surebound._views import numbers

_FIXED_SIZES = (
    "The amount of testing was fixed before the results were seen, and no result was left out. "
    "Testing until the requirement is met makes any bound too high."
)


def study_assumptions(study: Study) -> dict[str, str]:
    parts = {name: study.components[name] for name in study._logic.components}
    stated = [name for name, part in parts.items() if isinstance(part, Known)]
    shapes = {name: part.shape for name, part in parts.items() if isinstance(part, TimeOnTest)}
    rated = [name for name in stated if getattr(parts[name], "failure_rate", None) is not None]
    constant = [*(name for name, shape in shapes.items() if shape == 1), *rated]
    ageing = [f"{name} ({numbers.plain(k)})" for name, k in shapes.items() if k != 1]
    assumptions = {
        "Independence": "Units fail independently of each other. No common cause, such as a shared "
        "supply or a flaw in one batch, acts unless the structure shows it.",
        "The structure": "The structure holds every way in which the system can fail. Nothing is "
        "repaired during a mission.",
    }
    if len(stated) < len(parts):
        assumptions["Test conditions"] = (
            "Test conditions were like service, and the tested units like those in service."
        )
        assumptions["Sample sizes"] = _FIXED_SIZES
    if constant:
        assumptions["Constant failure rate"] = (
            f"There is neither wear nor early failure in {listed(constant)}, on test or in service."
        )
    if ageing:
        assumptions["Known wear"] = f"The Weibull shape is exactly as stated for {listed(ageing)}."
    if stated:
        assumptions["Stated values"] = f"No uncertainty is allowed for in {listed(stated)}."
    if study.floor:
        assumptions["The floor"] = (
            f"The system's reliability is at least {numbers.plain(study.floor)}, whatever the "
            "tests show, and the tests raise it from there."
        )
    return assumptions


def programme_assumptions(programme: Programme, rule: str) -> dict[str, str]:
    assumptions = {
        "Independence": "Runs are independent of each other. Each parameter is judged alone, so "
        "nothing here bounds the reliability of the product as a whole.",
        "Test conditions": "The tested units are like those in service. Each significance is a "
        "judgement of how like service that type of test is, and none is overstated.",
        "Sample sizes": _FIXED_SIZES,
    }
    if any(entry.fixed for entry in programme.log):
        credit = {
            "significance": "The rule credits a fix with the ability to reach its ceiling, which "
            "is a judgement.",
            "detection": "Only the runs since a parameter's last fix count for it.",
        }
        assumptions["Fixes"] = f"A fix harms no other parameter. {credit[rule]}"
    return assumptions
