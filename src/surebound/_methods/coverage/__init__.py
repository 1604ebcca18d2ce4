"""How often a method's bound really lies at or below the truth, for tests of a fixed size.

states.py chooses true states, outcomes.py lists or draws their test results, trial.py counts the
results whose bound is too high, and search.py looks for the state with the most of those.
"""
