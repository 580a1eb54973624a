"""The `isingreg` command."""

import argparse
import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from isingreg import __version__
from isingreg.messages import InputError, about, collect_notices

BAD_INPUT = 2
INTERRUPTED = 130
GARBAGE_THRESHOLD = 500_000


def _assignment(text: str) -> tuple[str, str]:
    """NAME=VALUE. Both may hold "=", so a split that gives an existing file comes first."""
    splits = [(text[:at], text[at + 1 :]) for at in range(1, len(text) - 1) if text[at] == "="]
    if not splits:
        raise argparse.ArgumentTypeError(f"'{text}' must have the form NAME=VALUE")
    return next((split for split in splits if Path(split[1]).is_file()), splits[-1])


def _rule_or_lambda(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="isingreg",
        description="Which similarities between yes/no variables explain why they move together?",
    )
    parser.add_argument("--version", action="version", version=f"isingreg {__version__}")
    about_fit = "Fit the Ising similarity regression to tables in CSV, TSV or xlsx."
    fit = parser.add_subparsers(dest="command", required=True).add_parser(
        "fit", help=about_fit, description=about_fit, allow_abbrev=False
    )
    fit.add_argument("--version", action="version", version=f"isingreg {__version__}")
    fit.add_argument(
        "responses",
        metavar="RESPONSES",
        help="a column per response, named in the header; it may start with row labels",
    )
    fit.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="folder for the tables and report.html",
    )

    add = fit.add_argument_group("data").add_argument
    add(
        "--attributes",
        metavar="FILE",
        help="a row per response, named in the first column; each other column is a term",
    )
    add(
        "--matrix",
        metavar="NAME=FILE",
        type=_assignment,
        action="append",
        default=[],
        help="a relation, as a square matrix or a list of pairs; repeat for more",
    )
    add(
        "--kind",
        metavar="NAME=KIND",
        type=_assignment,
        action="append",
        default=[],
        help="take an attribute for a number, category, tag or tags; repeat for more",
    )
    add(
        "--covariates",
        metavar="FILE",
        help="a row per row of RESPONSES; each response gets its own slopes",
    )
    add("--groups", metavar="FILE", help="each row's group, where rows are not independent")
    add(
        "--missing",
        choices=["impute", "drop", "error"],
        default="impute",
        help="what to do with blank responses (default: impute)",
    )

    add = fit.add_argument_group("fit").add_argument
    add(
        "--penalty",
        choices=["adaptive", "lasso", "none"],
        default="adaptive",
        help="(default: adaptive)",
    )
    add(
        "--tuning",
        metavar="RULE",
        type=_rule_or_lambda,
        default="cv",
        help="cv (default), cv1se, aic, bic, ebic, or a lambda",
    )
    add("--folds", metavar="N", type=int, default=10, help="for cross-validation (default: 10)")
    add("--preset", choices=["paper"], help="the conventions behind the published numbers")
    add(
        "--unpenalized",
        metavar="TERM",
        action="append",
        default=[],
        help="always keep this term; repeat for more",
    )
    add("--bootstrap", metavar="N", type=int, default=0, help="resamples (default: none)")
    add("--seed", metavar="N", type=int, default=0, help="(default: 0)")
    add("--threads", metavar="N", type=int, help="(default: all cores; the results are the same)")
    return parser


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
            summary = _fit(options, notices)
    except (InputError, OSError) as error:
        _print_notices(notices)
        print(f"isingreg: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("isingreg: interrupted. Earlier output is untouched.", file=sys.stderr)
        return INTERRUPTED
    _print_notices(notices)
    print(summary)
    return 0


def _print_notices(notices: list[str]) -> None:
    sys.stderr.writelines(f"Note: {text}\n" for text in notices)


def _fit(options: argparse.Namespace, notices: list[str]) -> str:
    """Returns the text for the terminal."""
    # These take seconds to load, which --help should not wait for.
    from isingreg.analysis import FitOptions, analyze
    from isingreg.model.inputs.labels import refuse_repeats
    from isingreg.report.fit_page import fit_page
    from isingreg.report.terminal import terminal_text
    from isingreg.store.atomic import staged, write_text
    from isingreg.store.results import write_result
    from isingreg.studies.files import study_from_files
    from isingreg.studies.terms import build_similarities

    refuse_repeats((name for name, _ in options.matrix), "The --matrix name")
    study = study_from_files(
        options.responses,
        options.attributes,
        dict(options.matrix),
        dict(options.kind),
        options.covariates,
        options.groups,
    )
    study.notices = list(notices)
    similarities = build_similarities(study, options.attributes or "--kind")
    settings = {
        name: value
        for name, value in vars(options).items()
        if name in FitOptions.__dataclass_fields__
    }
    given = [name for name in ("groups", "covariates") if getattr(options, name)]
    with about(f"Fitting {options.responses}"):
        result = analyze(
            study, similarities, FitOptions(**settings, use=given), threads=options.threads
        )
    with staged(options.out) as stage:
        write_result(stage, result)
        write_text(
            stage / "report.html",
            fit_page(f"Similarity regression of {Path(options.responses).name}", result),
        )

    return f"{terminal_text(result)}\n\nReport: {options.out / 'report.html'}"
