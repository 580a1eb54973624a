"""What `fit` and `inspect` do. Each returns the text for the terminal."""

from argparse import Namespace
from dataclasses import fields
from itertools import groupby
from pathlib import Path

from isingreg.cli.parser import TUNING_RULES
from isingreg.messages import InputError, Problems, about, notice
from isingreg.model.inputs.assembly import require_enough_pairs
from isingreg.model.inputs.labels import refuse_repeats
from isingreg.model.inputs.limits import require_memory_to_fit, require_memory_to_resample
from isingreg.model.inputs.options import rule_or_lambda, whole_number
from isingreg.readers.options import ReadOptions
from isingreg.store.atomic import staged, write_text
from isingreg.store.guard import refuse_harm
from isingreg.store.layout import FIT_FILES
from isingreg.store.results import write_result
from isingreg.store.scratch import clear_leftovers
from isingreg.store.study import Study
from isingreg.studies.files import study_from_files
from isingreg.studies.terms import build_similarities, fewest_terms

REPORT = "report.html"
OUTPUTS = (*FIT_FILES, REPORT)
ROW_FILES = ("groups", "covariates", "moderators")
SMALLEST = {"folds": 2, "seed": 0, "bootstrap": 0, "threads": 1}


def fit(options: Namespace, notices: list[str]) -> str:
    study = study_of(options)
    study.notices = list(notices)
    _require_room(study, options.bootstrap)
    similarities = build_similarities(study, options.attributes or "--kind")
    clear_leftovers(options.out, OUTPUTS)

    # These take seconds to load, which a refusal should not wait for.
    from isingreg.analysis import FitOptions, analyze
    from isingreg.report.fit_page import fit_page
    from isingreg.report.terminal import terminal_text

    settings = {x.name: getattr(options, x.name) for x in fields(FitOptions) if x.name in options}
    del settings["moderators"]  # the flag names a file, and `use` takes all its columns
    settings["use"] = [name for name in ROW_FILES if getattr(options, name)]
    with about(f"Fitting {options.responses}"):
        result = analyze(study, similarities, FitOptions(**settings), threads=options.threads)
    page = fit_page(f"Similarity regression of {Path(options.responses).name}", result)
    _check_out(options)  # again, since a long fit leaves time to put a file there
    with staged(options.out) as stage:
        write_result(stage, result)
        write_text(stage / REPORT, page)
    return f"{terminal_text(result)}\n\nReport: {options.out / REPORT}"


def inspect(options: Namespace, notices: list[str]) -> str:
    study = study_of(options)
    terms = build_similarities(study, options.attributes or "--kind").matrices
    try:
        _require_room(study, options.bootstrap)
    except InputError as error:
        notice(str(error))
    lines = []
    for file, decisions in groupby(study.reading, lambda entry: entry["file"]):
        lines.append(file)
        for entry in decisions:
            flag = f"  [{entry['flag']}]" if entry["flag"] else ""
            lines.append(f"  {entry['decision']}: {entry['value']} ({entry['reason']}){flag}")
    return "\n".join([*lines, "", f"Terms: {', '.join(terms)}. Nothing was fitted."])


def study_of(options: Namespace) -> Study:
    """What can be refused without reading a file is refused first."""
    problems = Problems()
    for check in (_check_settings, _check_out):
        with problems.caught():
            check(options)
    problems.refuse()
    return study_from_files(
        options.responses,
        options.attributes,
        dict(options.matrix),
        dict(options.kind),
        options.covariates,
        options.groups,
        options.moderators,
        dict(options.distance),
        dict(options.tree),
        read={field.name: getattr(options, field.name) for field in fields(ReadOptions)},
    )


def _check_settings(options: Namespace) -> None:
    problems = Problems()
    with problems.caught():
        refuse_repeats((name for name, _ in _named_files(options)), "The term name")
    with problems.caught():
        rule_or_lambda(options.tuning, TUNING_RULES)
    for name, smallest in SMALLEST.items():
        value = getattr(options, name)
        if value is not None and (name, value) != ("threads", -1):  # all cores, as in scikit-learn
            with problems.caught():
                whole_number(value, f"--{name}", smallest)
    problems.refuse()


def _check_out(options: Namespace) -> None:
    roles = ("responses", "attributes", *ROW_FILES)
    paths = [getattr(options, role) for role in roles] + [x for _, x in _named_files(options)]
    if options.out is not None:
        refuse_harm(options.out, OUTPUTS, filter(None, paths), "name another folder with --out")


def _named_files(options: Namespace) -> list[tuple[str, str]]:
    return [*options.matrix, *options.distance, *options.tree]


def _require_room(study: Study, resamples: int) -> None:
    """The limits that show before any matrix is built."""
    (n, p), n_terms = study.responses.shape, fewest_terms(study)
    require_enough_pairs(n, p, n_terms)
    require_memory_to_fit(n, p, n_terms)
    require_memory_to_resample(resamples, n_terms)
