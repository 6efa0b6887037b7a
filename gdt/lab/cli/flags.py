"""The flags, in the groups that the commands share."""

from __future__ import annotations

from gdt.lab.cli.values import (
    Group,
    ends,
    fraction,
    integer,
    level,
    life,
    noise,
    number,
    numbers,
    one_of,
    start,
    switch,
    takes,
)

_EACH = {"action": "append"}  # may be repeated, as once for each stress

PARAMETERS: Group = "planning values, in place of a file", {
    "--alpha": takes("A", number, "the shape gained in one unit of time"),
    "--gamma": takes("G", number, "the logarithm of the mean wear in one unit of time"),
    "--life": takes("P=T", life, "twice, in place of those: a life, as in 10%%=3000", **_EACH),
    "--power": takes("B", number, "the power of time, for a curved path"),
    "--unit-spread": takes("S", fraction, "how much the units' rates differ, as in 0.2 or 20%%"),
    "--start-guess": takes("X", number, "the level expected at time 0, if the test estimates it"),
}  # fmt: skip

MODEL: Group = "the model and the lifetime", {
    "--model": one_of("auto", "fit the models that the data can support, and choose among them"),
    "--path": one_of("linear|power", "the mean path to fit (default: linear)"),
    "--units-differ": switch("give each unit its own rate, and fit their spread"),
    "--noise": takes("SD", noise, "the standard deviation of a reading's error, or 'estimate'"),
    "--link": one_of(
        "arrhenius|arrhenius-f|arrhenius-k|power|exponential",
        "how a stress acts; once for each. -f and -k are for unmarked Fahrenheit and kelvin",
    ) | _EACH,
    "--use": takes("LEVEL", number, "a stress's level in use; once for each", **_EACH),
    "--acceleration": takes(
        "C", number, "a stress's coefficient, eV for arrhenius; known, if there is a file", **_EACH
    ),
    "--stress-on": one_of("clock|size", "what stress multiplies: time (default), or the wear"),
    "--resolution": takes("R", number, "the step to which the gauge rounds"),
    "--threshold": takes("AMOUNT", number, "the wear from the start at which a unit fails"),
    "--fails-at": takes("LEVEL", level, "the reading at which a unit fails, or 80%% of the start"),
    "--quantile": takes("P", fraction, "the share failed by the life of interest (default: 0.1)"),
    "--time-unit": takes("UNIT", str, "that of all times, such as hours (default: the file's)"),
    "--require": takes("LIFE", number, "ask whether the life of interest is at least this"),
    "--level": takes("L", fraction, "the confidence of intervals and precisions (default: 0.95)"),
}  # fmt: skip

PROBLEM: Group = "prices and limits", {
    "--budget": takes("B", number, "the most to spend, in any currency"),
    "--unit-cost": takes("X", number, "the price of one test unit"),
    "--inspection-cost": takes("X", number, "the price of inspecting one unit once"),
    "--time-cost": takes("X", number, "the price of running the test for one unit of time"),
    "--visit-cost": takes("X", number, "the price of each time at which any units are read"),
    "--time-step": takes("STEP", number, "inspect only at multiples of this, such as 24 or 168"),
    "--min-interval": takes("DT", number, "the shortest wait between inspections"),
    "--max-units": takes("N", integer, "the places in the chamber"),
    "--max-duration": takes("T", number, "the longest that the test may run"),
    "--criterion": one_of("D|A|V", "what to minimise (default: V with a threshold, else D)"),
    "--schedule": one_of("periodic|aperiodic", "equal intervals, or free (default: aperiodic)"),
}  # fmt: skip

KIND: Group = "accelerated and destructive tests", {
    "--stress-range": takes("LOW,HIGH", ends, "the levels allowed; once for each stress", **_EACH),
    "--max-chambers": takes("N", integer, "the levels that can run at once; 1 steps the stress"),
    "--chamber-cost": takes("X", number, "the price of each chamber"),
    "--destructive": switch("a reading destroys the unit (implied by a destructive pilot)"),
    "--compromise": switch("add a middle time and level, to check the path and the link"),
}  # fmt: skip

UNSURE: Group = "unsure parameters", {
    "--on-average": switch("plan for the best average over the pilot's uncertainty"),
    "--worst-case": switch("plan for the worst case over the pilot's intervals"),
    "--alpha-range": takes("LOW,HIGH", ends, "plan for the worst case over this range of alpha"),
    "--gamma-range": takes("LOW,HIGH", ends, "the same for gamma"),
    "--power-range": takes("LOW,HIGH", ends, "the same for the power"),
    "--unit-spread-range": takes("LOW,HIGH", ends, "the same for the units' spread"),
    "--acceleration-range": takes("LOW,HIGH", ends, "the same for each acceleration", **_EACH),
}  # fmt: skip

