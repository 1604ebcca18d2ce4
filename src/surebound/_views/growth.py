"""The words for growth curves and their floor."""

from surebound._planning.growth import Growth, LloydLipow
from surebound._views import numbers
from surebound._views.summary import Summary, Table


def summarise(growth: Growth) -> Summary:
    floor = numbers.bound(growth.floor)
    trials = sum(stage.trials for stage in growth.stages)
    failures = sum(stage.failures for stage in growth.stages)
    rows = [
        [
            stage.name,
            numbers.plain(stage.trials),
            numbers.plain(stage.failures),
            *map(_estimate, (stage.estimate, stage.isotonic, stage.lloyd_lipow)),
        ]
        for stage in growth.stages
    ]
    return Summary(
        f"Floor: the last stage's reliability is at least {floor}, at "
        f"{numbers.percent(growth.confidence)} confidence, if it never fell.",
        [
            f"The floor pools all stages: {numbers.counted(failures, 'failure')} in "
            f"{numbers.counted(trials, 'trial')}. Give it to size as --floor {floor}, or to a "
            "study as floor under [system]. These stages must not then be counted again as test "
            "results.",
            Table(["stage", "trials", "failures", "estimate", "isotonic", "Lloyd-Lipow"], rows),
            _curve(growth.lloyd_lipow),
            " ".join(growth.notes),
        ],
    )


def _estimate(value: float | None) -> str:
    return "-" if value is None else numbers.estimate(value).ljust(2, ".").ljust(6, "0")


def _curve(curve: LloydLipow | None) -> str:
    if curve is None:
        return ""
    return (
        f"Lloyd-Lipow curve at the k-th stage: {numbers.estimate(curve.limit)} "
        f"{'+' if curve.rate < 0 else '-'} {abs(curve.rate):.4f} / k. The curves are estimates, "
        "not bounds."
    )
