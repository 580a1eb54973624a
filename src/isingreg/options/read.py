"""What the user says about their tables: the command's layout flags, or the config's `read`."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from isingreg.messages import Problems, flags
from isingreg.options.flag import checked_values, flags_of, option, switch
from isingreg.options.tables import ROLES

FOR_ROLE = "[ROLE=]"


class Condition(NamedTuple):
    column: str
    is_equal: bool
    value: str


@dataclass(frozen=True)
class ReadOptions:
    row: tuple[str, ...] = option("labels a row, wherever it stands", "COLUMN", repeats=True)
    response: str | None = option(
        "names the response, in a long table; or several columns, each of codes", "COLUMNS"
    )
    value: str | None = option("its value; without this, a listed pair is yes", "COLUMN")
    transpose: bool = switch("RESPONSES has a row per response")
    baskets: bool = switch("each line lists the responses that are yes")
    no_header: bool = switch("the columns of RESPONSES are named 1, 2, ...")
    header: tuple[str, ...] = option(
        "holds the header, with the data right below", f"{FOR_ROLE}LINE", repeats=True
    )
    present_above: float | None = option("counts or scores are yes above X", "X", type=float)
    yes: tuple[str, ...] = option("is yes, and any other value is no", "VALUE", repeats=True)
    blank: str | None = option(
        "what an empty cell or an unlisted pair means", choices=("no", "missing")
    )
    na: tuple[str, ...] = option("means missing", f"{FOR_ROLE}VALUE", repeats=True)
    ignore: tuple[str, ...] = option("is left out", f"{FOR_ROLE}COLUMN", repeats=True)
    where: tuple[str, ...] = option("keep what matches; or with !=", "COLUMN=VALUE", repeats=True)
    rank: str | None = option("merge the responses that share a lineage down to here", "NAME")
    min_count: int = option(
        "keep responses with at least N yes and N no", "N", 0, type=int, smallest=0
    )
    reverse: tuple[str, ...] = option("has yes and no swapped", "RESPONSE", repeats=True)
    unmatched: str = option(
        "responses without attributes, and rows without covariates",
        default="error",
        choices=("error", "drop"),
    )
    separator: tuple[str, ...] = option("such as tab or ';'", f"{FOR_ROLE}MARK", repeats=True)
    encoding: tuple[str, ...] = option("such as latin-1", f"{FOR_ROLE}NAME", repeats=True)
    quote: tuple[str, ...] = option("none reads quotes as text", f"{FOR_ROLE}MARK", repeats=True)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        made, problems = cls(**checked_values(cls, given)), Problems()
        if made.value is not None and made.response is None:
            problems.add(f"A column of values needs a long table. Add: {flags(response='COLUMN')}")
        if made.transpose and made.lists_responses:
            problems.add(f"A long table has no orientation. Remove: {flags(transpose=True)}")
        if made.baskets and made.response is not None:
            problems.add(f"Baskets have no named columns. Remove: {flags(response=made.response)}")
        if wrong := [x for x in made.where if "=" not in x[1:]]:
            problems.add(f"A condition has the form COLUMN=VALUE. Correct: {flags(where=wrong)}")
        if wrong := [x for x in made.header if not split_role(x)[1].isdecimal()]:
            problems.add(f"A header is given by its line's number. Correct: {flags(header=wrong)}")
        problems.refuse()
        return made

    @property
    def lists_responses(self) -> bool:
        """Whether cells, and not the header or the labels, name the responses."""
        return self.baskets or self.response is not None

    @property
    def conditions(self) -> list[Condition]:
        parts = (text.partition("=") for text in self.where)
        return [
            Condition(x.removesuffix("!").strip(), x[-1:] != "!", y.strip()) for x, _, y in parts
        ]

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, as JSON has them."""
        values = ((entry, getattr(self, entry.name)) for entry in fields(self))
        return {
            entry.name: list(value) if isinstance(value, tuple) else value
            for entry, value in values
            if value != entry.default
        }

    def for_role(self, role: str) -> "ReadOptions":
        """With only the values that hold for that role, those for it alone last."""
        changes: dict[str, Any] = {}
        for key, flag in flags_of(self).items():
            if (flag.metavar or "").startswith(FOR_ROLE):
                pairs = list(map(split_role, getattr(self, key)))
                changes[key] = tuple(x for scope in (None, role) for to, x in pairs if to == scope)
        return replace(self, **changes)


def split_role(text: str) -> tuple[str | None, str]:
    role, equals, value = text.partition("=")
    return (role, value) if equals and role in ROLES else (None, text)
