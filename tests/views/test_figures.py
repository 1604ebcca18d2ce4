"""Figures are checked by what they hold and where their text lands, not pixel by pixel."""

import io
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import surebound
from surebound import PassFail, Study, TimeOnTest
from surebound._audit.records import Audit
from surebound._methods.coverage.records import Coverage
from surebound._model.stages import Stages
from surebound._views.figures import canvas, evidence, lettering
from surebound._views.figures.scales import Scale

pytestmark = pytest.mark.filterwarnings("error")

LONG = "Турбонасосный агрегат окислителя второй ступени, левый"
NAMES = ("$x$", "<script>", "=SUM(A1)", "燃料ポンプ", r"$\frac{$", "_a", 'id="b" #c', LONG)


def posterior(parts, **options):
    return surebound.assess(Study(parts), method="posterior", **options)


def awkward():
    return evidence.intervals(posterior({n: PassFail(9**k, k // 4) for k, n in enumerate(NAMES)}))


def hundred():
    parts = {f"unit {k}": PassFail(50 + 10 * k, 0) for k in range(100)}
    return surebound.assess(Study(parts), method="weakest-link").plot()


def audit(**changes):
    found = Coverage(
        lowest_coverage=0.61,
        standard_error=0.01,
        at={},
        true_reliability=0.95,
        states=3,
        draws=2000,
        complete=True,
        _curve=((0.5, 0.93), (0.95, 0.6), (0.9999, 1.0)),
    )
    methods = {"normal": replace(found, **changes)}
    return Audit(
        title=LONG, methods=methods, not_applicable={}, confidence=0.9, mission_time=None, seed=0
    ).plot()


def life(part, reliability):
    return surebound.life(Study({"fan": part}, mission_time=100), reliability=reliability).plot()


def many_parameters():
    names = [f"{LONG} {k}" for k in range(12)]
    kinds = {LONG: surebound.TestType(cost=1, significance=1, parameters=names)}
    programme = surebound.Programme(kinds, reliability=0.999, confidence=0.9)
    return surebound.programme(programme, sensitivity_time=0).plot()


FIGURES = {
    "awkward names": awkward,
    "a hundred": hundred,
    "density": lambda: posterior({"a": PassFail(5 * 10**9, 2)}, reliability=0.999999999).plot(),
    "density, untested": lambda: posterior({"a": PassFail(0, 0)}, prior="jeffreys").plot(),
    "confidence": lambda: evidence.bound_against_confidence(
        [0.5, 0.9, 0.999], [1 - 1e-10, 1 - 1e-9, 1 - 1e-8], reliability=0.9, confidence=0.9
    ),
    "life": lambda: life(TimeOnTest(5000, 0), 0.999999999),
    "no life": lambda: life(TimeOnTest(0, 0), 0.9),
    "size": lambda: surebound.size(0.999999999, good_reliability=0.9999999998).plot(),
    "sequential": lambda: surebound.size(mtbf=1000, good_mtbf=2000, sequential=True).plot(),
    "no test": lambda: surebound.size(0.9, floor=0.95).plot(),
    "growth": lambda: surebound.growth(Stages(NAMES[-4:], (9, 0, 9, 9), (4, 0, 2, 0))).plot(),
    "one stage": lambda: surebound.growth([(5, 5)]).plot(),
    "audit": audit,
    "no audit": lambda: audit(lowest_coverage=None, true_reliability=None, _curve=()),
    "programme": many_parameters,
}


def texts(figure):
    """The text that is drawn. An axis keeps spare ticks, which are not."""
    drawn = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, _: drawn.append(text))
        figure.draw_without_rendering()
    return [text for text in drawn if text.get_visible() and text.get_text()]


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label))


@pytest.mark.parametrize("name", FIGURES)
def test_text_stays_on_the_page_and_apart(name):
    figure = FIGURES[name]()
    assert isinstance(figure, Figure)
    assert figure.get_figheight() < 10
    with canvas.styled():
        boxes = [(text.get_text(), text.get_window_extent()) for text in texts(figure)]
    assert boxes
    page = figure.bbox.padded(1)
    assert not [t for t, b in boxes if not (page.contains(*b.min) and page.contains(*b.max))]
    assert not [(s, t) for (s, a), (t, b) in combinations(boxes, 2) if a.padded(-1).overlaps(b)]


def test_names_stay_text_and_the_svg_stands_alone():
    page = canvas.svg(awkward())
    root = ElementTree.fromstring(page)
    assert set(NAMES[:-1]) <= {text.text for text in root.iter("text")}
    assert {e.tag for e in root.iter()} <= {
        *("svg", "defs", "g", "path", "use", "text", "clipPath", "rect")
    }
    assert "http" not in page
    ids = [element.get("id") for element in root.iter() if element.get("id")]
    assert sorted(ids) == sorted(set(re.findall(r'(?:href="|url\()#([\w-]+)', page)))


def test_ids_differ_between_figures_and_keys():
    figure = surebound.size(0.9).plot()
    pages = canvas.svg(figure), canvas.svg(figure, "again"), canvas.svg(surebound.size(0.8).plot())
    ids = [name for page in pages for name in re.findall(r' id="([^"]+)"', page)]
    assert len(ids) == len(set(ids)) > 3


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_users_settings_neither_matter_nor_change(kind):
    usual = canvas.rendered(awkward(), kind)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "black"}):
        assert canvas.rendered(awkward(), kind) == usual
        assert matplotlib.rcParams["font.size"] == 30


