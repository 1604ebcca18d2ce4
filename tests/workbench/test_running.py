"""The real command: its guards, its processes, and its page in Chromium."""

import json
import os
import re
import signal
import time
import tomllib

import pytest

from benches import SLOW, serving
from surebound import PassFail, Study, assess, example, load, plan
from surebound._views.assessment import claim
from surebound._views.plan import chance
from surebound._workbench import analyses
from surebound._workbench.server import _listener

CSV = "Acceptance tests;;;\nPart;Tests;Duds;Cost\nIgniter;60;1;2,5\nValve;120;0;1\n"
NAME = """<img src=x onerror=alert(1)>'</textarea>&amp;"""
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""
FOCUSED = "() => document.activeElement.ariaLabel ?? document.activeElement.innerText"
OVERFLOW = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbench")
    (folder / "slow.toml").write_text(SLOW)
    (folder / "numpy.py").write_text("raise SystemExit('a file of the folder was imported')")
    with serving(folder) as running:
        yield running
        if os.name == "posix":  # Ctrl-C, while it is at work. `serving` sees that nothing is left.
            set_to_work(running)
            os.killpg(running.process.pid, signal.SIGINT)
            assert running.process.wait(30) == 130


def set_to_work(server):
    (server.folder / "busy.toml").write_text(SLOW)
    request = json.dumps({"name": '["open", "busy.toml"]'})
    server.ask(f"/act?{server.query}", request, Origin=server.origin)
    for _ in range(600):
        if 'id="bound"' in server.ask(f"/?{server.query}&view=text")[2]:
            return
        time.sleep(0.1)
    pytest.fail("no bound came")


@pytest.fixture
def page(browser, server):
    page, complaints = browser.new_page(viewport={"width": 1024, "height": 768}), []
    page.set_default_timeout(60_000)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda r: r.url.startswith((server.origin, "data:")) or complaints.append(r))
    page.goto(f"{server.address}&view=start")
    yield page
    page.close()
    assert complaints == []


def settled(page):
    page.evaluate("queue")
    page.wait_for_selector("html:not(.stale, .asking) body:not([data-busy])")
    return page


def verdict(page):
    return " ".join(settled(page).inner_text(".finding h2").split())


def go(page, view):
    page.locator("#tabs").get_by_role("link", name=view).click()
    page.evaluate("queue")


