"""The proofs with cold standby and common cause, on systems of real size."""

import random
from collections.abc import Iterator
from dataclasses import replace

from proofs import HEADINGS as HEADINGS
from proofs import row
from studies import second_stage
from surebound import PassFail, Study, TimeOnTest
from surebound._model.study import overridden


def rows(options: object) -> Iterator[tuple[str, ...]]:
    stage = second_stage()
    spares = replace(
        stage,
        components={**stage.components, "relay": PassFail(100, 1), "gps": TimeOnTest(300, 2)},
        structure=stage.structure.replace(" ", "")
        .replace("parallel(fc*2)", "standby(fc*2,switch=relay)")
        .replace("k_of_n(2,imu*3)", "standby(imu*2,gps)"),
    )
    families = {
        "A launch stage of 16 components": [stage],
        "The same with two standby groups": [spares],
        "50 pairs: hot, cold or in series": [_pairs(seed) for seed in range(3)],
        "Two of three trains of 10": [_trains(seed) for seed in range(3)],
    }
    for what, studies in families.items():
        yield row(what, studies)
        yield row("… with β = 0.1", (overridden(each, common_cause=0.1) for each in studies))


def _timed(rng: random.Random, count: int) -> dict[str, TimeOnTest]:
    return {
        f"c{i}": TimeOnTest(rng.randint(200, 900), rng.choice([0, 0, 1, 2])) for i in range(count)
    }


def _pairs(seed: int) -> Study:
    parts = _timed(rng := random.Random(seed), 50)
    pairs = (f"{rng.choice(['parallel', 'standby', 'series'])}({name} * 2)" for name in parts)
    return Study(parts, f"series({', '.join(pairs)})", mission_time=1)


def _trains(seed: int) -> Study:
    parts = _timed(random.Random(seed), 10)
    return Study(parts, f"k_of_n(2, series({', '.join(parts)}) * 3)", mission_time=1)
