"""One set of results, in every form gives one answer, and garbled files give only our error."""

import contextlib
import random
import unicodedata

import pytest

from spreadsheets import WORKBOOKS, write_text, write_workbook
from surebound import InputError, PassFail, TimeOnTest, load, load_stages

LATIN = ["Düse", "main valve", "relais à gaz", "a;b", "seal, inner"]
RUSSIAN = ["насос", "клапан главный", "датчик", "Ёмкость", "реле 2"]
ENGLISH_HEADINGS = {
    "component": ["component", "Part", "ITEM", " Element "],
    "trials": ["trials", "N", "Tests", "demands", "Samples (pcs)", "Number of tests"],
    "failures": ["failures", "Failed", "DEFECTS"],
    "successes": ["Successes", "passed"],
    "exposure": ["exposure", "Hours", "Time (h)", "Test time [h]", "cycles"],
    "outcome": ["Outcome", "result", "Status"],
    "count": ["Count", "Qty"],
}
RUSSIAN_HEADINGS = {
    "component": ["Элемент"],
    "trials": ["Испытаний", "Число испытаний"],
    "failures": ["отказов"],
    "successes": ["Успехов"],
    "exposure": ["Наработка", "Наработка, ч"],
    "outcome": ["Результат"],
    "count": ["Кол-во"],
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "code page"]


def random_results(rng, names, timed):
    """Groups of like trials or units: (name, time or None, failed, count)."""
    groups = [
        (name, rng.randrange(4, 20_000) / 4 if timed else None, failed, rng.randint(1, 3))
        for name in names
        for failed in [False, *(rng.random() < 0.4 for _ in range(rng.randint(1, 3)))]
    ]
    expected = {}
    for name in names:
        own = [group for group in groups if group[0] == name]
        failures = sum(count for _, _, failed, count in own if failed)
        size = sum((time or 1) * count for _, time, _, count in own)
        expected[name] = (TimeOnTest if timed else PassFail)(size, failures)
    return groups, expected


def random_shape(rng, groups, timed, words):
    """Rows as dictionaries by role: totals, a row a group, or a row a trial or unit."""
    shape = rng.choice(["totals", "groups", "singles"])
    roles = rng.choice([("trials", "failures"), ("trials", "successes"), ("successes", "failures")])
    for name, time, failed, count in groups:
        if shape == "totals":
            row = {"trials": count, "failures": count * failed, "successes": count * (not failed)}
            row["exposure"] = (time or 0) * count
            kept = ("exposure", "failures") if timed else roles
            yield {"component": name} | {role: row[role] for role in kept}
            continue
        row = {"component": name, "outcome": words[failed]} | ({"exposure": time} if timed else {})
        yield from [row | {"count": count}] if shape == "groups" else [row] * count


def number_text(value, decimals, mark, group):
    text = f"{value:,.{decimals}f}"
    return text.translate(str.maketrans({",": group, ".": mark}))


def write_randomly(rng, folder, kind):
    russian, timed, encoding = rng.random() < 0.4, rng.random() < 0.5, rng.choice(ENCODINGS)
    is_unicode = encoding != "code page"
    names = rng.sample(RUSSIAN if russian else LATIN, rng.randint(1, 4))
    groups, expected = random_results(rng, names, timed)
    words = [("pass", "fail"), ("OK", "NOK"), ("Success", "Failure")] + [("✓", "✗")] * is_unicode
    words += [("успех", "отказ")] * russian + [("still running", "failed")] * timed
    records = list(random_shape(rng, groups, timed, rng.choice(words)))
    roles = rng.sample([*records[0], "note"], len(records[0]) + 1)
    mark, group = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])

    def cell(role, value):
        if role == "component":
            form = rng.choice(["NFC", "NFD"]) if is_unicode else "NFC"
            spelt = rng.choice([str.upper, str.lower, str])(unicodedata.normalize(form, value))
            return rng.choice(["", " "]) + spelt + rng.choice(["", " ", "\u00a0"])
        if isinstance(value, str) or kind != "csv":
            return value
        return number_text(value, 2 if role == "exposure" else rng.randint(0, 1), mark, group)

    headings = RUSSIAN_HEADINGS if russian else ENGLISH_HEADINGS
    rows = [["Test report; rig 2, 2024"], []] * rng.randint(0, 2)
    rows.append([rng.choice(headings.get(role, ["Remarks"])) for role in roles])
    key, merges, merging = roles.index("component"), {}, kind != "csv" and rng.random() < 0.7
    for record in records:
        row = [cell(role, record.get(role, rng.choice(["", 'a "b", c']))) for role in roles]
        if merging and record["component"] in merges:
            row[key] = ""
        merges.setdefault(record["component"], []).append(len(rows))
        rows += [row] + [[""] * len(row)] * (rng.random() < 0.1)
    if rng.random() < 0.5:
        rows.append([("Итого" if russian else "TOTAL:") if r == "component" else 7 for r in roles])

    path = folder / f"tests.{kind}"
    if kind != "csv":
        spans = [(key, found[0], found[-1]) for found in merges.values() if merging]
        return write_workbook(path, rows, spans), expected
    separator, newline = rng.choice(",;\t"), rng.choice(["\n", "\r\n", "\r"])
    start = f"sep={separator}{newline}" * (rng.random() < 0.2)
    encoding = encoding if is_unicode else "cp1251" if russian else "cp1252"
    style = {"separator": separator, "newline": newline, "quote": rng.random() < 0.2}
    return write_text(path, rows, encoding=encoding, start=start, **style), expected