def press(page, name):
    page.get_by_role("button", name=re.compile(f"^{name}")).first.click()
    page.evaluate("queue")


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def check_view(page):
    """It fits, and axe-core finds nothing serious."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    if not page.evaluate("'axe' in window"):
        page.evaluate(axe.axe_script)
    found = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    assert page.evaluate(OVERFLOW) == 0


def test_from_a_spreadsheet_to_the_report(page, server, run):
    check_view(page)
    page.evaluate(DROP, ["stage.csv", CSV])
    question = page.get_by_label("Which column holds the failures?")
    question.wait_for()
    check_view(page)
    question.focus()
    for key in ("ArrowDown", "D", "Enter"):  # The list opens, and "Duds" is chosen.
        page.keyboard.press(key)
    enter(page, "Required reliability", "98,5%")
    before = verdict(page)
    assert "not met" in before

    go(page, "Structure")
    assert "limiting" in page.get_by_role("checkbox", name="Igniter").get_attribute("aria-label")
    page.get_by_role("checkbox", name="Igniter").click()
    check_view(page)
    press(page, "Parallel")
    after = verdict(page)
    assert after.split()[-1] > before.split()[-1]
    assert "parallel(Igniter * 2)" in page.get_by_label("Expression").input_value()

    go(page, "Plan")
    passing = page.inner_text(".chance b")
    page.evaluate("document.querySelector('.working button')?.click()")  # No figure is needed.
    check_view(page)
    press(page, "Save")
    page.reload()
    assert (verdict(page), page.inner_text("#saved")) == (after, "Saved")
    file = server.folder / "stage.toml"
    assert run("assess", file).out.splitlines()[0] == page.inner_text(".finding p").strip()
    planned = plan(load(file))
    assert planned._summary().headline == page.inner_text("#outcome h2")
    assert passing == chance(planned.producer_risk)
    assert (server.folder / "stage.csv").read_text() == CSV

    with page.expect_download() as download:
        press(page, "Report")
    report = download.value.path().read_text(encoding="utf-8")
    assert download.value.suggested_filename == "stage-report.html"
    assert after.split()[-1] in report
    assert load(file)._origin.sources[0].sha256 in report


def test_the_keyboard_is_enough(page):
    def reach(name):
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate(FOCUSED).startswith(name):
                return
        pytest.fail(f"Tab never reaches {name}")

    def keys(*presses):
        for key in presses:
            page.keyboard.press(key)
        page.evaluate("queue")

    reach("New study")
    keys("Enter")
    for row in ("pump\t30\t1\t", "valve\t50\t0\t"):
        reach("Add a component")
        for character in row:
            page.keyboard.press("Tab" if character == "\t" else character)
        keys()
    in_series = verdict(page)
    reach("Structure")
    keys("Enter")
    reach("pump:")
    keys("Space", "ArrowRight", "Space", "p")
    assert page.get_by_label("Expression").input_value() == "parallel(pump, valve)"
    assert verdict(page) > in_series
    keys("Control+z")
    assert verdict(page) == in_series
    keys("Control+s")
    assert page.inner_text("#saved") == "Saved"


def test_names_stay_text_and_nothing_typed_is_lost(page):
    press(page, "New study")
    page.get_by_label("Add a component").evaluate(PASTE, f"{NAME}\t30\t1\r\nfan\tmany\t0\r\n")
    cell = page.get_by_label("Trials of fan", exact=True)
    assert cell.get_attribute("aria-invalid") == "true"
    assert "'many' is not a number" in page.inner_text(f"#{cell.get_attribute('aria-describedby')}")
    check_view(page)
    cell.fill("25")
    page.reload()
    page.wait_for_selector("#bound")
    assert cell.input_value() == "25"
    cell.fill("26")
    assert not page.is_visible("#bound")
    for view in ("Structure", "Verdict", "Text"):
        go(page, view)
        assert NAME in settled(page).text_content("main")
        assert page.locator("main img").count() == 0
    check_view(page)


def test_the_grid_takes_keys_and_clicks_as_a_spreadsheet_does(page):
    press(page, "New study")
    page.get_by_label("Add a component").click()
    for row in ("pump\t30\t1", "valve\t50\t0", "seal\t9\t0"):
        for character in row:
            page.keyboard.press("Tab" if character == "\t" else character)
        page.keyboard.press("Enter")
        page.evaluate("queue")
        assert page.evaluate(FOCUSED) == "Add a component"
    page.get_by_label("Trials of seal", exact=True).click()
    page.keyboard.type("12\n")
    page.get_by_label("Delete pump").dblclick(delay=150)
    go(page, "Text")
    assert tomllib.loads(page.input_value("textarea"))["components"] == {
        "valve": {"trials": 50, "failures": 0},
        "seal": {"trials": 12, "failures": 0},
    }


def test_typing_follows_its_row_and_overwrites_no_newer_text(page, server):
    def rewritten(*names):
        rows = "".join(f"{name} = {{ trials = 20, failures = 0 }}\n" for name in names)
        (server.folder / "moving.toml").write_text(f"[components]\n{rows}")
        page.evaluate("enqueue(refresh), queue")

    rewritten("pump", "valve")
    press(page, "moving.toml")
    page.get_by_label("Failures of valve", exact=True).fill("3")
    rewritten("valve", "seal", "pump")
    page.keyboard.press("Enter")
    press(page, "Save")
    saved = load(server.folder / "moving.toml").components
    assert [saved[name].failures for name in ("valve", "seal", "pump")] == [3, 0, 0]

    go(page, "Text")
    page.fill("textarea", "title = 'Mine'")
    rewritten("fan")
    page.keyboard.press("Control+Enter")
    assert "file has changed" in page.inner_text("#alerts:has(p)")
    assert page.input_value("textarea") == "title = 'Mine'"
    press(page, "Discard it")
    assert "fan" in page.input_value("textarea")


def test_the_other_views_answer_and_are_accessible(page):
    press(page, "programme-after-fix")
    check_view(page)
    go(page, "Log")
    enter(page, "Runs of entry 1", "3")
    check_view(page)
    go(page, "Plan")
    assert "The log has cost 65" in page.inner_text("#outcome:has(h2)")
    go(page, "One test")
    enter(page, "Reliability", "0.95")
    assert settled(page).inner_text("#outcome h2") == "Run 45 trials, with no failure."
    check_view(page)
    go(page, "Open")
    page.evaluate(DROP, ["fan.csv", "hours,failures\n5000,0"])
    enter(page, "Required reliability", "0.9")
    go(page, "Life")
    assert "life is 228.7 at" in page.inner_text("#outcome h2")


def test_a_slow_study_shows_a_first_bound_and_an_edit_cancels_it(page):
    press(page, "slow.toml")
    page.wait_for_selector("text=Tightening it")
    assert "(proved)" in page.inner_text(".finding p")
    assert page.evaluate(OVERFLOW) == 0
    go(page, "Structure")
    enter(page, "Expression", "c0")
    assert verdict(page).endswith(claim(assess(Study({"c0": PassFail(300, 0)}))))


def test_early_bounds_are_proved_and_the_last_is_the_commands(tmp_path):
    study = load(example("upper-stage", folder=tmp_path).files[0])
    early, (last,) = list(analyses.first_bounds(study, {})), analyses.verdict(study, {})
    assert (last.final, last.summary) == (True, assess(study)._summary())
    assert early
    for answer in early:
        assert (answer.final, answer.tone) == (False, "plain")
        assert re.fullmatch(r"Reliability is at least .*\(proved\).*", answer.summary.headline)
        assert answer.figure <= last.figure


@pytest.mark.parametrize("path", ["/", "/pulse", "/report", "/workbench.js", "/act", "/upload"])
def test_every_route_needs_the_token_the_host_and_the_origin(server, path):
    body = b"{}" if path in ("/act", "/upload") else None
    whole, own = f"{path}?{server.query}", {"Origin": server.origin}
    assert server.ask(whole, body, **own)[0] != 403
    for asked, headers in (
        (path, own),
        (whole[:-1], own),
        (f"{path}?token=%C3%A9", own),
        (whole, {"Host": f"rebound.invalid:{server.port}"}),
        (whole, {"Origin": "http://127.0.0.1:1"}),
        (whole, {"Origin": "null"}),
        *[(whole, {})] * bool(body),
    ):
        status, sent, text = server.ask(asked, body, **headers)
        assert status == 403
        assert server.query not in text
        assert "default-src 'none'" in sent["Content-Security-Policy"]
        assert "unsafe" not in sent["Content-Security-Policy"]


@pytest.mark.parametrize(("name", "megabytes"), [("a.toml", 10), ("a.xml", 50), ("a.csv", 200)])
def test_an_upload_over_the_readers_limit_is_refused(server, name, megabytes):
    path, size = f"/upload?{server.query}&name={name}", str(megabytes * 10**6 + 1)
    status, _, text = server.ask(path, b"", Origin=server.origin, Content_Length=size)
    assert (status, f"limit of {megabytes} MB" in text) == (413, True)
    assert not (server.folder / name).exists()


def test_an_upload_of_no_stated_size_is_counted(server):
    chunks = iter([b"#" * 10**6] * 10 + [b"#"])
    assert server.ask(f"/upload?{server.query}&name=b.toml", chunks, Origin=server.origin)[0] == 413


@pytest.mark.parametrize("request_", ["[", "[]", {"name": '["_draft"]'}, {"name": '["open"]'}])
def test_a_malformed_request_is_refused(server, request_):
    body = request_ if isinstance(request_, str) else json.dumps(request_)
    assert server.ask(f"/act?{server.query}", body, Origin=server.origin)[0] == 400


def test_it_listens_on_the_loopback_address_and_says_when_a_port_is_taken(server, run):
    with _listener(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"
    refused = run("workbench", "--port", server.port, "--no-browser")
    assert (refused.status, "--port" in refused.err) == (2, True)


def test_no_worker_outlives_a_killed_server(tmp_path):
    with serving(tmp_path) as server:
        set_to_work(server)
        server.process.kill()
        # Every worker holds the server's pipes, and this one's proof would take far longer.
        assert "Traceback" not in server.process.communicate(timeout=8)[1]


def test_notices_from_a_worker_name_the_controls(page):
    page.get_by_role("link", name="One test").click()
    assert "give its value under “A good item”" in settled(page).inner_text("#outcome")
    page.get_by_label("or MTBF", exact=True).fill("100")
    page.keyboard.press("Enter")
    assert "An MTBF and a reliability do not go together" in settled(page).inner_text("#outcome")
    page.get_by_label("or MTBF", exact=True).fill("")
    page.keyboard.press("Enter")
    settled(page)
