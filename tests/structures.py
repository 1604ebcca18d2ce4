"""Random structures, as nested tuples that tests can evaluate without the product's code."""

import itertools
import math


def random_tree(rng, names, *, copies=True, shared=True):
    """A name, ("copy", name, serial), or (k, children). Every name is used."""
    items = list(names)
    serial = itertools.count()
    if shared and len(items) > 2 and rng.random() < 0.4:
        items += rng.sample(items, rng.randint(1, 2))
    for index, name in enumerate(items):
        if copies and items.count(name) == 1 and rng.random() < 0.25:
            n = rng.randint(2, 3)
            items[index] = (rng.randint(1, n), [("copy", name, next(serial)) for _ in range(n)])
    rng.shuffle(items)
    while len(items) > 1:
        size = rng.randint(2, min(3, len(items)))
        group = [item for i, item in enumerate(items[:size]) if item not in items[:i]]
        items = items[size:]
        gate = (rng.randint(1, len(group)), group) if len(group) > 1 else group[0]
        items.insert(rng.randint(0, len(items)), gate)
    return items[0]


def expression(tree):
    if isinstance(tree, str):
        return tree
    if tree[0] == "copy":
        return f"{tree[1]} * 1"
    return f"k_of_n({tree[0]}, {', '.join(map(expression, tree[1]))})"


def units(tree):
    if isinstance(tree, str) or tree[0] == "copy":
        return [tree]
    return list(dict.fromkeys(unit for child in tree[1] for unit in units(child)))


def works(tree, state):
    if isinstance(tree, str) or tree[0] == "copy":
        return state[tree]
    return sum(works(child, state) for child in tree[1]) >= tree[0]


def unreliability(tree, fails):
    """By truth table. `fails` maps each component to its unreliability, a number or an array."""
    every = units(tree)
    q = [fails[unit if isinstance(unit, str) else unit[1]] for unit in every]
    return sum(
        math.prod(1 - x if up else x for x, up in zip(q, state, strict=True))
        for state in itertools.product([False, True], repeat=len(every))
        if not works(tree, dict(zip(every, state, strict=True)))
    )
