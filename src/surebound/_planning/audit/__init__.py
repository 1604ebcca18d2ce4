"""`audit`. It stands beside the planners because it can play them: plan, test, assess, top up."""

from surebound._planning.audit.run import audit

__all__ = ["audit"]
