"""How long `plan` takes."""

import random
import time
from collections.abc import Iterator

from surebound import PassFail, Study, plan


def rows(options: object) -> Iterator[tuple[str, str, str]]:
    yield "`plan`, 100 elements, half in pairs, no failures", "10 s", _planned(_plant(50, 25))
    small = _plant(3, 1)
    yield "`plan`, 5 elements, one failure allowed", "", _planned(small, allow_failures=1)


def _plant(singles: int, pairs: int) -> Study:
    """Untested elements, each with its own cost, so that no two pairs are the same problem."""
    rng = random.Random(1)
    names = [f"e{index}" for index in range(singles + 2 * pairs)]
    both = zip(names[singles::2], names[singles + 1 :: 2], strict=True)
    members = [*names[:singles], *(f"parallel({a}, {b})" for a, b in both)]
    components = {name: PassFail(0, 0, cost=rng.randint(1, 20)) for name in names}
    return Study(components, f"series({', '.join(members)})", reliability=0.99)


def _planned(study: Study, allow_failures: int = 0) -> str:
    start = time.perf_counter()
    result = plan(study, allow_failures=allow_failures)
    return f"{time.perf_counter() - start:.1f} s, {'optimal' if result.optimal else 'best found'}"
