import math
from dataclasses import replace

from studies import bundled
from surebound import life
from surebound._analyses.life import crossing
from surebound._analyses.life.envelope import greatest_hazard
from surebound._model.progress import Deadline


def test_a_span_is_not_covered_by_a_search_that_was_cut_short():
    missions = crossing.Missions(bundled("five-elements"))
    ends = missions.of_length(1), missions.of_length(1.1)
    assert greatest_hazard(*ends, Deadline()) < 1
    assert greatest_hazard(*ends, Deadline(0)) == math.inf


def test_a_life_that_rests_on_partial_searches_is_approximate(monkeypatch):
    whole = crossing.lower_bound

    def partial(problem, prove=True, **options):
        return replace(whole(problem, prove=prove, **options), cut_short=not prove)

    monkeypatch.setattr(crossing, "lower_bound", partial)
    result = life(bundled("duplicated"))
    assert (result.guarantee, result.proved_life) == ("approximate", None)
    assert "time ran out" in result.warnings[-1]