def test_a_figure_shows_in_jupyter_and_saves_without_warnings():
    figure = awkward()
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    for kind in ("png", "svg", "pdf"):
        figure.savefig(io.BytesIO(), format=kind, bbox_inches="tight")


def test_every_result_has_a_figure_and_only_some_a_table():
    names = ("Assessment", "Life", "Audit", "Sizing", "Growth", "Plan", "ProgrammePlan")
    assert all(hasattr(getattr(surebound, name), "plot") for name in names)
    tabular = [n for n in names if hasattr(getattr(surebound, n), "save")]
    assert tabular == ["Assessment", "Plan", "ProgrammePlan"]


def test_folding_keeps_the_weakest():
    words = {text.get_text() for text in texts(hundred())}
    assert {w for w in words if w.startswith("unit")} == {f"unit {k}" for k in range(15)}
    # The weakest of the rest has 200 trials: 0.1^(1/200) = 0.98855.
    assert {"85 others", "≥ 0.9885"} <= words


def test_the_operating_characteristic_is_the_binomial_one():
    reliability, passing = surebound.size(0.9, 0.95).plot().axes[0].lines[0].get_data()
    assert passing == pytest.approx(np.array(reliability) ** 29)


def test_the_sequential_chart_agrees_with_the_table():
    sizing = surebound.size(0.9, good_reliability=0.97, sequential=True)
    accept, reject = (area.get_paths()[0] for area in sizing.plot().axes[0].collections)
    for row in sizing.decisions:
        for size in np.arange(0.5, sizing.trials + 1):
            point = size, row.failures
            assert accept.contains_point(point) == (size > (row.accept_at or np.inf))
            if size < sizing.trials:
                assert reject.contains_point(point) == (size < (row.reject_until or 0))


def test_one_components_posterior_is_its_fitted_beta():
    figure = posterior({"a": PassFail(40, 2)}).plot()
    fitted = line(figure, "fitted Beta(39, 3)").get_ydata()
    assert fitted == pytest.approx(line(figure, "posterior").get_ydata(), abs=0.005)


def test_a_programme_marks_its_failure_its_fix_and_its_plan(tmp_path):
    (file,) = surebound.example("programme-after-fix", folder=tmp_path).files
    plan = surebound.programme(surebound.load_programme(file), sensitivity_time=0)
    figure, logged = plan.plot(), sum(entry.tests for entry in plan._programme.log)
    assert [*line(figure, "failure").get_xdata(), *line(figure, "fix").get_xdata()] == [logged] * 2
    planned = line(figure, "planned").get_xydata()
    assert planned[0] == pytest.approx([logged, plan.current_bounds["y1"]])
    assert planned[-1] == pytest.approx([logged + sum(plan.additional.values()), plan.bounds["y1"]])


@pytest.mark.parametrize(
    "gaps", [[0], [1], [0.1], [0, 1], [1e-9, 3e-9], [0, 1e-18], [0, 1e-30, 0.5], [0.5, 0.5001]]
)
def test_a_scale_holds_its_values_and_has_distinct_ticks(gaps):
    axes, scale = Figure().add_subplot(), Scale.fitting(gaps)
    scale.mark(axes.xaxis)
    labels = [label.get_text() for label in axes.get_xticklabels()]
    low, high = axes.get_xlim()
    assert all(low <= place <= high for place in scale.along(gaps))
    assert len(set(labels)) == len(labels) >= 2


def test_long_names_that_differ_at_the_end_stay_different():
    one, two = (lettering.wrapped(f"{LONG} {k}", 1.6, lines=2) for k in (1, 2))
    assert one != two
    assert max(map(lettering.inches, one.split("\n"))) <= 1.6


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.999, 0.999999999])
def test_a_life_has_a_curve_wherever_it_lies(reliability):
    lengths, _ = line(life(TimeOnTest(5000, 0), reliability), "lower bound").get_data()
    assert max(lengths) > 1.2 * min(lengths)
