"""How fast `size` starts, and how long `plan` takes."""

import random
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec

from surebound import PassFail, Study, plan


def rows(options: object) -> Iterator[tuple[str, str, str]]:
    own = _process_seconds("-m", "surebound", "size", "--reliability", "0.9")
    measured = f"{own:.2f} s"
    if find_spec("repyability"):
        peer = _process_seconds("-c", "import repyability")
        measured += f", against {peer:.2f} s"
    yield "`size`, the whole process", "half of `import repyability`", measured
    yield "`plan`, 100 elements, half in pairs, no failures", "10 s", _planned(_plant(50, 25))
    small = _plant(3, 1)
    yield "`plan`, 5 elements, one failure allowed", "", _planned(small, allow_failures=1)


def _process_seconds(*arguments: str) -> float:
    """The quickest of five runs."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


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
