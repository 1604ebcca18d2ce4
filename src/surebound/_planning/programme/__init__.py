"""The cheapest runs of several types of test, from wherever the log has left a programme.

`standing` replays the log, and `significance` and `detection` are the rules that judge it.
`problem` states what is left to decide, `search` proves the optimum through `relaxation`, and
`planner` puts the answer together.
"""

from surebound._planning.programme.planner import programme
from surebound._planning.programme.result import ProgrammePlan

__all__ = ["ProgrammePlan", "programme"]
