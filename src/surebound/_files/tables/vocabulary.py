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
)
# A time_unit only serves to check the running times.
ROLES = (
    *(r for r in dict.fromkeys(HEADINGS.values()) if r != "time_unit"),
    "unit",
    "start",
    "inspected",
)
COUNTS = ("trials", "failures", "successes", "count", "inspected")

# Headings that take a role only where no better one does.
FALLBACKS = {
    "component": _words("name, event, subsystem, device, наименование, название"),
    "exposure": _words(
        """time to failure, hours to failure, cycles to failure, ttf, hours run, time in service,
        наработка до отказа"""
    ),
    "trials": _words("total, всего"),
    "failures": _words(
        """failures, failure, failed, fails, events, event, repairs, replacements, replaced, faults,
        breakdowns, cracked, cracks, broken, dead, deaths, rejected, rejects, leaks, leaking,
        failed units, failing, found failed, отказов"""
    ),
    "inspected": _words(
        """inspected, examined, checked, sampled, surveyed, units inspected, inspected units,
        осмотрено, проверено"""
    ),
    "stage": _words("name, build, period, month, наименование, название"),
}
PART_NUMBERS = _words("part no, part number, part #, part id, component id, p n, pn")
# The units still under watch at each age: the same ones from row to row.
AT_RISK = _words("at risk, risk, atrisk, units at risk, entering, entered")
# Headings of an outcome where nothing else tells of failures, by what a 1 or a "yes" means.
FLAGS = _meanings(
    failed="""event, event observed, observed, event flag, event indicator, is failed, has failed,
        is failure, failure flag, fail flag, failed flag, failure indicator, died, death""",
    running="is censored, right censored, censored flag, is suspended, suspension, runout, run out",
    unclear="""cens, censor, censoring, censor code, censor flag, censor indicator, censoring flag,
        censoring indicator, censoring status, censoring type, censor type, delta, event type,
        event code, status code, failure status""",
)
MODE_HEADINGS = _words(
    "mode, failure mode, mode of failure, cause, failure cause, cause of failure, failure type"
)

# A unit's identity is headed by one of these nouns, or by any but a label's with a word like "ID".
ID_WORDS = _words("id, no, nr, num, number, #, serial, sn, tag, code, name, номер")
UNIT_NOUNS = _words(
    """unit, engine, vehicle, asset, machine, system, sys, equipment, device, specimen, sample,
    article, subject, uut, dut, vin, registration, tail, aircraft, airplane, plane, car, truck, bus,
    tractor, train, locomotive, loco, ship, vessel, hull, turbine, generator, transformer, pump,
    compressor, motor, gearbox, drive, disk, server, robot, заводской, зав, борт, машина, образец"""
)
# These name one article. A "system" or an "item no" may as well name the design.
ARTICLE_WORDS = _words(
    "serial, sn, s, unit, article, specimen, sample, uut, dut, заводской, образец"
)
LOT_WORDS = _words("lot, lots, batch, production, manufacturing, партия, партии")
LABEL_WORDS = _words(
    """test, trial, run, lot, batch, row, rownames, line, record, entry, index, seq, obs, ref,
    event, failure, fault, repair, inspection, order, job, ticket, report, part, p, drawing, rig,
    bench, station, site, plant, lab, chamber, operator, inspector, technician, customer, supplier,
    stage, phase, build, group, model, type, mode, date, timestamp, year, quarter, month, week, day,
    period, shift, flight, mission, note, notes, remark, remarks, comment, comments, дата, партия,
    примечание"""
)
# These may divide a table with no component column into different components.
KIND_WORDS = _words("type, model, kind, class, category, product, assembly, module, description")

# A running time may be headed by any of these words, with qualifiers, units and a unit's noun.
TIME_WORDS = _words(
    """time, times, age, life, lifetime, hours, hrs, minutes, seconds, days, weeks, months, years,
    cycles, kilocycles, megacycles, km, kms, kilometres, kilometers, miles, mileage, distance,
    odometer, odo, hourmeter, usage, landings, revolutions, operations, actuations, runtime,
    uptime, t, ttf, tbf, наработка, пробег, возраст"""
)
TIME_QUALIFIERS = _words(
    """in, on, at, of, or, the, total, number, no, run, running, operating, operation, service,
    test, flight, flying, power, failure, failures, fail, failed, f, censoring, suspension, state,
    event, survival, observed, observation, inspection, repair, removal, new, since, last,
    accumulated, current, bound, driven"""
)
# The words that say which time it is. Where a heading has several, the first kind here holds.
TIME_KINDS = _meanings(
    gap="between, tbf, gap, interarrival",
    lower="lower, left, l",
    upper="upper, right, u, r",
    start="start, tstart, begin, entry, from, initial, install, installation, installed",
    end="stop, tstop, end, exit, to, final",
    cumulative="cumulative, cum, cumul",
    meter="odometer, odo, hourmeter, meter, reading",
)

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
UNIT_COUNT_HEADINGS = _words("n, samples, sample size, tested, units tested")
# What may follow the heading of a count: nothing, or a word for pieces.
PIECES = _words(", pcs, pc, pieces, ea, each, units, items, n, no, #, qty, count, шт, штук, ед")
RUNNING_HEADINGS = _words("censored, suspended, running, still running")
# These may as well be the time of day, or how long a one-shot trial took.
VAGUE_TIME_HEADINGS = _words("time, время, duration")

PASS, FAIL, RUNNING = "passed", "failed", "running"
FOUND = "found"  # Found failed, at some time before the inspection.
STARTED = "started"  # The watch on a unit begins.
TICKS = dict.fromkeys("✓✔☑✅", PASS) | dict.fromkeys("✗✘✕✖×❌", FAIL)
OUTCOMES = TICKS | _meanings(
    passed="""pass, passed, p, ok, success, successful, s, good, go, survived, успех, успешно,
        годен, норма, исправен, ок""",
    failed="""fail, failed, f, nok, not ok, ng, failure, bad, no go, no-go, nogo, defective, отказ,
        отказал, неудача, брак, не годен, неисправен""",
    running="""running, still running, working, operating, suspended, suspension, censored,
        right censored, работает, в работе, цензурировано, приостановлено""",
)
# The further outcomes of life data and repair histories, which are too common as words to be
# looked for in other columns.
EVENTS = _meanings(
    failed="""repair, repaired, replacement, replaced, breakdown, fault, broken, cracked, dead,
        died, death, event, exact, uncensored""",
    running="""c, censor, right, right-censored, end, end of observation, end of test, end of study,
        alive, in service, survivor, surviving, unfailed, not failed, no failure, runout,
        run-out""",
    found="""left, left censored, left-censored, interval, interval censored, interval-censored""",
    started="start, begin, entry, installed",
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
    kilocycles="kilocycles",
    megacycles="megacycles",
    kilometres="km, kms, kilometres, kilometers, км",
    miles="mi, miles",
)

TOTALS = _words(
    """total, totals, grand total, subtotal, sub-total, sum, overall, итого, итог, всего, сумма,
    общий итог, all components, total all, total tests, gesamt, summe"""
)
