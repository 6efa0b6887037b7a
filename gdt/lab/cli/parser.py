"""The command line's grammar, its help, and the flags that need or exclude one another."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

from gdt.lab.cli.flags import GROUPS, PARAMETERS, READING, UNSURE, name_of

PRICES = ("--unit-cost", "--inspection-cost", "--time-cost")
RANGES = [flag for flag in UNSURE[1] if flag.endswith("-range")]
_PRICED = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"

SUMMARIES = {
    "fit": "fit a gamma process to pilot readings, and check the fit",
    "plan": "find the best whole-number plan for a budget, or the cheapest for a precision",
    "evaluate": "score your own design, and compare it with the best plan",
}
USAGES = {
    "fit": "gdt fit FILE [FILE ...] [options]",
    "plan": "gdt plan (FILE ... | --life P=T --life P=T | --alpha A --gamma G)\n"
    "         (--budget B | --precision P | --require LIFE --chance P)\n"
    "         --unit-cost X --inspection-cost X --time-cost X --min-interval DT [options]",
    "evaluate": "gdt evaluate (FILE ... | --life P=T --life P=T | --alpha A --gamma G)\n"
    "         --units N --times T1,T2,... [options]",
}
_LISTS = "join a list with commas and no spaces"
EXAMPLES = {
    "fit": [
        "gdt fit pilot.csv --fails-at 80 --model auto",
        "gdt fit pilot.csv --select 1-6 --path power --plot fit.png",
        "gdt fit pilot.csv --fails-at 80 --units-differ --level 0.9",
        "gdt fit ovens.csv --threshold 10 --stress DegreesC --link arrhenius --use 40",
    ],
    "plan": [
        f"gdt plan pilot.csv --fails-at 80 --budget 6000 --csv schedule.csv \\\n      {_PRICED}",
        f"gdt plan --life 10%=3000 --life 50%=4000 --require 2500 --chance 90% \\\n      {_PRICED}",
        f"gdt plan --alpha 0.03 --gamma -5.3 --threshold 20 --precision 10% \\\n      {_PRICED}",
    ],
    "evaluate": [
        f"gdt evaluate pilot.csv --fails-at 80 --units 20 --times 168,500,1000 \\\n      {_PRICED}",
    ],
}


class UsageError(Exception):
    """The flags do not make a question."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{' '.join(message.split())}. See {self.prog} --help.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"gdt {version('gamma-degradation-tests')}")
        parser.exit()


