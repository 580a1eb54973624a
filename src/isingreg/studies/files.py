"""A user's own study, from their own files."""

from collections.abc import Mapping
from typing import Any

from isingreg.messages import InputError
from isingreg.model.inputs.labels import refuse_repeats
from isingreg.readers.assembly import StudyReader, Term
from isingreg.readers.options import ReadOptions
from isingreg.store.study import Study


def study_from_files(
    responses: str,
    attributes: str | None = None,
    matrices: Mapping[str, str] | None = None,
    kinds: Mapping[str, str] | None = None,
    covariates: str | None = None,
    groups: str | None = None,
    moderators: str | None = None,
    distances: Mapping[str, str] | None = None,
    trees: Mapping[str, str] | None = None,
    read: Mapping[str, Any] | None = None,
) -> Study:
    """`read` has the keys of the config's block. A refusal lists every problem that it can see."""
    by_form = {"matrix": matrices or {}, "distance": distances or {}, "tree": trees or {}}
    terms = [Term(name, form, str(path)) for form, x in by_form.items() for name, path in x.items()]
    refuse_repeats((term.name for term in terms), "The term name")
    if attributes is None and not terms:
        raise InputError(
            "Nothing says how the responses are alike. Give attributes, a matrix, distances or a"
            " tree."
        )
    by_row = {"covariates": covariates, "moderators": moderators, "groups": groups}
    paths = {"responses": responses, "attributes": attributes} | by_row
    reader = StudyReader(
        ReadOptions.of(read or {}), {k: str(x) for k, x in paths.items() if x}, terms
    )
    return reader.study(kinds or {})
