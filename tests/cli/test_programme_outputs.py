"""A programme with every kind of table, as a figure, a workbook and a report."""

from pathlib import Path

from python_calamine import CalamineWorkbook

from reported import Read

TEXT = """
requirement = { reliability = 0.9, budget = 900 }
parameters.a = { ceiling = { flight = 0.95 }, confidence = { flight = 0.8 } }

[test_types]
ground = { cost = 2, significance = { a = 0.67, b = 0.8 }, parameters = ["a", "b"], duration = 1 }
flight = { cost = 50, significance = 1, parameters = ["a", "b"], duration = 40 }

[[log]]
test_type = "flight"
tests = 10
failures = { a = 1 }
fixed = true
verify_with = ["ground"]

[[log]]
test_type = "ground"
tests = 5
failures = { b = 1 }
"""


def test_a_figure_and_a_workbook_are_saved_together(run):
    Path("p.toml").write_text(TEXT)
    flags = "--minimise", "duration", "--sensitivity-time", "0", "--json"
    answer = run("programme", "p.toml", *flags, "--plot", "p.svg", "-o", "p.xlsx")
    assert (answer.status, answer.err) == (0, "Saved p.xlsx and p.svg\n")
    assert "run by run" in Path("p.svg").read_text(encoding="utf-8")
    book = CalamineWorkbook.from_path("p.xlsx")
    runs, pairs = (book.get_sheet_by_name(name).to_python() for name in ("runs", "pairs"))
    assert sum(row[runs[0].index("duration")] for row in runs[1:]) == answer.json["duration"]
    upper = {(row[0], row[1]): row[pairs[0].index("upper_bound")] for row in pairs[1:]}
    assert upper["b", "ground"] == answer.json["upper_bounds"]["b"]["ground"] < 1


def test_the_report_shows_the_pairs_and_what_verification_assumes(run):
    Path("p.toml").write_text(TEXT)
    assert "The shortest plan" in run("report", "p.toml", "--minimise", "duration").out
    words = " ".join(Read(Path("report.html").read_text(encoding="utf-8")).words.split())
    for part in ("a 0.67 ●", "0.67 to 0.8", "verified by ground", "Verified fixes", "80% to 90%"):
        assert part in words
