"""What a reader must accept before signing. Only those that the answer rests on are listed."""

from surebound._analyses.diagnostics.review import Review, sentence
from surebound._model import numbers
from surebound._model.evidence import Known, TimeOnTest, log_of
from surebound._model.programme import Programme
from surebound._model.study import Study, listed, listed_causes
from surebound._model.wear import FIT, RISING

_FIXED_SIZES = (
    "The amount of testing was fixed before the results were seen, and no result was left out. "
    "Testing until the requirement is met makes any bound too high."
)

_WEAR = {
    "Known wear": "The Weibull shape is exactly as stated for {}.",
    "Range of wear": "Lives follow a Weibull law whose shape is in the stated range, for {}. The "
    "worst shape in it is used.",
    "Rising failure rate": "The failure rate of {} never falls with age: there are no early "
    "failures that die away.",
    "Fitted wear": "Lives of {} follow one Weibull law up to the end of the mission, and the "
    "failures are enough for the profile likelihood to bound it. See the probability plot.",
    "Acceleration": "Time on test is worth the stated factor more in service, for every cause of "
    "failure of {}. No uncertainty is allowed for in the factor.",
}
_UNCHECKED = "Not checked."
_LACKING = {
    "length": "how long each unit ran",
    "shape": "the ages at two or more failures",
    "groups": "two or more failures, and results by row, unit or lot",
    "articles": "a column that names the article of each trial",
}


def study_assumptions(study: Study, review: Review) -> dict[str, str]:
    """Each assumption, then whether it was checked and with what result."""
    parts = {name: study.components[name] for name in study._logic.components}
    stated = [name for name, part in parts.items() if isinstance(part, Known)]
    shapes = {name: part.shape for name, part in parts.items() if isinstance(part, TimeOnTest)}
    rated = [name for name in stated if getattr(parts[name], "_rate", None) is not None]
    without_wear = [name for name, shape in shapes.items() if shape == 1]
    constant = [*without_wear, *rated]
    tested = {name: part for name, part in parts.items() if not isinstance(part, Known)}
    pass_fail = [name for name in tested if name not in shapes]
    overlapping = [name for name, part in tested.items() if log_of(part).may_overlap]
    assumptions = {
        "Independence": "Units fail independently of each other. No common cause, such as a shared "
        "supply or a flaw in one batch, acts unless the structure shows it.",
        "The structure": "The structure holds every way in which the system can fail. Nothing is "
        "repaired during a mission.",
    }
    if causes := listed_causes(study):
        assumptions["Common cause"] = (
            f"No more than the stated share of the hazard fails all copies at once, for {causes}. "
            "The tests see each unit's whole hazard, that share included."
        )
    if study._logic.standby:
        assumptions["Cold standby"] = (
            "A spare neither ages nor fails by itself while it waits. A failure is noticed, and "
            "the next unit takes over at once: always, or as often as the group's switch works."
        )
    if len(stated) < len(parts):
        assumptions["Test conditions"] = (
            "Test conditions were like service, and the tested units like those in service."
        )
        assumptions["Sample sizes"] = _FIXED_SIZES
        assumptions["Like units"] = "All rows, units and lots of a component are equally reliable."
    if pass_fail:
        assumptions["Separate trials"] = "Each trial counts alone, even of an article tried before."
    if overlapping:
        assumptions["Rows that add up"] = "No row of the table includes the results of another."
    if constant:
        assumptions["Constant failure rate"] = (
            f"There is neither wear nor early failure in {listed(constant)}, on test or in service."
        )
    wear = _wear({name: part for name, part in tested.items() if isinstance(part, TimeOnTest)})
    assumptions |= {key: text for key, (text, _) in wear.items()}
    if stated:
        assumptions["Stated values"] = f"No uncertainty is allowed for in {listed(stated)}."
    if study.floor:
        assumptions["The floor"] = (
            f"The system's reliability is at least {numbers.plain(study.floor)}, whatever the "
            "tests show, and the tests raise it from there."
        )
    results = {
        "Like units": _result(review, list(tested), "groups"),
        "Separate trials": _result(review, pass_fail, "articles"),
        "Rows that add up": f"Checked, and in doubt for {listed(overlapping)}: see the warnings.",
        "Constant failure rate": _result(review, without_wear, "length", "shape"),
        **{key: _result(review, names, "length", "shape") for key, (_, names) in wear.items()},
    }
    return {key: f"{text}\n{results.get(key) or _UNCHECKED}" for key, text in assumptions.items()}


def _wear(parts: dict[str, TimeOnTest]) -> dict[str, tuple[str, list[str]]]:
    """Each assumption about wear, with the components in which the checks can test it."""
    entries: dict[str, dict[str, str]] = {key: {} for key in _WEAR}
    for name, part in parts.items():
        if isinstance(part.shape, tuple):
            entries["Range of wear"][name] = f" ({' to '.join(map(numbers.plain, part.shape))})"
        elif isinstance(part.shape, str):
            entries[{RISING: "Rising failure rate", FIT: "Fitted wear"}[part.shape]][name] = ""
        elif part.shape != 1:
            entries["Known wear"][name] = f" ({numbers.plain(part.shape)})"
        if part.acceleration != 1:
            entries["Acceleration"][name] = f" ({numbers.plain(part.acceleration)})"
    return {
        key: (
            _WEAR[key].format(listed([name + value for name, value in values.items()])),
            [] if key in ("Fitted wear", "Acceleration") else list(values),
        )
        for key, values in entries.items()
        if values
    }


def _result(review: Review, names: list[str], *checks: str) -> str:
    """What these checks found in these components, and which they could not be made for."""
    among = set(names)
    found = [f for f in review.findings if f.check in checks and f.name in among]
    sentences = [
        f"{opening} {sentence(some)}"
        for opening, is_alarm in (("Checked, and in doubt.", True), ("Checked.", False))
        if (some := [finding for finding in found if finding.is_alarm == is_alarm])
    ]
    lacking: dict[str, list[str]] = {}
    for check in checks:
        done = {finding.name for finding in found if finding.check == check}
        if rest := [name for name in names if name not in done]:
            lacking.setdefault(listed(rest), []).append(_LACKING[check])
    for who, needs in lacking.items():
        extent = "Not fully checked" if found and len(checks) > 1 else "Not checked"
        sentences.append(f"{extent} for {who}: that takes {', and '.join(needs)}.")
    return "\n".join(sentences)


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
    if rule == "significance" and any(entry.verify_with for entry in programme.log):
        assumptions["Verified fixes"] = (
            "A type named to verify a fix would show the fault if it were still there. One passed "
            "run of it restores the credit for the runs made before the fix."
        )
    return {key: f"{text}\n{_UNCHECKED}" for key, text in assumptions.items()}
