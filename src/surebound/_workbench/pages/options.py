"""The fields of the requirement, and of each analysis that asks something of its own."""

from surebound._workbench.pages.form import Field, Form

_SIZE = {
    "What to show": {
        "reliability": "Reliability",
        "mtbf": "or MTBF",
        "confidence": "Confidence",
        "mission_time": "Mission time",
        "failures": "Failures allowed",
    },
    "A good item": {
        "good_reliability": "Its reliability",
        "good_mtbf": "or its MTBF",
        "producer_risk": "Producer's risk",
    },
    "Wear": {
        "shape": "Weibull shape",
        "units": "Units",
        "lifetimes": "or missions each",
        "acceleration": "Acceleration",
    },
}


def requirement(form: Form, is_programme: bool) -> list[Field]:
    key, label = ("budget", "Budget") if is_programme else ("mission_time", "Mission time")
    return [
        form.value(("requirement", "reliability"), "Required reliability"),
        form.value(("requirement", "confidence"), "Confidence", hint="0.9"),
        form.value(("requirement", key), label),
    ]


def plan(form: Form) -> list[Field]:
    return [
        form.option("plan", "allow_failures", "Failures to allow for", hint="0"),
        form.option("plan", "producer_risk", "or producer's risk"),
        form.value(("requirement", "sequential"), "Testing may go on after a look", kind="check"),
    ]


def programme(form: Form) -> list[Field]:
    rules = {"": "Significance", "detection": "Detection"}
    return [
        form.option("programme", "rule", "Rule", choices=rules),
        form.option("programme", "minimise", "Least", choices={"": "Cost", "duration": "Duration"}),
        form.value(("requirement", "max_duration"), "Longest duration"),
    ]


def size(form: Form) -> dict[str, list[Field]]:
    groups = {
        title: [form.option("size", key, label) for key, label in labels.items()]
        for title, labels in _SIZE.items()
    }
    stop = form.option("size", "sequential", "Stop once the results are clear", kind="check")
    groups["A good item"].append(stop)
    return groups
