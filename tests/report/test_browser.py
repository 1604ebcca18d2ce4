"""The page in a real Chromium, where there is one on the PATH."""

import re

import pytest

from reported import SCRIPT, awkward_names, awkward_programme, hundred_components
from studies import bundled, bundled_path
from surebound import load_programme, report

SUBJECTS = {
    "upper-stage": lambda: bundled("upper-stage"),
    "programme": lambda: load_programme(bundled_path("programme-after-fix")),
    "awkward names": awkward_names,
    "hundred components": hundred_components,
    "awkward programme": awkward_programme,
}
# Whatever sticks out: of the window, of a diagram's frame, or of its own box in a diagram.
OVERFLOW = """() => {
  const box = element => element.getBoundingClientRect();
  const outside = (inner, outer) =>
    box(inner).width > 0 &&
    (box(inner).left < box(outer).left - 1 || box(inner).right > box(outer).right + 1);
  const all = selector => [...document.querySelectorAll(selector)];
  const page = document.documentElement;
  return [
    ...(page.scrollWidth > page.clientWidth ? ["the page"] : []),
    ...[
      ...all("main > *, svg, .table").filter(element => outside(element, page)),
      ...all(".diagram svg *").filter(element => outside(element, element.closest("svg"))),
      ...all(".diagram title ~ text")
        .filter(text => outside(text, text.parentNode.querySelector("rect:last-of-type"))),
    ].map(element => element.outerHTML.slice(0, 200)),
  ];
}"""
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("svg text")]
  .filter(text => text.getBoundingClientRect().width)
  .map(text => parseFloat(getComputedStyle(text).fontSize)
    * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)))"""
CLIPPED_TABLES = """() =>
  [...document.querySelectorAll(".table")].filter(t => t.scrollWidth > t.clientWidth + 1).length"""
A4_COLUMN = 680  # 180 mm, in pixels.


@pytest.mark.parametrize("name", SUBJECTS)
def test_the_page_is_quiet_fits_and_prints(browser, tmp_path, name):
    path = tmp_path / "report.html"
    report(SUBJECTS[name](), path, time_limit=4)
    page, complaints, requests = browser.new_page(), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    for width in (400, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(OVERFLOW) == []
        assert page.evaluate(SMALLEST_TEXT) >= 7.5
        assert page.locator(".diagram:visible").count() == ("programme" not in name)
    assert page.locator("script, img, link[rel=stylesheet]").count() == 0
    assert (SCRIPT in page.title()) == name.startswith("awkward")

    # On a phone a wide table scrolls within its place. On paper it could only be cut off.
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_COLUMN, "height": 800})
    assert page.evaluate(OVERFLOW) == []
    assert page.evaluate(CLIPPED_TABLES) == 0
    sheets = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert 2 <= len(sheets) <= 8
    assert all(abs(int(w) - 595) <= 1 and abs(int(h) - 842) <= 1 for w, h in sheets)
    assert complaints == []
    assert requests == [path.as_uri()]
    page.close()