BUDGETS: Group = "what precision costs", {
    "--precision": takes("P", fraction, "find the cheapest plan within +/- P, as in 0.1 or 10%%"),
    "--chance": takes("P", fraction, "find the cheapest plan with this chance to pass --require"),
    "--curve": switch("list the precision for budgets from a quarter to four times this one"),
    "--budgets": takes("B1,B2,...", numbers, "list the precision for these budgets"),
    "--curve-plot": takes("FILE", str, "save the curve as .png, .svg or .pdf"),
}  # fmt: skip

DESIGN: Group = "your design", {
    "--units": takes("N", integer, "the number of units, split equally among any groups"),
    "--times": takes("T1,T2,...", numbers, "the inspection times"),
    "--stress-levels": takes("L1,L2,...", numbers, "each chamber's level; once a stress", **_EACH),
    "--step-at": takes("T1,...", numbers, "in one chamber, when to go to each next level"),
}  # fmt: skip

RUNNING: Group = "trying and running the design", {
    "--simulate": takes("RUNS", integer, "simulate the test so many times, and refit each run"),
    "--rounded": switch("round the simulated readings to the resolution, as a gauge does"),
    "--begin": takes("DATE", str, "add dates, from 2027-01-04 or 2027-01-04T09:00"),
    "--csv": takes("FILE", str, "save the schedule, with an empty column for each unit"),
    "--labels": takes("A,B,...", lambda text: text.split(","), "the units' names in that file"),
}  # fmt: skip

OUTPUT: Group = "output", {
    "--json": switch("print one JSON object in place of the text"),
    "--plot": takes("FILE", str, "save a picture as .png, .svg or .pdf"),
    "--report": takes("FILE.html", str, "save a page to hand over, which needs no network"),
    "--overwrite": switch("replace files that exist"),
    "--seed": takes("N", integer, "the seed of any simulation (default: 0)"),
}  # fmt: skip

# The options of `gdt.read_readings`.
READING: Group = "reading the file", {
    "--start": takes("X", start, "the level at time 0, 'first' (reading) or 'estimate'"),
    "--layout": one_of("long|across|down|destructive", "how the table lies (default: detected)"),
    "--unit-column": takes("NAME", str, "the column of units' names, by name or position"),
    "--time-column": takes("NAME", str, "the column of times or dates"),
    "--value-column": takes("NAME", str, "the column of readings"),
    "--stress": takes("COLUMN", str, "a column of stress levels; up to two", **_EACH),
    "--header-row": takes("N", integer, "the row of the column names; 0 if there is none"),
    "--sheet": takes("NAME", str, "the workbook's sheet, by name or position"),
    "--where": takes("COLUMN=VALUE", str, "keep one group's rows; repeatable", **_EACH),
    "--select": takes("UNITS", str, "keep these units, as in 1-12 or A,B,D"),
    "--leave-out": takes("UNIT[=TIME]", str, "drop a unit or one reading; repeatable", **_EACH),
    "--pool": switch("treat groups, such as batches, as one population"),
    "--direction": one_of("rising|falling", "how wear moves the readings (default: detected)"),
    "--increments": switch("each value is the wear since the reading before, not the total"),
    "--scale": one_of("linear|log", "log if the readings fade or grow exponentially"),
    "--reversals": one_of("refuse|drop", "refuse readings that go back (default), or drop them"),
    "--missing": takes("MARK", str, "text for a missed inspection; repeatable", **_EACH),
    "--encoding": takes("NAME", str, "that of a file that is not Unicode, such as cp1251"),
    "--decimal": one_of("point|comma", "the decimal mark, for cells like 1,250"),
    "--date-order": one_of("dmy|mdy|ymd", "the order in dates like 01/02/2024 or 24-01-13"),
    "--date-unit": one_of(
        "seconds|minutes|hours|days|weeks|months|years", "for dates (default: hours)"
    ),
    "--start-date": takes("DATE", str, "the date of time 0 (default: each unit's first date)"),
    "--start-time": takes("TIME", str, "start from this time or date, as after a burn-in"),
    "--replaced-at": takes("TIMES", str, "start new units here: 40000, or FL=40000,FR=50000"),
}  # fmt: skip

GROUPS: dict[str, list[Group]] = {
    "fit": [MODEL, OUTPUT, READING],
    "plan": [PARAMETERS, MODEL, PROBLEM, KIND, BUDGETS, UNSURE, RUNNING, OUTPUT, READING],
    "evaluate": [DESIGN, PARAMETERS, MODEL, PROBLEM, KIND, UNSURE, RUNNING, OUTPUT, READING],
}


def name_of(flag: str) -> str:
    """Return a flag's name in Python."""
    return flag[2:].replace("-", "_")


# Every flag, under that name.
FLAGS = {
    name_of(f): how for each in GROUPS.values() for _, flags in each for f, how in flags.items()
}
