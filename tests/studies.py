"""Short ways to write a study in a test."""

from importlib import resources

from surebound import Network, PassFail, Study, TimeOnTest, load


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
