"""The cheapest or shortest runs of several types of test, from wherever the log has left off.

`standing` replays the log, and `significance` and `detection` are the rules that judge it.
`problem` states what is left to decide, `search` proves the optimum through `relaxation`, and
`ties` chooses among equals. `planner` puts the answer together, with `pairs`, `sensitivity` and the
`comparison` of the rules.
"""

from surebound._planning.programme.planner import programme
from surebound._planning.programme.result import ProgrammePlan

__all__ = ["ProgrammePlan", "programme"]
