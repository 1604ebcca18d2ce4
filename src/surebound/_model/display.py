"""The one place where a layer reaches a later one: data that is asked to show itself."""

from importlib import import_module
from typing import Any


def views() -> Any:
    """`_views.dispatch`, imported on first use. It chooses a view by the type of its argument."""
    return import_module("surebound._views.dispatch")
