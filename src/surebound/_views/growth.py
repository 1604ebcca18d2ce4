"""The words for growth curves and their floor."""

from surebound._model import numbers
from surebound._model.notice import Notice, Setting, joined
from surebound._planning.growth import Growth, LloydLipow, Stage, TimedStage
from surebound._views.summary import Summary, Table


def summarise(growth: Growth) -> Summary:
    if growth.floor is None:
        return _of_time(growth, growth.mtbf_floor or 0.0)
    floor = numbers.bound(growth.floor)
    setting = Setting("floor", floor)
    stages = [stage for stage in growth.stages if isinstance(stage, Stage)]
    trials = sum(stage.trials for stage in stages)
    failures = sum(stage.failures for stage in growth.stages)
    rows = [
        [
            stage.name,
            numbers.plain(stage.trials),
            numbers.plain(stage.failures),
            *map(_estimate, (stage.estimate, stage.isotonic, stage.lloyd_lipow)),
        ]
        for stage in stages
    ]
    return Summary(
        f"Floor: the last stage's reliability is at least {floor}, at "
        f"{numbers.percent(growth.confidence)} confidence, if it never fell.",
        [
            f"The floor pools all stages: {numbers.counted(failures, 'failure')} in "
            f"{numbers.counted(trials, 'trial')}. "
            + Notice("Give it to size as {}, or to a study as floor under [system]. ", setting)
            + "These stages must not then be counted again as test results.",
            Table(["stage", "trials", "failures", "estimate", "isotonic", "Lloyd-Lipow"], rows),
            _curve(growth.lloyd_lipow),
            joined(growth.notes),
        ],
    )


def _of_time(growth: Growth, floor: float) -> Summary:
    stages = [stage for stage in growth.stages if isinstance(stage, TimedStage)]
    exposure, failures = sum(s.exposure for s in stages), sum(s.failures for s in stages)
    rows = [
        [
            stage.name,
            f"{stage.exposure:,.10g}",
            numbers.plain(stage.failures),
            "-" if stage.mtbf is None else numbers.down(stage.mtbf),
        ]
        for stage in stages
    ]
    curve = ""
    if fit := growth.crow_amsaa:
        curve = (
            f"Crow-AMSAA curve: shape {fit.shape:.4g}, and a present MTBF of "
            f"{numbers.down(fit.mtbf)}. A shape below 1 means growth. These are estimates, not "
            "bounds, and with few failures they may be far too hopeful."
        )
    end = "The test is taken to have ended at the last failure." if stages[-1].failures else ""
    return Summary(
        f"Floor: the present MTBF is at least {numbers.down(floor)}, at "
        f"{numbers.percent(growth.confidence)} confidence, if the failure rate never rose.",
        [
            f"The floor pools the whole test: {numbers.counted(failures, 'failure')} in exposure "
            f"{exposure:,.10g}. A study that rests on it must not count these results again.",
            end if growth._exact else Table(["stage", "exposure", "failures", "own MTBF"], rows),
            curve,
            joined(growth.notes),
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
