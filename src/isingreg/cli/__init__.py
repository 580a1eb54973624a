"""The `isingreg` command."""

import gc
import os
import sys
from collections.abc import Sequence

from isingreg.cli.parser import build_parser
from isingreg.messages import InputError, collect_notices

BAD_INPUT = 2
INTERRUPTED = 130
GARBAGE_THRESHOLD = 500_000


def run() -> None:
    """The entry point.

    Scanning the imports' many objects for garbage would take a fifth of the time.
    """
    gc.set_threshold(GARBAGE_THRESHOLD)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # names may not fit the terminal's encoding
    try:
        with collect_notices(quiet=True) as notices:
            from isingreg.cli import commands  # pandas takes a while, and --help needs none

            command = commands.fit if options.command == "fit" else commands.inspect
            summary = command(options, notices)
    except (InputError, OSError) as error:
        _print_notices(notices)
        print(f"isingreg: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("isingreg: interrupted. Earlier output is untouched.", file=sys.stderr)
        return INTERRUPTED
    _print_notices(notices)
    try:
        print(summary, flush=True)
    except BrokenPipeError:  # as after `| head`; Python would flush again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _print_notices(notices: list[str]) -> None:
    sys.stderr.writelines(f"Note: {text}\n" for text in notices)