def build() -> argparse.ArgumentParser:
    """Return the parser of `gdt` and its commands."""

    def settings(examples: list[str]) -> dict[str, Any]:
        return {
            "epilog": "examples:\n" + "\n".join(f"  {example}" for example in examples),
            "formatter_class": argparse.RawDescriptionHelpFormatter,
            "allow_abbrev": False,
        }

    parser = _Parser(
        prog="gdt",
        description="Plan a gamma degradation test: how many units, how often and for how long.",
        **settings([examples[0] for examples in EXAMPLES.values()]),
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="fit|plan|evaluate", required=True)
    for name, summary in SUMMARIES.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.\nTimes are in the pilot's unit, or --time-unit.",
            usage=USAGES[name],
            **settings(EXAMPLES[name]),
        )
        command.add_argument(
            "file",
            metavar="FILE",
            nargs=None if name == "fit" else "?",
            help="readings, in one file or more: CSV, TSV, text, xlsx, xls or ods; - for stdin",
        )
        for title, flags in GROUPS[name]:
            group = command.add_argument_group(title)
            for flag, details in flags.items():
                group.add_argument(flag, **details)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the checked arguments."""
    words: list[str] = []
    for word in argv:
        # argparse would take -2e-3 or -2.3,-1.9 for a flag.
        if words and re.fullmatch(r"--[a-z-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    arguments, unknown = build().parse_known_args(words)
    arguments.typed = shlex.join(["gdt", *argv])
    arguments.files = [] if arguments.file is None else [arguments.file]
    while arguments.files and unknown and _names_a_file(unknown[0]):
        arguments.files.append(unknown.pop(0))
    try:
        if unknown and re.fullmatch(r"[\d.,]+", unknown[0]):
            raise UsageError(f"{unknown[0]} belongs to no flag; {_LISTS}")
        if unknown:
            known = [flag for _, flags in GROUPS[arguments.command] for flag in flags]
            close = get_close_matches(unknown[0].split("=")[0], known, n=1, cutoff=0.7)
            raise UsageError(f"{unknown[0]!r} is unknown" + "".join(f"; try {c}" for c in close))
        _check(arguments)
    except UsageError as error:
        raise UsageError(f"{error}. See gdt {arguments.command} --help.") from None
    return arguments


def _names_a_file(word: str) -> bool:
    """Tell a further FILE from a mistyped flag, and from the stray end of a list."""
    if word.startswith("-"):
        return word == "-"
    return os.path.exists(word) or bool(re.search(r"\.[a-zA-Z]\w*$", word))


def _check(arguments: argparse.Namespace) -> None:
    def given(*flags: str) -> list[str]:
        values = [getattr(arguments, name_of(flag), None) for flag in flags]
        return [f for f, v in zip(flags, values, strict=True) if v is not None and v is not False]

    def need(who: str, *flags: str) -> None:
        if lacking := [flag for flag in flags if not given(flag)]:
            raise UsageError(f"{who} needs {', '.join(lacking)}")

    def need_any(flags: Sequence[str], *choices: str) -> None:
        if given(*flags) and not given(*choices):
            raise UsageError(f"{given(*flags)[0]} needs {' or '.join(choices)}")

    def apart(these: Sequence[str], those: Sequence[str]) -> None:
        if given(*these) and given(*those):
            raise UsageError(f"Give {given(*these)[0]} or {given(*those)[0]}, not both")

    apart(["--threshold"], ["--fails-at"])
    apart(["--on-average"], ["--worst-case", *RANGES])
    of_life = ["--quantile", "--precision", "--curve", "--budgets", "--curve-plot"]
    if not given("--life"):  # lives need no threshold: wear is counted in units of it
        need_any([*of_life, "--require"], "--threshold", "--fails-at")
    need_any(["--chance"], "--require")
    apart(["--chance"], ["--precision"])
    apart(["--life"], ["--alpha", "--gamma", "--alpha-range", "--gamma-range"])
    need_any(["--labels"], "--csv")
    need_any(["--rounded"], "--simulate")
    need_any(["--rounded"], "--resolution")
    has_life = given("--threshold", "--fails-at", "--life")
    if getattr(arguments, "criterion", None) == "V" and not has_life:
        raise UsageError("--criterion V needs --threshold or --fails-at")

    if arguments.file is not None:
        if typed := given(*PARAMETERS[1]):
            if re.fullmatch(r"[\d.,]+", arguments.file):
                raise UsageError(f"{arguments.file} belongs to no flag; {_LISTS}")
            fitted_by = {
                "--power": "--path power",
                "--unit-spread": "--units-differ",
                "--start-guess": "--start estimate",
            }
            instead = f"; {fitted_by[typed[0]]} fits it" if typed[0] in fitted_by else ""
            raise UsageError(f"Give FILE or {typed[0]}, not both{instead}")
    else:
        if not given("--life"):
            need("Without a FILE of pilot readings or two of --life, this", "--alpha", "--gamma")
        of_file = [flag for flag in READING[1] if flag != "--start"]
        if idle := given(
            *of_file, "--model", "--on-average", *([] if given(*RANGES) else ["--worst-case"])
        ):
            raise UsageError(f"{idle[0]} needs a FILE of pilot readings")
        if arguments.path and (arguments.path == "power") != bool(given("--power")):
            raise UsageError("Without a FILE, a curved path is given by --power")
        if given("--units-differ") and not given("--unit-spread"):
            raise UsageError("Without a FILE, units that differ are given by --unit-spread")
        need_any(["--link", "--use", "--stress-on", "--stress-range"], "--acceleration")
        if given("--acceleration"):
            need("--acceleration", "--link", "--use")
        if given("--start-guess"):
            if arguments.start not in (None, "estimate"):
                raise UsageError("Give a known --start or --start-guess, not both")
        elif given("--fails-at") and not isinstance(arguments.start, float):
            flag = "--start-guess" if arguments.start == "estimate" else "--start"
            raise UsageError(f"Without a FILE, --fails-at needs the level at time 0 as {flag}")

    # With a known acceleration, a plan keeps by default to the pilot's levels.
    as_piloted = arguments.command == "plan" and arguments.file and given("--acceleration")
    if given("--acceleration", "--stress") and arguments.command != "fit" and not as_piloted:
        need(
            "An accelerated test",
            "--stress-range" if arguments.command == "plan" else "--stress-levels",
        )
    need_any(["--step-at"], "--stress-levels")
    apart(["--step-at"], ["--destructive"])
    if arguments.command == "plan":
        budget = [] if given("--precision", "--chance") else ["--budget"]
        need("A plan", *budget, *PRICES, "--min-interval")
    if arguments.command == "evaluate":
        need("A design", "--units", "--times")
        of_plan = ["--visit-cost", "--chamber-cost", "--budget", "--schedule", *UNSURE[1]]
        if priced := given(*PRICES, *of_plan):
            need(priced[0], *PRICES)
