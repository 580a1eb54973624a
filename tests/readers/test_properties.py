"""What must hold of any study: order, the two interfaces, and the hints."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from isingreg import (
    InputError,
    IsingSimilarityRegression,
    similarity_from_distances,
    similarity_matrices,
)
from isingreg.analysis import evidence_of
from isingreg.cli.commands import prepared
from isingreg.cli.parser import build_parser
from isingreg.messages import collect_notices
from isingreg.studies.terms import build_similarities

IN_ONE_FOLDER = {"suppress_health_check": [HealthCheck.function_scoped_fixture]}
EVERY_ROLE = (
    "y.csv --attributes a.csv --matrix tie=tie.csv --distance far=far.csv --covariates z.csv"
    " --groups g.csv --weights w.csv"
)


def tables_of(seed):
    rng = np.random.default_rng(seed)
    rows, names = [f"site {k}" for k in range(80)], [f"Poa {x}" for x in "abcdefg"]
    x = rng.random(7)
    return {
        "y": pd.DataFrame(1 * (rng.random((80, 7)) < 0.5), rows, names),
        "a": pd.DataFrame({"mass": rng.random(7), "diet": list("ppqqrrr")}, names),
        "tie": pd.DataFrame(np.triu(rng.random((7, 7)), 1), names, names),
        "far": pd.DataFrame(np.tril(np.abs(np.subtract.outer(x, x))), names, names),
        "z": pd.DataFrame({"ph": rng.random(80), "soil": rng.choice(["sand", "clay"], 80)}, rows),
        "g": pd.DataFrame({"day": [f"d{k // 2}" for k in range(80)]}, rows),
        "w": pd.DataFrame({"weight": 1 + rng.random(80)}, rows),
    }


def by_command(tables):
    for name, table in tables.items():
        table.to_csv(f"{name}.csv")
    _, options, study = prepared(build_parser().parse_args(["inspect", *EVERY_ROLE.split()]))
    return evidence_of(study, build_similarities(study, "a.csv"), options).table


def by_library(tables):
    terms = similarity_matrices(tables["a"])
    terms |= {"tie": tables["tie"], "far": similarity_from_distances(tables["far"])}
    model = IsingSimilarityRegression(terms, penalty=None)
    model.fit(tables["y"], covariates=tables["z"], groups=tables["g"], sample_weight=tables["w"])
    return model.evidence()


@settings(max_examples=5, **IN_ONE_FOLDER)
@given(st.integers(0, 999))
def test_the_command_and_the_library_agree_in_any_order_of_any_table(folder, seed):
    tables = tables_of(seed)
    shuffled = {
        name: table.sample(frac=1, random_state=seed + k).sample(frac=1, axis=1, random_state=k)
        for k, (name, table) in enumerate(tables.items())
    }
    with collect_notices(quiet=True):
        expected = by_library(tables)
        command, *reordered = by_command(tables), by_command(shuffled), by_library(shuffled)
    numbers = ["raw_estimate", "estimate", "ci_low", "p_value"]
    assert_allclose(command[numbers], expected[numbers], atol=1e-6)
    for table in reordered:
        assert_allclose(table["raw_estimate"][expected.index], expected["raw_estimate"], atol=1e-6)


def messages_of(folder, arguments):
    """Each problem of a refusal, or else each notice."""
    try:
        return folder.read(arguments).notices.splitlines()
    except InputError as error:
        return str(error).split("\n  * ")


def follow_hints(folder, arguments, depth, messages=None):
    """Gives the number of hints that were followed."""
    count = 0
    for message in messages or messages_of(folder, arguments):
        for hint in re.findall(r"use: (--[^\n]*)", message, re.IGNORECASE):
            if re.search(r"\b(COLUMN|VALUE)\b", hint):
                continue  # left for the user to fill in
            followed = f"{arguments} {hint}"
            if "in place of" in message or hint.startswith(("--distance", "--matrix")):
                followed = f"{without_flag(arguments, hint)} {hint}"
            after = messages_of(folder, followed)
            assert message not in after, followed
            count += 1 + (follow_hints(folder, followed, depth - 1, after) if depth > 1 else 0)
    return count


def without_flag(arguments, hint):
    words, flag = shlex.split(arguments), hint.split()[0]
    gone = {"--distance": "--matrix", "--matrix": "--distance"}.get(flag, flag)
    return shlex.join(
        x for x, before in zip(words, ["", *words[:-1]], strict=True) if gone not in (x, before)
    )


CODINGS = [(1, 0), (1, 2), (7, 0), ("x", ""), ("agree", "disagree"), (1, -1)]


@settings(max_examples=12, **IN_ONE_FOLDER)
@given(
    st.sampled_from(["wide", "turned", "long", "records"]),
    st.sampled_from(CODINGS),
    st.sets(
        st.sampled_from(["code", "column", "stranger", "gap", "groups"]), min_size=1, max_size=2
    ),
)
def test_following_a_hint_never_gives_the_same_message(folder, layout, coding, faults):
    tables = tables_of(0)
    y = tables["y"].rename_axis("site").map(lambda x: coding[1 - x]).astype(object)
    if "code" in faults:
        y.iloc[3, 2] = 99
    if "stranger" in faults:
        y["Carex"] = y["Poa a"]
    if "gap" in faults:
        tables["z"].iloc[5, 0] = np.nan
    if layout in ("long", "records"):
        y = y.reset_index().melt("site", var_name="species", value_name="count").set_index("site")
        y = y[y["count"] == coding[0]] if layout == "records" else y
    y = y.T if layout == "turned" else y
    y = y.assign(observer=np.resize(["Ann", "Bo", "Cy"], len(y))) if "column" in faults else y
    for name, table in (tables | {"y": y, "g": tables["g"].join(tables["z"])}).items():
        table.to_csv(f"{name}.csv")
    more = " --groups g.csv" * ("groups" in faults)
    assert follow_hints(folder, f"y.csv --attributes a.csv --covariates z.csv{more}", depth=2)


def test_nor_does_it_for_any_stored_case(roles):
    responses = [x for x in Path().iterdir() if re.match(r"y_|tidy|baskets|otus.[sb]|nes", x.name)]
    assert sum(follow_hints(roles, f"{x} --attributes a.csv", depth=1) for x in responses) > 10
