"""Each use of a table in a role, and the options that name columns, checked against them all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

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
from isingreg.options.read import ReadOptions, split_role
from isingreg.options.tables import TableName
from isingreg.readers.record import Record, spelling, spellings


@dataclass(eq=False)
class Use:
    name: TableName
    record: Record
    term: str | None  # of a relation
    is_shared: bool  # with the responses, whose layout then holds for it too
    headers: list[str]  # what an option may name in it

    @property
    def role(self) -> str:
        return self.record.role

    def has(self, column: str) -> bool:
        return bool(find(pd.Index([column]), pd.Index(self.headers).unique())[0] >= 0)


def check_named_columns(options: ReadOptions, uses: Sequence[Use], problems: Problems) -> None:
    """A misspelled name would otherwise change nothing, without a word."""
    asked: list[tuple[str, str, str | None, str]] = [("row", x, None, x) for x in options.row]
    terms = [use.term for use in uses if use.term]
    asked += [("ignore", x, *split_role(x, terms)) for x in options.ignore]
    asked += [
        ("where", x, None, y.column) for x, y in zip(options.where, options.conditions, strict=True)
    ]
    several = []
    for option, text, role, column in asked:
        within = [use for use in uses if role in (None, use.term or use.role)]
        within = [use for use in within if not (option == "where" and use.term)]
        files = {(uses[0] if x.is_shared else x).record.file for x in within if x.has(column)}
        if not files:
            candidates = [name for use in within for name in use.headers[:1000]]
            problems.add(
                f"No file{f' of {role}' * bool(role)} has the column"
                f" {listed_with_matches([column], candidates)}. Correct or remove:"
                f" {flags(**{option: [text]})}"
            )
        several += [column] * (option == "ignore" and role is None and len(files) > 1)
    if several:
        notice(f"The column {listed(several)} was left out of more than one file.")


def mention_shared_codes(options: ReadOptions, uses: Sequence[Use]) -> None:
    """A 9 that means missing in the answers may be a true value elsewhere."""
    for code in (x for x in options.na if x.isdecimal()):
        roles = list(dict.fromkeys(use.role for use in uses if float(code) in use.record.blanked))
        if len(roles) > 1:
            notice(
                f"{code} was read as missing in the {' and the '.join(roles)}. For one role alone,"
                f" replace it, as in: {flags(na=[f'{roles[0]}={code}'])}"
            )


def mention_absent_codes(options: ReadOptions, texts: Mapping[Use, Iterable[str]]) -> None:
    """A misspelled code for missing would otherwise be read as a value, without a word."""
    terms, absent = [use.term for use in texts if use.term], []
    for text in options.na:
        role, value = split_role(text, terms)
        code, within = spelling(value), [x for x in texts if role in (None, x.term or x.role)]
        is_blanked = any(code in use.record.blanked for use in within)
        if not is_blanked and not any(code in spellings(x) for use in within for x in texts[use]):
            absent.append(text)
    if absent:
        notice(f"No cell has {listed(absent)}, so naming that as missing changed nothing.")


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
            continue
        if not roles:
            hint = near_matches(name, (x for names in headers.values() for x in names))
            problems.add(
                f"A kind is given for '{name}', which is no attribute, covariate or"
                f" moderator{hint}. Correct or remove: {named_flag('kind', name, kind)}"
            )
        for role in ["attributes"] if "attributes" in roles else roles:
            chosen[role][headers[role][places[role]]] = kind
    return chosen
