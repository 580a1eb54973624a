"""The options that name columns, checked against the files' headers."""

from collections.abc import Mapping

import pandas as pd

from isingreg.messages import (
    Problems,
    flags,
    listed,
    listed_with_matches,
    named_flag,
    near_matches,
    notice,
)
from isingreg.model.choices import KINDS
from isingreg.model.inputs.labels import find
from isingreg.readers.options import Options


def check_named_columns(
    options: Options, headers: Mapping[str, list[str]], problems: Problems
) -> None:
    """A misspelled name would otherwise change nothing, without a word. `headers` is by file."""
    for option in ("row", "ignore"):
        if not len(asked := pd.Index(getattr(options, option))):
            continue
        files = sum(
            find(asked, pd.Index(names).unique(), shared=True) >= 0 for names in headers.values()
        )
        if len(unknown := asked[files == 0]):
            candidates = [name for names in headers.values() for name in names[:1000]]
            problems.add(
                f"No file has the column {listed_with_matches(unknown, candidates)}. Correct or"
                f" remove: {flags(**{option: list(unknown)})}"
            )
        if option == "ignore" and len(several := asked[files > 1]):
            notice(f"The column {listed(several)} was left out of more than one file.")


def kinds_by_role(
    kinds: Mapping[str, str], headers: Mapping[str, list[str]], problems: Problems
) -> dict[str, dict[str, str]]:
    """Each role's kinds, by the name as its file spells it. A shared name means the attribute."""
    chosen: dict[str, dict[str, str]] = {role: {} for role in headers}
    for name, kind in kinds.items():
        places = {role: find(pd.Index([name]), pd.Index(x))[0] for role, x in headers.items()}
        roles = [role for role, place in places.items() if place >= 0]
        if kind not in KINDS:
            problems.add(
                f"There is no kind '{kind}'. Use one of {listed(KINDS)}, as in:"
                f" {named_flag('kind', name, 'category')}"
            )
        elif not roles:
            hint = near_matches(name, (x for names in headers.values() for x in names))
            problems.add(
                f"A kind is given for '{name}', which is no attribute, covariate or"
                f" moderator{hint}. Correct or remove: {named_flag('kind', name, kind)}"
            )
        else:
            for role in ["attributes"] if "attributes" in roles else roles:
                chosen[role][headers[role][places[role]]] = kind
    return chosen
