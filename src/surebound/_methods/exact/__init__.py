"""Buehler's bound: the search and the scheduling of proofs. They cannot make a bound invalid.

Code above the methods reaches it through `Method`. Planners also use the names given here.
"""

from surebound._methods.exact.proving import SURE_AXES
from surebound._methods.exact.search.chance import is_plausible
from surebound._methods.exact.search.failure_free import worst_states

__all__ = ["SURE_AXES", "is_plausible", "worst_states"]
