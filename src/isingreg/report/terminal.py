"""What the command prints after a fit."""

import textwrap

from isingreg.report import findings, fit_tables
from isingreg.report.evidence_tables import evidence_table
from isingreg.report.tables import Table
from isingreg.store.results import FitResult

WIDTH = 100


def terminal_text(result: FitResult) -> str:
    """Terms go by their names, which are what the flags take."""
    covariates = result.info["covariates"]
    blocks = [
        findings.headline(result, str),
        None if result.evidence.empty else evidence_table(result, str),
        " ".join(filter(None, [findings.size(result), findings.widening(result)])),
        findings.moderation(result, str),
        fit_tables.coefficient_table(result, str),
        fit_tables.bootstrap_table(result, str),
        covariates and f"Covariates: {findings.in_words(covariates)}.",
        result.info["advice"],
    ]
    if set(result.info["kinds"].values()) - {"relation", "baseline", "twin"}:
        blocks.append("If an attribute was taken for the wrong kind, pass --kind NAME=KIND.")
    return "\n\n".join(map(_text, filter(None, blocks)))


def _text(block: str | Table) -> str:
    if isinstance(block, Table):
        return f"{_text(block.caption)}\n{block.text()}"
    return textwrap.fill(block, WIDTH)
