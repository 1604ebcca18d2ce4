"""`audit`: how often each method's bound really lies at or below the truth.

states.py chooses true states, outcomes.py lists or draws their test results, trial.py counts the
results whose bound is too high, and search.py looks for the state with the most of those.
"""

from surebound._analyses.audit.records import Audit
from surebound._analyses.audit.run import audit

__all__ = ["Audit", "audit"]
