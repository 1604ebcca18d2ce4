"""The cheapest further tests that show a system's requirement."""

from surebound._planning.plan.planner import plan
from surebound._planning.plan.result import Plan

__all__ = ["Plan", "plan"]
