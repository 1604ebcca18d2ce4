"""The words that tables use for headings, outcomes, units of time and totals."""

from unicodedata import normalize


def folded(text: str) -> str:
    """The form in which words are compared: no case, one Unicode form, single spaces."""
    return " ".join(normalize("NFKC", normalize("NFKC", text).casefold()).split())


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


def _meanings(**groups: str) -> dict[str, str]:
    return {word: meaning for meaning, text in groups.items() for word in _words(text)}


# What a column holds, by its heading.
HEADINGS = _meanings(
    component="""component, components, component name, component type, part, parts, part name,
        part type, item, items, item name, element, elements, element name, basic event, элемент,
        элементы, компонент, изделие, деталь, узел, агрегат, наименование элемента""",
    stage="stage, stage name, stage no, stage number, phase, test stage, этап, стадия, номер этапа",
    trials="""trials, n, tests, demands, samples, sample size, tested, units tested, attempts,
        runs, испытаний, испытания, испытано, опытов""",
    failures="""failures, failed, failure, fail, fails, defects, defective, defectives,
        units failed, nok, отказов, отказы, отказ, отказал, отказало, дефектов""",
    successes="""successes, success, successful, passed, passes, pass, ok, survived, units passed,
        успехов, успехи, успех, успешных, успешно""",
    exposure="""exposure, hours, hrs, minutes, days, cycles, time, duration, test time, run time,
        running time, time on test, test duration, test hours, run hours, running hours,
        operating hours, наработка, суммарная наработка, время, время работы, время испытаний,
        часы, часов, циклы, циклов""",
    outcome="""outcome, result, results, test result, test outcome, status, state, verdict,
        pass fail, ok nok, censored, suspended, running, still running, результат, исход,
        состояние, статус, результат испытания""",
    count="""count, quantity, qty, units, number of units, frequency, number in state,
        occurrences, repeats, repetitions, количество, кол во, штук""",
    operating_time="operating time",
    cost="cost, стоимость",
    time_unit="unit, time unit, time units, unit of time, uom, ед изм, единица, единица измерения",
    serial="serial, serial no, serial number, sn, unit id, unit no, заводской номер, зав no",
)
# The other two only serve to check the running times.
ROLES = tuple(r for r in dict.fromkeys(HEADINGS.values()) if r not in ("time_unit", "serial"))
COUNTS = ("trials", "failures", "successes", "count")

# Headings that take a role only where no better one does.
FALLBACKS = {
    "component": _words("name, event, subsystem, device, наименование, название"),
    "exposure": _words(
        """time to failure, hours to failure, cycles to failure, ttf, hours run, time in service,
        наработка до отказа"""
    ),
    "trials": _words("total, всего"),
    "stage": _words("name, build, period, month, наименование, название"),
}
PART_NUMBERS = _words("part no, part number, part #, part id, component id, p n, pn")
# "Number of failures" is "failures".
QUANTITY_WORDS = _words(
    """number, no, num, n, #, of, total, count, qty, quantity, количество, кол, во, число, всего,
    из, них"""
)
# Under these headings a 1 or a "yes" may be the outcome of one trial or unit.
YES_OR_NO_HEADINGS = _words(
    "failed, failure, fail, отказ, отказал, passed, pass, success, ok, survived, успех, успешно"
)
# These count like rows. A "quantity" may as well be the size of a lot, of which one failed.
REPEAT_HEADINGS = _words("count, frequency, number in state, occurrences, repeats, repetitions")
# Beside a running time these count like units. "Demands" or "tests" may be those of one unit.
UNIT_COUNT_HEADINGS = _words("n, samples, sample size, units tested")
# What may follow the heading of a count: nothing, or a word for pieces.
PIECES = _words(", pcs, pc, pieces, ea, each, units, items, n, no, #, qty, count, шт, штук, ед")
RUNNING_HEADINGS = _words("censored, suspended, running, still running")
# These may as well be the time of day, or how long a one-shot trial took.
VAGUE_TIME_HEADINGS = _words("time, время, duration")

PASS, FAIL, RUNNING = "passed", "failed", "running"
TICKS = dict.fromkeys("✓✔☑✅", PASS) | dict.fromkeys("✗✘✕✖×❌", FAIL)
OUTCOMES = TICKS | _meanings(
    passed="""pass, passed, p, ok, success, successful, s, good, go, survived, успех, успешно,
        годен, норма, исправен, ок""",
    failed="""fail, failed, f, nok, not ok, ng, failure, bad, no go, no-go, nogo, defective, отказ,
        отказал, неудача, брак, не годен, неисправен""",
    running="""running, still running, working, operating, suspended, suspension, censored,
        right censored, работает, в работе, цензурировано, приостановлено""",
)
YES = _words("1, yes, y, true, да, истина")
NO = _words("0, no, n, false, нет, ложь")

TIME_UNITS = _meanings(
    milliseconds="ms, milliseconds, мс",
    seconds="s, sec, secs, second, seconds, с, сек",
    minutes="min, mins, minute, minutes, мин, минут, минуты",
    hours="h, hr, hrs, hour, hours, ч, час, часа, часы, часов",
    days="d, day, days, сут, суток, дн, дни, дней",
    weeks="wk, week, weeks, нед",
    months="month, months, мес",
    years="y, yr, yrs, year, years, год, года, лет",
    cycles="cycle, cycles, cyc, цикл, цикла, циклы, циклов",
    kilometres="km, км",
    miles="mi, miles",
)

TOTALS = _words(
    """total, totals, grand total, subtotal, sub-total, sum, overall, итого, итог, всего, сумма,
    общий итог, all components, total all, total tests, gesamt, summe"""
)
