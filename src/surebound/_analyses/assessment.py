"""The answer of `assess`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from surebound._analyses.components import ComponentResult
from surebound._analyses.diagnostics.review import Review
from surebound._analyses.history import History
from surebound._analyses.importance import Importance
from surebound._methods.bound import Bound
from surebound._methods.normal import Spread
from surebound._methods.posterior.records import Beta, Distribution, Equivalent
from surebound._model.claim import Guarantee
from surebound._model.result import Plottable, Record, Tabular


@dataclass(frozen=True, kw_only=True)
class Limit(Record):
    """A component that holds the bound down, or several that help only together.

    Attributes:
        components: Their names.
        bound_if_doubled: Roughly the system's bound after as many tests of them again, all
            passed. None where they have no passed tests to go by.
    """

    components: tuple[str, ...]
    bound_if_doubled: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Plottable, Tabular):
    """What reliability a study's results show, and whether that meets its requirement.

    Attributes:
        method: The method of the bound.
        stage: "development" judges by the lower bound, "production" by the upper.
        guarantee: "proved", "searched", "approximate" or "assumed". It is "assumed" also where the
            results put in doubt an assumption that the study does not state.
        met: The verdict, or None with no requirement. A proved bound meets a requirement only if
            its proof does, and a search that ran out of time never does.
        lower_bound: The reliability that can be claimed. None at the production stage, and where
            the answer is `mtbf_bound`.
        mtbf_bound: The MTBF that can be claimed for a series, where there is no mission time.
        unreliability_bound: 1 − lower_bound, with all its digits.
        proved_bound: The same as `lower_bound` where that is proved, and otherwise None.
        searched_bound: The exact lower bound is no more than this: the reliability of the worst
            plausible state found, with no margin.
        upper_bound: The reliability that the results do not rule out, at the production stage or
            in a two-sided interval.
        estimate: The maximum-likelihood reliability, or the posterior mean. It is no claim.
            None where an untested component leaves it open.
        reliability: The required reliability.
        confidence: The confidence: one-sided, or that of a two-sided interval.
        mission_time: The length of the mission.
        floor: The assumed floor, where one has raised the bound.
        consumer_risk: With a floor or at the production stage, the greatest chance found that a
            system only just at the requirement passes. With a floor and no requirement, that a
            system only just at `lower_bound` gives results this good.
        basis: How the bound was found, in words.
        limiting: What holds the exact or sequential bound down, the strongest limit first.
        worst_case: Each component's reliability in the worst plausible state found. It
            is a witness for checking the bound, not a diagnosis.
        components: What each component's own results say.
        importance: Where asked for, each component's Birnbaum, Fussell–Vesely, risk achievement
            and risk reduction measures, at the stated or estimated values.
        weights: The weight of each tested component, for the sequential method.
        bracket: The Lindstrom–Madden bound, and its value with the failures rounded down.
        sd: The standard deviation of the estimate, for the normal and posterior methods.
        numerical_error: How far the posterior's bound may be from its true value.
        beta: The beta density fitted to the system's posterior.
        equivalent: The tests of the whole system that this beta stands for.
        blocks: Each named block's posterior, or its estimate, deviation and bound by the normal
            method.
        methods: In a comparison, the answer of each method that applies.
        not_applicable: In a comparison, why each other method does not.
        notes: What the answer rests on, what it leaves unused, and what was read from the files.
    """

    title: str
    method: str
    stage: str
    guarantee: Guarantee
    met: bool | None
    lower_bound: float | None
    unreliability_bound: float | None
    proved_bound: float | None
    searched_bound: float | None = None
    upper_bound: float | None = None
    mtbf_bound: float | None = None
    estimate: float | None
    reliability: float | None
    confidence: float
    mission_time: float | None
    floor: float | None = None
    consumer_risk: float | None = None
    basis: str
    limiting: tuple[Limit, ...] = ()
    worst_case: Mapping[str, float] | None
    components: Mapping[str, ComponentResult]
    importance: Mapping[str, Importance] | None = None
    weights: Mapping[str, float] | None = None
    bracket: tuple[float, float] | None = None
    sd: float | None = None
    numerical_error: float | None = None
    beta: Beta | None = None
    equivalent: Equivalent | None = None
    blocks: Mapping[str, Distribution | Spread] | None = None
    methods: Mapping[str, Assessment] | None = None
    not_applicable: Mapping[str, str] | None = None
    notes: tuple[str, ...] = ()
    # The bound that the verdict is by.
    _claim: Bound = field(compare=False)
    # Hazards, with all their digits: of the estimate, and if every tested component were perfect.
    _estimate_hazard: float
    _known_hazard: float
    # Whether every reliability that matters is stated, so that the "bound" is the probability.
    _certain: bool
    _system_tests: tuple[int, int]
    _posterior: Distribution | None = None
    # The upper end of a two-sided interval, with any floor applied.
    _upper: Bound | None = field(default=None, compare=False)
    _history: History | None = field(default=None, compare=False)
    _review: Review = field(default=Review(), compare=False)
    _omits_absent = True

    @property
    def _limiting_names(self) -> list[str]:
        """The components in `limiting`. A system of one component has none to single out."""
        names = [name for limit in self.limiting for name in limit.components]
        return names if len(self.components) > 1 else []
