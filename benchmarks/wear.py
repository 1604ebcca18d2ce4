"""The Weibull fit against surpyval and reliability, and the time that wear costs a system."""

import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np

from surebound import PassFail, Study, TimeOnTest, assess, life, plan

_UNITS = 100_000


def rows(options: object) -> Iterator[tuple[str, str]]:
    rng = np.random.default_rng(0)
    lives, ends = 1000 * rng.weibull(2, _UNITS), rng.uniform(0, 1500, _UNITS)
    times, failed = np.minimum(lives, ends), lives < ends

    def ours() -> tuple[float, float]:
        part = TimeOnTest(times=times, failure_times=times[failed], shape="fit")
        result = assess(Study({"a": part}, mission_time=100)).components["a"]
        return result.shape, result.scale

    def surpyval() -> tuple[float, float]:
        from surpyval import Weibull

        return tuple(Weibull.fit(times, (~failed).astype(int)).params[::-1])

    def reliability() -> tuple[float, float]:
        from reliability.Fitters import Fit_Weibull_2P

        quiet = {"show_probability_plot": False, "print_results": False}
        fit = Fit_Weibull_2P(times[failed], times[~failed], **quiet)
        return fit.beta, fit.alpha

    what = f"Fit of {_UNITS:,} units, {failed.sum():,} failed"
    own, seconds = _best(ours)
    yield f"{what}: `assess`, from arrays to the bound", seconds
    for peer in (surpyval, reliability):
        if find_spec(peer.__name__):
            theirs, seconds = _best(peer)
            gap = np.abs(np.divide(own, theirs) - 1).max()
            yield f"{what}: {peer.__name__}", f"{seconds}; shape and scale within {gap:.0e}"
    for label, shapes in (("shape 2", [2]), ("ranges, rising rates and fits", _MIXED)):
        for command in (assess, life, plan):
            study = _plant(shapes, 0.8 if command is life else 0.95)
            start = time.process_time()
            guarantee = command(study).guarantee
            seconds = f"{time.process_time() - start:.1f} s, {guarantee}"
            yield f"`{command.__name__}`, 20 components, 12 with {label}", seconds


_MIXED = [(1, 3), "rising", (0.8, 2.5), "rising", (1.5, 4), "fit"]


def _best(work: Callable[[], tuple[float, float]]) -> tuple[tuple[float, float], str]:
    """The least CPU time of three runs, the first of which pays for the imports."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, f"{min(seconds):.2f} s"


def _plant(shapes: list, reliability: float) -> Study:
    """Unequal samples with a few failures, in series with four pairs."""
    rng = np.random.default_rng(1)
    parts: dict = {f"p{k}": PassFail(int(rng.integers(100, 600)), k % 2) for k in range(8)}
    for k in range(12):
        shape, duration = shapes[k % len(shapes)], 100 * int(rng.integers(4, 12))
        failed = duration * rng.uniform(0.3, 1, 4 if shape == "fit" else k % 3)
        units = int(rng.integers(20, 80))
        parts[f"w{k}"] = TimeOnTest(
            units=units, duration=duration, failure_times=failed, shape=shape
        )
    members = [f"parallel({name} * 2)" if k % 5 == 0 else name for k, name in enumerate(parts)]
    structure = f"series({', '.join(members)})"
    return Study(parts, structure, reliability=reliability, mission_time=200)
