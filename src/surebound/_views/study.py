"""A study or a programme as it was given, before any analysis: for notebooks and reports."""

from collections import Counter
from collections.abc import Mapping

from surebound._model import numbers
from surebound._model.logic import Node
from surebound._model.programme import Programme, TestType, parameter_names
from surebound._model.study import Study, listed
from surebound._views.diagram import block_diagram, drawable
from surebound._views.evidence import evidence_lines
from surebound._views.summary import Summary, Table

_MOST_INPUTS = 12
_MATRIX_COLUMNS = 6  # As many as fit across A4.


def study_html(study: Study) -> str:
    """The requirement and the block diagram, with each component's results."""
    size = numbers.counted(len(study._logic.components), "component")
    facts = [f"{size}.", _requirement(study)]
    if study.mission_time is not None:
        facts.append(f"Mission time {numbers.plain(study.mission_time)}.")
    if study.system_trials:
        facts.append(f"Whole-system tests: {system_tests(study)}.")
    if study.sequential:
        facts.append("Testing may go on after a look.")
    if study.floor:
        facts.append(f"Assumed floor {numbers.plain(study.floor)}.")
    title, about = study.title or "Study", " ".join(facts)
    if not drawable(study):
        return Summary(title, [about, *tree_summary(study)]).html()
    diagram = block_diagram(study)
    # The key is made of fixed sentences, with nothing of the user's in it.
    picture = f"<div>{diagram.svg}</div><p><small>{diagram.key}</small></p>"
    return f"<div>{Summary(title, [about]).html()}{picture}</div>"


def programme_html(programme: Programme) -> str:
    """The requirement, the types of test with what each measures, and the log."""
    parts: list[str | Table] = [_requirement(programme), types_table(programme), *matrix(programme)]
    log = [log_table(programme)] if programme.log else []
    return Summary(programme.title or "Programme", [*parts, *log]).html()


def system_tests(study: Study) -> str:
    failures = numbers.counted(study.system_failures or 0, "failure")
    return f"{failures} in {numbers.counted(study.system_trials, 'trial')}"


def tree_summary(study: Study) -> list[str | Table]:
    """What stands in place of the diagram of a fault tree: its size, and its top gate's inputs."""
    logic = study._logic
    nodes, top = logic.nodes, logic.nodes[-1]
    uses = Counter(child for node in nodes for child in node.children)
    events = [index for index, node in enumerate(nodes) if node.kind == "unit"]
    levels: list[int] = []
    for node in nodes:
        levels.append(max((levels[child] + 1 for child in node.children), default=0))
    gates = Counter(_gate_kind(node) for node in nodes if node.children)
    counts = {
        "basic events": len(events),
        "events that stand under several gates": sum(uses[index] > 1 for index in events),
        **{f"{kind} gates": count for kind, count in gates.most_common()},
        "levels of gates": levels[-1],
    }
    why = "is too large to draw" if logic.monotone else "has negation, which no block diagram shows"
    parts: list[str | Table] = [
        f"The fault tree {why}. Nested formulas are counted as gates.",
        Table(("in the tree", "number"), [(what, f"{n:,}") for what, n in counts.items()]),
    ]
    if top.children:
        rows = [_input_row(study, child) for child in top.children[:_MOST_INPUTS]]
        if more := len(top.children) - len(rows):
            rows.append((f"and {more:,} more", ""))
        parts.append(Table((f"inputs of {top.name} ({_gate_kind(top)})", "what it is"), rows, "ll"))
    return parts


def types_table(programme: Programme) -> Table:
    """Each type of test. A column that no type uses is left out."""
    kinds = list(programme.test_types.values())
    columns: dict[str, list[float | Mapping[str, float] | None]] = {
        "cost a run": [kind.cost for kind in kinds],
        "significance": [kind.significance for kind in kinds],
        "set-up cost": [kind.setup_cost or None for kind in kinds],
        "duration": [kind.duration or None for kind in kinds],
        "fewest runs": [kind.min_tests or None for kind in kinds],
        "most runs": [kind.max_tests for kind in kinds],
    }
    used = {
        heading: [_stated(value) for value in values]
        for heading, values in columns.items()
        if any(value is not None for value in values)
    }
    return Table(("test type", *used), list(zip(programme.test_types, *used.values(), strict=True)))


def _stated(value: float | Mapping[str, float] | None) -> str:
    if isinstance(value, Mapping):
        return " to ".join(map(numbers.plain, sorted({min(value.values()), max(value.values())})))
    return "-" if value is None else numbers.plain(value)


def _measured(kind: TestType, name: str) -> str:
    if name not in kind.parameters:
        return "·"
    return numbers.plain(kind.significance[name]) if isinstance(kind.significance, Mapping) else "●"


def matrix(programme: Programme) -> list[Table]:
    """Parameters against types, with ● or the pair's own significance where one is measured.

    A wide one comes in slices.
    """
    kinds, tables = list(programme.test_types.items()), []
    for start in range(0, len(kinds), _MATRIX_COLUMNS):
        some = dict(kinds[start : start + _MATRIX_COLUMNS])
        rows = [
            (name, *(_measured(kind, name) for kind in some.values()))
            for name in parameter_names(programme)
        ]
        if len(kinds) > _MATRIX_COLUMNS:
            rows = [row for row in rows if set(row[1:]) != {"·"}]
        tables.append(Table(("parameter", *some), rows))
    return tables


def log_table(programme: Programme) -> Table:
    """What has been run, oldest first."""
    rows = []
    for number, entry in enumerate(programme.log, 1):
        failed = {name: count for name, count in entry.failures.items() if count}
        failures = ", ".join(f"{count:,} of {name}" for name, count in failed.items())
        fix = f"fixed {listed(list(failed))}" if entry.fixed else "not fixed" if failed else ""
        if entry.verify_with:
            fix += f", to be verified by {' or '.join(entry.verify_with)}"
        rows.append((str(number), entry.test_type, f"{entry.tests:,}", failures or "none", fix))
    return Table(("entry", "test type", "runs", "failures", "afterwards"), rows, "llrll")


def _requirement(subject: Study | Programme) -> str:
    confidence = f"{numbers.percent(subject.confidence)} confidence"
    if subject.reliability is None:
        return f"No overall requirement; {confidence}."
    return f"Required: {numbers.plain(subject.reliability)} with {confidence}."


def _gate_kind(node: Node) -> str:
    """A fault tree speaks of failures, so a series is its OR."""
    if node.kind == "not":
        return "NOT"
    return "OR" if node.k == len(node.children) else "AND" if node.k == 1 else "voting"


def _input_row(study: Study, index: int) -> tuple[str, str]:
    node = study._logic.nodes[index]
    if node.kind == "unit":
        return node.name, f"event: {' '.join(evidence_lines(study.components[node.name]))}"
    inputs = numbers.counted(len(node.children), "input")
    what = f"{_gate_kind(node)} gate with {inputs}" if node.children else "a constant"
    return node.name or "(a formula)", what
