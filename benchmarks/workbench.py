"""The workbench in Chromium: from Enter in a cell until the page shows the bound."""

import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from benches import SLOW, serving
from conftest import CHROMIUM_FLAGS
from surebound import example

HEADINGS = ("Study", "First bound, median", "Final bound, median", "Final bound, slowest")
_EDITS = 10
# Types a number and presses Enter. Gives the seconds to the first bound, and to the last.
_EDIT = """async ([text, patience]) => {
  const cell = document.querySelector("[aria-label^='Cost of a test of']");
  cell.value = text;
  cell.dispatchEvent(new Event("input", { bubbles: true }));
  const start = performance.now();
  cell.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  const until = async (selector) => {
    while (!document.querySelector(selector) && performance.now() < start + patience)
      await new Promise((go) => setTimeout(go, 5));
    return (performance.now() - start) / 1000;
  };
  const fresh = "html:not(.stale) body";
  return [await until(`${fresh} #bound`), await until(`${fresh}:not([data-busy]) #bound`)];
}"""


def rows(options: object) -> Iterator[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        folder = Path(name)
        example("five-elements", folder=folder)
        (folder / "slow.toml").write_text(SLOW)
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=CHROMIUM_FLAGS,
            chromium_sandbox=os.geteuid() != 0,
        )
        for what, file, cancels, edits in (
            ("five-elements", "five-elements.toml", 0, _EDITS),
            ("The same, straight after three cancelled edits", "five-elements.toml", 3, _EDITS),
            ("A series of 50, with 49 failures", "slow.toml", 0, 3),
        ):
            with serving(folder, file) as server:
                page = browser.new_page()
                page.goto(f"{server.address}&view=results")
                page.wait_for_selector("#bound")
                time.sleep(1)
                times = []
                for edit in range(edits):
                    for cancelled in range(cancels):
                        page.evaluate(_EDIT, [f"{edit}.{cancelled + 1}", 100])
                    times.append(page.evaluate(_EDIT, [str(100 + edit), 90_000]))
                page.close()
            first, last = zip(*times, strict=True)
            figures = statistics.median(first), statistics.median(last), max(last)
            yield what, *(f"{seconds:.2f} s" for seconds in figures)
        browser.close()
