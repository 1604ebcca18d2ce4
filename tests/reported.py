"""Studies and programmes that strain a page, and a reader of the page's words."""

import re
from html.parser import HTMLParser

from surebound import Known, LogEntry, Network, PassFail, Programme, Study, TestType, TimeOnTest

LONG = "Клапан_отсечной_магистрали_окислителя_второй_ступени_с_электроприводом"
SCRIPT = '</svg><script>console.error("ran")</script><img src=x>'


def awkward_names():
    components = {
        LONG: PassFail(20, 0),
        "Насос основной": TimeOnTest(500, 0),
        "=SUM(A1)": PassFail(30, 0),
        "W" * 90: Known(0.999),
        SCRIPT: PassFail(60, 0),
        "$x^$ & 制御": PassFail(80, 0),
    }
    return Study(
        components,
        f"series({LONG}, parallel('<b>feed' * 3), k_of_n(7, '=SUM(A1)' * 12), {'W' * 90}, bus)",
        blocks={"<b>feed": "series('Насос основной', '$x^$ & 制御')"},
        networks={"bus": Network([["in", "<i>", SCRIPT], ["<i>", "out", LONG]])},
        title=f"</title>{SCRIPT} Двигательная установка разгонного блока",
        reliability=0.95,
        mission_time=3,
    )


def hundred_components():
    components = {f"part_{i}": PassFail(200 if i == 50 else 500 + i, 0) for i in range(100)}
    pattern = (
        "series({}, parallel({}, {}), k_of_n(2, {}, {}, {}), parallel({}, series({}, {}, {})))"
    )
    blocks = {
        f"subsystem_{j}": pattern.format(*(f"part_{10 * j + i}" for i in range(10)))
        for j in range(10)
    }
    return Study(components, f"series({', '.join(blocks)})", blocks=blocks, reliability=0.98)


def awkward_programme():
    """Eleven parameters and eight types, with a requirement that no plan can reach."""
    names = [SCRIPT, *(f"параметр_изделия_номер_{i}" for i in range(10))]
    types = {f"<u>испытание_{j}": TestType(1 + j, 0.3, names[j : j + 4]) for j in range(8)}
    log = [LogEntry("<u>испытание_0", 5, failures={SCRIPT: 1}, fixed=True)]
    return Programme(types, reliability=0.99, log=log, title=SCRIPT)


class Read(HTMLParser):
    """A page's `words`, the `tags` that it uses, and its `headings`."""

    def __init__(self, html):
        super().__init__()
        self.words, self.tags = "", set()
        self.headings = re.findall(r"<h2>(?:<span.*?</span>)?(.*?)</h2>", html)
        self.feed(re.sub(r"<style>.*?</style>", "", html, flags=re.DOTALL))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.words += " " * (tag != "wbr")

    def handle_data(self, data):
        self.words += data
