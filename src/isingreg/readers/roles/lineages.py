"""Responses that are taxa: their totals, their merging at a rank, and their readable names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from isingreg.messages import InputError, counted, flags, listed
from isingreg.model.inputs.lineages import cut_at_rank, holds_lineages, last_known_rank
from isingreg.readers.record import ASKED, Record
from isingreg.readers.roles.answers import MISSING, Answers
from isingreg.readers.roles.attributes import AttributeLines
from isingreg.readers.roles.columns import conflict_in, stated_values

# A checksum, a sequence, or a running number.
HASH = re.compile(r"[0-9a-f]{20,}|[ACGTN]{20,}|(?i:(z?otu|asv|sv|denovo)[ _.-]?\d+)|\d+")
SHOWN_OF_HASH = 6
LONGEST_NUMBER = 12


def lineage_columns(lines: AttributeLines, kinds: Mapping[str, str]) -> Iterator[int]:
    for place, name in enumerate(lines.table.names):
        kind = kinds.get(name)
        if kind in ("lineage", "ranks") or (
            not kind and holds_lineages(lines.table.distinct(place))
        ):
            yield place


def lineages_of(
    names: pd.Index, described: Sequence[AttributeLines], kinds: Mapping[str, str]
) -> pd.Series | None:
    """By response: from the first column that holds lineages, or else the names themselves."""
    for lines in described:
        for place in lineage_columns(lines, kinds):
            table, owners = lines.of(names)
            stated = stated_values(table.only([place]).frame().iloc[:, 0], owners)
            if conflict := conflict_in(stated, names, "response"):
                raise InputError(f"The column '{table.names[place]}' {conflict}. Keep one of them.")
            texts = stated.set_index("owner")["value"]
            return texts.reindex(range(len(names)), fill_value="").set_axis(names)
    return names.to_series() if holds_lineages(names) else None


def clades_of(lineages: pd.Series | None, record: Record) -> pd.Series:
    """By response: its lineage down to the rank that was asked for, or None."""
    rank = str(record.options.rank)
    if lineages is None:
        raise InputError(
            "Merging at a rank needs lineages, as the responses' names or as an attribute. If a"
            f" column holds them without prefixes, give it the kind 'lineage'. Else remove:"
            f" {flags(rank=rank)}"
        )
    return pd.Series(cut_at_rank(lineages.tolist(), rank), lineages.index, dtype=object)


def merged_answers(answers: Answers, clades: pd.Series, record: Record) -> Answers:
    """A clade is yes if any of its responses is, and else missing if any is."""
    rank, (numbers, names) = record.options.rank, pd.factorize(clades)
    if len(unknown := answers.names[numbers < 0]):
        which = f"{counted(len(unknown), 'response')}: {listed(unknown)}"
        record.decide("left out", which, f"an unknown {rank}", flags(rank=rank))
        record.notice(f"for an unknown {rank}, left out {which}.")
    order = np.argsort(numbers, kind="stable")[len(unknown) :]
    starts, cells = np.searchsorted(numbers[order], np.arange(len(names))), answers.cells[:, order]
    is_yes, is_missing = (np.logical_or.reduceat(cells == x, starts, axis=1) for x in (1, MISSING))
    merged = is_yes.astype(np.int8)
    merged[is_missing & ~is_yes] = MISSING
    sizes = f"{counted(len(order), 'response')} into {len(names):,}"
    record.decide("merged", sizes, ASKED, flags(rank=rank))
    line_responses = np.append(numbers, -1)[answers.line_responses]
    return replace(
        answers, cells=merged, names=pd.Index(list(names)), line_responses=line_responses
    )


def merged_lines(
    lines: AttributeLines, clades: pd.Series, kinds: Mapping[str, str]
) -> AttributeLines:
    """With the lineages cut. Other attributes must be the same throughout a clade."""
    known = clades.dropna()
    table, owners = lines.of(known.index)
    numbers, names = pd.factorize(known)
    codes = table.codes[:, table.places]
    for place in list(lineage_columns(lines, kinds))[:1]:
        codes[:, place] = len(table.texts) + numbers[owners]
    texts, places = np.append(table.texts, names), np.arange(len(table.names))
    cut = replace(table, codes=codes, texts=texts, places=places)
    return AttributeLines(cut, pd.Index(known.to_numpy()[owners]), must_agree=True)


def readable_names(
    names: pd.Index, described: Sequence[AttributeLines], kinds: Mapping[str, str]
) -> dict[str, str]:
    """The last known rank, for a name that is a whole lineage or a hash."""
    if holds_lineages(names):
        return {name: rank for name in names if (rank := last_known_rank(name))}
    hashes = names[[bool(HASH.fullmatch(name)) for name in names]]
    if not len(hashes) or (lineages := lineages_of(hashes, described, kinds)) is None:
        return {}
    return {
        name: f"{rank} ({name if len(name) <= LONGEST_NUMBER else name[:SHOWN_OF_HASH]})"
        for name, lineage in lineages.items()
        if (rank := last_known_rank(lineage))
    }
