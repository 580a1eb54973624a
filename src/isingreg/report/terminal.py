"""What the command prints after a fit."""

import textwrap

from isingreg.report import findings, fit_tables
from isingreg.store.results import FitResult

WIDTH = 100


def terminal_text(result: FitResult) -> str:
    tables = filter(
        None, [fit_tables.coefficient_table(result), fit_tables.bootstrap_table(result)]
    )
    covariates = result.info["covariates"]
    paragraphs = [
        f"{findings.headline(result)} {findings.support(result)}",
        *([f"Covariates: {findings.in_words(covariates)}."] if covariates else []),
        result.info["advice"],
    ]
    if set(result.info["kinds"].values()) != {"relation"}:
        paragraphs.append("If an attribute was taken for the wrong kind, pass --kind NAME=KIND.")
    blocks = [
        *(f"{textwrap.fill(table.caption, WIDTH)}\n{table.text()}" for table in tables),
        *(textwrap.fill(text, WIDTH) for text in paragraphs),
    ]
    return "\n\n".join(blocks)
