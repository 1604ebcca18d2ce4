"""Each proof by itself, whatever the product would have chosen."""

from dataclasses import replace

from surebound._proof.boxes.by_boxes import ByBoxes
from surebound._proof.tables.by_tables import ByTables
from surebound._proof.tables.decomposition import decomposed
from surebound._proof.tables.mesh import Work


def by_tables(question, target, finest=2, none_failed=False):
    """The least hazard that tables show, at any fineness up to this."""
    tables = ByTables(replace(question, none_failed=none_failed), decomposed(question))
    for fineness in range(finest + 1):
        tables.refine(target, fineness, Work())
    return tables.hazard


def narrowed(question, targets):
    """The hazard that tables show, and then what each pass toward these targets makes of it."""
    tables = ByTables(replace(question, none_failed=False), decomposed(question))
    for fineness in (0, 1):
        tables.refine(targets[0], fineness, Work())
    shown = [tables.hazard]
    for target in targets:
        tables.narrow(target, Work())
        shown.append(tables.hazard)
    return shown


def boxes_show(question, outcomes, target, most=20_000):
    """Whether so many boxes rule out all states beyond the target."""
    boxes = ByBoxes(question, outcomes)
    while not boxes.finished and boxes.examined < most:
        boxes.advance(target)
    return boxes.finished
