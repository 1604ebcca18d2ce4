"""A component's evidence as the study gives it, in a few words."""

from surebound._model import numbers
from surebound._model.evidence import Component, Known, PassFail
from surebound._model.wear import FIT, Shape


def evidence_lines(component: Component) -> list[str]:
    """Short lines for a box. Joined by spaces, they make a phrase."""
    if isinstance(component, Known):
        if component.reliability is not None:
            return ["stated", numbers.plain(component.reliability)]
        if component.unreliability is not None:
            return ["stated to fail", numbers.up(component.unreliability, 6)]
        if component.mtbf is not None:
            return ["stated MTBF", numbers.plain(component.mtbf)]
        return ["stated rate", numbers.up(component.failure_rate or 0.0, 6)]
    failures = f"{numbers.counted(component.failures or 0, 'failure')} in"
    if isinstance(component, PassFail):
        trials = component.trials
        return [failures, numbers.counted(trials, "trial")] if trials else ["untested"]
    if not component._total():
        return ["untested"]
    lines = [failures, f"exposure {numbers.down(component._total(), 7)}"]
    if component.shape != 1:
        lines.append(f"({_shape(component.shape)})")
    if component.acceleration != 1:
        lines.append(f"(acceleration {numbers.plain(component.acceleration)})")
    return lines


def _shape(shape: Shape) -> str:
    if isinstance(shape, str):
        return "fitted shape" if shape == FIT else "rising rate"
    ends = shape if isinstance(shape, tuple) else (shape,)
    return f"shape {' to '.join(map(numbers.plain, ends))}"
