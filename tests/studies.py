"""Short ways to write a study in a test."""

from dataclasses import replace
from importlib import resources

from surebound import Known, Network, PassFail, Study, TimeOnTest, load
from surebound._proof.missions import Missions
from surebound._structure.system import System


def pass_fail(counts, structure=None, **keys):
    """Pass/fail components a, b, c, ... from pairs of failures and trials."""
    names = "abcdefgh" if len(counts) <= 8 else [f"c{i}" for i in range(len(counts))]
    components = {name: PassFail(n, m) for name, (m, n) in zip(names, counts, strict=False)}
    return Study(components, structure, **keys)


def bundled_path(name):
    return str(resources.files("surebound") / "_examples" / f"{name}.toml")


def bundled(name):
    return load(bundled_path(name))


def ladder(rungs):
    """A network of 3 · rungs − 1 links, one of which has failed. With two it is the bridge."""
    links = []
    for i in range(rungs):
        for side in "ab":
            links.append(
                [f"{side}{i}" if i else "in", f"{side}{i + 1}" if i < rungs - 1 else "out"]
            )
        links += [[f"a{i}", f"b{i}"]] * (i > 0)
    parts = {f"e{i}": PassFail(50 + i, int(i == 0)) for i in range(len(links))}
    network = Network([[*link, name] for link, name in zip(links, parts, strict=True)])
    return Study(parts, "net", networks={"net": network})


def twelve_components():
    """Nearly equal times on test, pass/fail elements and a mixed pair, with five failures."""
    parts = {f"t{i}": TimeOnTest(1000 + 7 * i, int(i % 4 == 1)) for i in range(8)}
    parts |= {"p": PassFail(200, 1), "q": PassFail(150, 0)}
    parts |= {"a": TimeOnTest(300, 1), "b": PassFail(40, 1)}
    singles = ", ".join(list(parts)[:10])
    return Study(parts, f"series({singles}, parallel(a, b))", reliability=0.9)


def second_stage():
    """An invented launch stage of 16 components, a few of them very dear to test."""
    one_shot = {  # Trials, failures, cost and batch.
        "engine": (140, 1, 250_000, None),
        "igniter": (80, 2, 4000, None),
        "lox_valve": (600, 1, 300, 50),
        "fuel_valve": (600, 0, 300, 50),
        "regulator": (250, 1, 800, None),
        "sep_init": (200, 1, 900, 10),
        "sep_bolt": (500, 0, 1500, 10),
        "battery": (40, 1, 6000, None),
        "fairing": (60, 0, 80_000, None),
        "rcs": (300, 2, 150, None),
    }
    timed = {
        "tvc": (400, 1, 200, 10),
        "imu": (3000, 2, 20, 100),
        "fc": (5000, 1, 15, 100),
        "pdu": (2000, 0, 15, 100),
    }
    parts = {
        name: kind(size, failures, cost=cost, batch=batch)
        for kind, rows in ((PassFail, one_shot), (TimeOnTest, timed))
        for name, (size, failures, cost, batch) in rows.items()
    }
    structure = (
        "series(engine, parallel(igniter * 2), lox_valve, fuel_valve, tvc * 2, regulator, "
        "copv * 3, parallel(sep_init * 2), sep_bolt * 4, k_of_n(2, imu * 3), parallel(fc * 2), "
        "parallel(battery * 2), pdu, fairing, k_of_n(3, rcs * 4), harness)"
    )
    known = {"copv": Known(0.9999), "harness": Known(0.9995)}
    return Study(parts | known, structure, reliability=0.97, mission_time=0.5)


def after(study, additional, failed=()):
    """The study once a plan has been run, with a failure for each name in `failed`."""
    components = dict(study.components)
    for name, amount in additional.items():
        old = components[name]
        failures = old.failures + failed.count(name)
        key = "trials" if isinstance(old, PassFail) else "exposure"
        components[name] = replace(old, failures=failures, **{key: getattr(old, key) + amount})
    return replace(study, components=components)


def missions_of(study):
    return Missions(study, System(study._logic), lambda results: results)
