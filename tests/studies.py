"""Short ways to write a study in a test."""

from importlib import resources

from surebound import PassFail, Study, load


def pass_fail(counts, structure=None, **keys):
    """Pass/fail components a, b, c, ... from pairs of failures and trials."""
    names = "abcdefgh" if len(counts) <= 8 else [f"c{i}" for i in range(len(counts))]
    components = {name: PassFail(n, m) for name, (m, n) in zip(names, counts, strict=False)}
    return Study(components, structure, **keys)


def bundled_path(name):
    return str(resources.files("surebound") / "_examples" / f"{name}.toml")


def bundled(name):
    return load(bundled_path(name))
