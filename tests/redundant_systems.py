"""Random structures with standby groups and common causes, and lifetimes simulated for them.

Nothing here comes from the product. A tree is a name, ("vote", k, inputs) or ("standby", members,
switch). Every name in it is a unit of its own, so one that stands twice is a copy.
"""

import numpy as np

from surebound import Known, PassFail, Study, TimeOnTest


def random_tree(rng, names, depth=2):
    """Each name appears. Copies stand side by side, in copied blocks, or far apart."""
    names = list(names)
    rng.shuffle(names)
    if len(names) == 1:
        (name,) = names
        copies = [name] * rng.randint(2, 3)
        vote = "vote", rng.randint(1, len(copies)), copies
        return rng.choice([name, vote, vote, ("standby", copies, None)])
    if len(names) <= 3 and (rng.random() < 0.35 or not depth):
        switch = names.pop() if rng.random() < 0.5 else None
        members = names + [rng.choice(names)] * (len(names) == 1 or rng.random() < 0.3)
        return "standby", members, switch
    cut = rng.randint(1, len(names) - 1)
    inputs = [random_tree(rng, some, max(depth - 1, 0)) for some in (names[:cut], names[cut:])]
    if rng.random() < 0.2:
        inputs.append(rng.choice(names))
    tree = "vote", rng.choice([1, len(inputs), len(inputs), 2]), inputs
    if rng.random() < 0.25 and len(units(tree)) < 6:
        return "vote", rng.choice([1, 1, 2]), [tree] * rng.randint(2, 3)
    return tree


def units(tree):
    if isinstance(tree, str):
        return [tree]
    if tree[0] == "standby":
        return [*tree[1], *filter(None, [tree[2]])]
    return [name for each in tree[2] for name in units(each)]


def expression(tree):
    if isinstance(tree, str):
        return f"series({tree} * 1)"
    if tree[0] == "standby":
        switch = [f"switch = {tree[2]} * 1"] if tree[2] else []
        return f"standby({', '.join([*(f'{name} * 1' for name in tree[1]), *switch])})"
    return f"k_of_n({tree[1]}, {', '.join(map(expression, tree[2]))})"


def standing_by(tree):
    if isinstance(tree, str):
        return set()
    return set(tree[1]) if tree[0] == "standby" else set().union(*map(standing_by, tree[2]))


def random_study(rng, names, failures=(0, 0, 1, 2), known=0.0, **more):
    """A tree and a study of it. Members of a standby have time on test or a known rate."""
    tree, parts = random_tree(rng, names), {}
    for name in names:
        beta = rng.choice([None, 0.1, 0.1, 0.5, 1])
        if parts and rng.random() < known:
            parts[name] = Known(failure_rate=rng.choice([0.01, 0.1]), common_cause=beta)
        else:
            timed = name in standing_by(tree) or rng.random() < 0.3
            results = rng.randint(8, 40), rng.choice(failures)
            parts[name] = (TimeOnTest if timed else PassFail)(*results, common_cause=beta)
    return tree, Study(parts, expression(tree), mission_time=1, **more)


def simulated(tree, hazards, betas, draws, seed=0):
    """The share of missions survived, with each common cause striking at a time of its own."""
    rng = np.random.default_rng(seed)

    def life(rate):
        return rng.exponential(size=draws) / rate if rate else np.full(draws, np.inf)

    shocks = {name: life(hazard * betas.get(name, 0)) for name, hazard in hazards.items()}

    def own(name):
        return life(hazards[name] * (1 - betas.get(name, 0)))

    def end(tree):
        if isinstance(tree, str):
            return np.minimum(own(tree), shocks[tree])
        if tree[0] == "vote":
            return np.sort([end(each) for each in tree[2]], axis=0)[-tree[1]]
        now, running = np.zeros(draws), np.ones(draws, dtype=bool)
        for turn, name in enumerate(tree[1]):
            if turn and tree[2]:
                running &= end(tree[2]) > 1
            later = np.maximum(now, np.minimum(now + own(name), shocks[name]))
            now = np.where(running, later, now)
        return now

    return float((end(tree) > 1).mean())
