"""What the command prints after a fit."""

import textwrap

from isingreg.model.choices import KINDS
from isingreg.report import fit_tables, network_tables
from isingreg.report.evidence_tables import evidence_table
from isingreg.report.findings import Findings, in_words
from isingreg.report.tables import Table
from isingreg.store.results import FitResult

WIDTH = 100
Block = str | list[str] | Table


def terminal_text(result: FitResult) -> str:
    """Terms go by their names, which are what the flags take."""
    found, covariates = Findings(result, by_own_names=True), result.info["covariates"]
    kinds = {term: kind for term, kind in result.info["kinds"].items() if kind in KINDS}
    blocks: list[Block | None] = [
        found.verdict(),
        found.effects(),
        evidence_table(result, str) if len(found.terms) else None,
        " ".join(filter(None, [found.size(), found.widening()])),
        found.moderation(),
        network_tables.gains_in_words(result),
        found.pairs() if result.has_similarities else network_tables.clear_pairs_table(result),
        fit_tables.bootstrap_table(result, str),
        covariates and f"Covariates: {in_words(covariates)}.",
        found.not_allowed_for(),
    ]
    if kinds:
        taken = in_words([f"{term} ({kind})" for term, kind in kinds.items()])
        blocks.append(f"The attributes: {taken}. If a kind is wrong, pass --kind NAME=KIND.")
    if result.has_similarities:
        blocks.append(
            "The table to report is evidence.csv. coefficients.csv follows the paper: on real data,"
            " its intervals and p-values often mistake noise for a finding."
        )
    return "\n\n".join(map(_text, filter(None, blocks)))


def _text(block: Block) -> str:
    if isinstance(block, Table):
        return f"{_text(block.caption)}\n{block.text()}"
    if isinstance(block, list):
        return "\n".join(textwrap.fill(f"- {x}", WIDTH, subsequent_indent="  ") for x in block)
    return textwrap.fill(block, WIDTH)