@pytest.mark.parametrize(("kind", "times"), [("csv", 400), *((kind, 6) for kind in WORKBOOKS)])
def test_every_form_gives_one_answer(tmp_path, kind, times):
    for seed in range(times):
        path, expected = write_randomly(random.Random(f"{kind} {seed}"), tmp_path, kind)
        structure = f"series({', '.join(map(repr, expected))})"
        assert load(path, structure=structure).components == expected, seed


STUDY = """format = 1
title = "T"
tests = { file = "beside.csv", columns = { component = "part" }, pass = ["O"], decimal = "point" }
[requirement]
reliability = "90%"
mission_time = 2
[system]
structure = "series(a, k_of_n(2, b * 3), net, d)"
trials = 3
failures = 0
floor = 0.5
[blocks]
pair = "parallel(c * 2)"
[networks.net]
links = [["in", "x", "pair"], ["x", "out", "a"]]
[components]
a = { trials = 9, failures = 1, prior = [9, 1] }
b = { times = [1.5, [2, 3]], failures = 0, shape = 2 }
c = { reliability = 0.99 }
d = { cost = 3 }
"""
PIECES = [
    *'",;\t\n\r\0=[]{}()*.-#0',
    "1e999",
    "nan",
    "true",
    "9" * 30,
    "Total",
    "\ufeff",
    "é",
    "''",
]
PIECES += ["1,200", " h", "2024-01-01", "sep=", "hours", "n", "stage", "result", "count", "passed"]


def garbled(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        pieces = [rng.choice(PIECES).encode()] * 3 + [b"", rng.randbytes(1), data[other:][:20]]
        data[at : at + rng.choice([0, 0, 1, 1, 3, 12])] = rng.choice(pieces)
    return bytes(data)


def read_or_refuse(read, path):
    """Whether the file was read. Any error but ours fails the test."""
    with contextlib.suppress(InputError):
        return bool(read(path))
    return False


def test_garbled_tables_raise_only_our_error(tmp_path):
    rng, results = random.Random(2), []
    for _ in range(100):
        path, _ = write_randomly(rng, tmp_path, "csv")
        data = path.read_bytes()
        for _ in range(6):
            path.write_bytes(garbled(rng, data))
            results.append(read_or_refuse(load, path))
        path.write_bytes(garbled(rng, b"stage,trials,failures\n1,10,3\n2,12,1\n"))
        results.append(read_or_refuse(load_stages, path))
    assert 0 < sum(results) < len(results)


def test_garbled_studies_raise_only_our_error(tmp_path):
    (tmp_path / "beside.csv").write_text("part,result\nd,O\n")
    path, rng, results = tmp_path / "study.toml", random.Random(3), []
    path.write_text(STUDY)
    assert len(load(path).components) == 4
    for _ in range(800):
        path.write_bytes(garbled(rng, STUDY.encode()))
        results.append(read_or_refuse(load, path))
    assert 0 < sum(results) < len(results)
