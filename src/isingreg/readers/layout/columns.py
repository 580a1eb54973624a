"""The columns that a list names: by name, by a range `first..last`, or by a pattern with `*`."""

import re

from isingreg.messages import InputError, listed, near_matches
from isingreg.model.inputs.labels import loosely, refuse_repeats
from isingreg.readers.table import FileTable

MOST_COMMAS = 20  # within one column's name


def listed_places(table: FileTable, text: str) -> list[int]:
    """In the list's order. A real name is taken as it stands, whatever marks it holds."""
    exact = {name: place for place, name in enumerate(table.names) if name}
    pieces, places, start = text.split(","), [], 0
    while start < len(pieces):
        ends = range(min(len(pieces), start + MOST_COMMAS), start, -1)
        entries = ((end, ",".join(pieces[start:end]).strip()) for end in ends)
        fitting = ((end, x) for end, x in entries if x in exact or _range_of(x, exact))
        start, entry = next(fitting, (start + 1, pieces[start].strip()))
        places += (
            [exact[entry]] if entry in exact else _places(table, entry, exact) if entry else []
        )
    if not places:
        raise InputError(f"'{text}' lists no column. Choose from {listed(table.names)}.")
    chosen = {table.names[place] for place in places} - {""}
    refuse_repeats((name for name in table.names if name in chosen), "The column name")
    return list(dict.fromkeys(places))


def listed_among(table: FileTable, whole: FileTable, text: str) -> list[int]:
    """A range runs over the `whole` file, and the columns that `table` lacks stay out."""
    place_of = {number: place for place, number in enumerate(table.places.tolist())}
    numbers = whole.places[listed_places(whole, text)].tolist()
    return [place_of[number] for number in numbers if number in place_of]


def as_list(table: FileTable, places: list[int]) -> str:
    """The shortest way to name these columns."""
    names = [table.names[place] for place in places]
    is_range = len(places) > 2 and places == list(range(places[0], places[-1] + 1))
    return f"{names[0]}..{names[-1]}" if is_range else ",".join(names)


def _splits(entry: str) -> list[tuple[str, str]]:
    dots = (found.start() for found in re.finditer(r"(?=\.\.)", entry))
    return [(entry[:at].strip(), entry[at + 2 :].strip()) for at in dots]


def _range_of(entry: str, exact: dict[str, int]) -> list[int]:
    return next(([exact[a], exact[b]] for a, b in _splits(entry) if a in exact and b in exact), [])


def _places(table: FileTable, entry: str, exact: dict[str, int]) -> list[int]:
    ends = _range_of(entry, exact)
    if not ends and (place := int(table.places_of([entry])[0])) >= 0:
        return [place]
    if not ends and (splits := [pair for pair in _splits(entry) if all(pair)]):
        ends = [_place(table, name) for name in splits[-1]]
    if ends:
        return list(range(min(ends), max(ends) + 1))
    if "*" not in entry:
        return [_place(table, entry)]
    for spell in (str, loosely):
        parts = spell(entry).split("*")
        if found := [x for x, name in enumerate(table.names) if name and _fits(spell(name), parts)]:
            return found
    raise InputError(f"No column fits '{entry}'. There are {listed(table.names)}.")


def _fits(name: str, parts: list[str]) -> bool:
    return bool(re.fullmatch(".*".join(map(re.escape, parts)), name, re.DOTALL))


def _place(table: FileTable, name: str) -> int:
    if (place := int(table.places_of([name])[0])) < 0:
        raise InputError(
            f"There is no column '{name}'{near_matches(name, table.names[:5000])}, only"
            f" {listed(table.names)}. Correct the name."
        )
    return place
