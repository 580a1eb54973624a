"""The command's flags."""

import argparse
from functools import partial
from pathlib import Path

from isingreg import __version__

TUNING_RULES = ("cv", "cv1se", "aic", "bic", "ebic")
COMMANDS = {
    "fit": "Fit the Ising similarity regression to tables in CSV, TSV or xlsx.",
    "inspect": "Print how the same files and flags are read, and fit nothing.",
}
REPEATED = "A flag whose help ends in ... can be repeated."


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
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=purpose,
            usage=f"%(prog)s RESPONSES [flags]{' --out DIR' * (name == 'fit')}",
            description=f"{purpose} {REPEATED}",
            allow_abbrev=False,
        )
        add = command.add_argument
        add("--version", action="version", version=f"isingreg {__version__}")
        add("responses", metavar="RESPONSES", help="a column per response, or see `layout` below")
        add(
            "--out",
            metavar="DIR",
            type=Path,
            required=name == "fit",
            help="folder for the tables and report.html",
        )
        _add_data(command)
        _add_layout(command)
        _add_fit(command)
    return parser


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("data").add_argument
    named = partial(add, metavar="NAME=FILE", type=_assignment, action="append", default=[])
    add(
        "--attributes",
        metavar="FILE",
        help="a row per response, with a column of their names; each other column is a term",
    )
    named("--matrix", help="similarities, as a square matrix or a list of pairs ...")
    named("--distance", help="distances, laid out in the same ways ...")
    named("--tree", help="a tree in Newick or NEXUS ...")
    named(
        "--kind",
        metavar="NAME=KIND",
        help="take a column for a number, log, rank, category, tag or tags ...",
    )
    add(
        "--covariates",
        metavar="FILE",
        help="a row per row of RESPONSES; each response gets its own slopes",
    )
    add(
        "--moderators",
        metavar="FILE",
        help="laid out as covariates are; each term's effect may vary with them",
    )
    add("--groups", metavar="FILE", help="each row's group, where rows are not independent")
    add(
        "--missing",
        choices=["impute", "drop", "error"],
        default="impute",
        help="what to do with blank responses (default: impute)",
    )


def _add_layout(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("layout").add_argument
    several = partial(add, action="append", default=[])
    several("--row", metavar="COLUMN", help="labels a row, wherever it stands ...")
    add("--response", metavar="COLUMN", help="names the response, in a long table")
    add("--value", metavar="COLUMN", help="its value; without this, a listed pair is yes")
    add("--transpose", action="store_true", help="RESPONSES has a row per response")
    add("--present-above", metavar="X", type=float, help="counts or scores are yes above X")
    several("--yes", metavar="VALUE", help="is yes, and any other value is no ...")
    add("--blank", choices=["no", "missing"], help="what an empty cell or an unlisted pair means")
    several("--na", metavar="VALUE", help="means missing, in every file ...")
    several("--ignore", metavar="COLUMN", help="is left out, in whichever file has it ...")
    add("--min-count", metavar="N", type=int, help="keep responses with at least N yes and N no")
    several("--reverse", metavar="RESPONSE", help="has yes and no swapped ...")
    add(
        "--unmatched",
        choices=["error", "drop"],
        help="responses without attributes, and rows without covariates (default: error)",
    )


def _add_fit(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("fit").add_argument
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
        help="always keep this term ...",
    )
    add("--baseline", action="store_true", help="add a term for the pull between all responses")
    add("--bootstrap", metavar="N", type=int, default=0, help="resamples (default: none)")
    add("--seed", metavar="N", type=int, default=0, help="(default: 0)")
    add("--threads", metavar="N", type=int, help="(default: all cores; the results are the same)")
