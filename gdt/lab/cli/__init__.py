"""The `gdt` command. Nothing heavy is imported until the arguments have been understood."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from gdt.display import Summary
from gdt.lab.cli.output import as_flags, as_json, as_text
from gdt.lab.cli.parser import UsageError, parse
from gdt.progress import working

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code: 1 for a refusal, 2 for wrong usage."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        # Each result lists its own warnings.
        with warnings.catch_warnings(action="ignore"):
            text, asides = run(arguments)
        for aside in asides:
            print(f"gdt: {aside}", file=sys.stderr)
        print(text, flush=True)
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    except UsageError as error:
        return _fail(str(error), 2)
    except BrokenPipeError:
        # Python flushes once more on exit, which would print a second error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError) as error:
        return _fail(as_flags(error), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        return _fail(f"The calculation failed ({cause}); check the sizes of the inputs.", 1)
    return 0


def run(arguments: Namespace) -> tuple[str, list[str]]:
    """Answer, and save any files. Return the output, and lines for standard error."""
    task = f"gdt {arguments.command}"
    with working(task):
        from gdt.lab.cli import commands
        from gdt.lab.cli.saving import check_targets
        from gdt.lab.question import Question
        from gdt.lab.reports.files import save_all

        check_targets(arguments)
        files = [sys.stdin.buffer if file == "-" else file for file in arguments.files]
        asked = Question(vars(arguments) | {"file": files or None})
        unsaid = readings = asked.readings
    # A person can check how the file was read while it is fitted. A pipe gets all or nothing.
    if readings and not arguments.json and sys.stdout.isatty():
        print(as_text([readings]), end="\n\n", flush=True)
        unsaid = None
    with working(task):
        answer = getattr(commands, arguments.command)(asked)
        commands.add_page(asked, answer)
        if arguments.json:
            output = as_json({**answer.keys, "readings": readings and readings.to_dict()})
        else:
            saved = answer.files and Summary("Files", [("saved", path) for path in answer.files])
            output = as_text(filter(None, [unsaid, *answer.blocks, saved])), []
        save_all(answer.files, overwrite=arguments.overwrite)
    return output


def _fail(message: str, code: int) -> int:
    print(f"gdt: {message}", file=sys.stderr)
    return code
