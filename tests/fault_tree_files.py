"""Small Open-PSA models, written tersely."""

import numpy as np

from surebound._structure.system import System


def tag(element, *inside, **attributes):
    """An element. A number inside it is a <float>, and a bare word an <event>."""
    parts = [
        f'<float value="{part!r}"/>'
        if not isinstance(part, str)
        else part
        if part.startswith("<")
        else f'<event name="{part}"/>'
        for part in inside
    ]
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{''.join(parts)}</{element}>"


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def events(**probabilities):
    return "\n".join(tag("define-basic-event", p, name=name) for name, p in probabilities.items())


def model(*definitions):
    """The first definition stands on line 3."""
    body = "\n".join(definitions)
    return f'<opsa-mef>\n<define-fault-tree name="plant">\n{body}\n</define-fault-tree></opsa-mef>'


def top_probability(tree):
    system = System(tree.logic)
    hazards = [tree.events[name]._hazard(tree.mission_time) for name in system.components]
    return float(system.probabilities(np.array(hazards))[1])


def group(kind, members, total, factors, name="pumps"):
    """A common-cause group. `factors` is by level, or a list where no level is written."""
    by_level = isinstance(factors, dict)
    written = [
        tag("factor", factors[f], level=f) if by_level else tag("factor", f) for f in factors
    ]
    listed = tag("members", *(tag("basic-event", name=member) for member in members))
    parts = listed, tag("distribution", total), tag("factors", *written)
    return tag("define-CCF-group", *parts, name=name, model=kind)


def saved(folder, text, name="tree.xml"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
