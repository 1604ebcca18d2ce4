"""The columns of the grids: each key of the file, and its heading."""

NAME = ""  # The key of the column of names.

COLUMNS = {
    "results": {
        "trials": "Trials",
        "failures": "Failures",
        "exposure": "Time on test",
        "reliability": "Stated reliability",
        "cost": "Cost of a test",
    },
    "planning": {
        "cost": "Cost of a test",
        "batch": "Batch",
        "max_trials": "Most trials",
        "max_exposure": "Most time",
        "expected": "Expected reliability",
        "planned": "Planned size",
    },
    "wear": {
        "units": "Units",
        "duration": "Each run for",
        "times": "Each unit's time",
        "failure_times": "Failure times",
        "shape": "Weibull shape",
        "acceleration": "Acceleration",
    },
    "service": {
        "common_cause": "Common cause (beta)",
        "operating_time": "Operating time",
        "mtbf": "Stated MTBF",
        "failure_rate": "Stated failure rate",
        "unreliability": "Stated unreliability",
    },
    "types": {
        "cost": "Cost of a run",
        "significance": "Significance",
        "duration": "Duration",
        "setup_cost": "Set-up cost",
        "min_tests": "Fewest runs",
        "max_tests": "Most runs",
    },
}
COMPONENT_GROUPS = {
    "results": "Tests",
    "planning": "Costs and limits",
    "wear": "Units and wear",
    "service": "Common cause and stated values",
}
COMPONENT_HEADINGS = {
    key: heading for group in COMPONENT_GROUPS for key, heading in COLUMNS[group].items()
}
