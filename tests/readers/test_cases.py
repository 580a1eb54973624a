"""Each file in cases/ gives what its clean twin gives, or a message with the fix."""

import pytest

A = "--attributes a.csv"
CLEAN = f"y.csv {A}"
WITH_Z = f"{CLEAN} --covariates z.csv"


@pytest.mark.parametrize(
    ("arguments", "twin"),
    [
        (f"y_long.csv {A} --row plot --response species --value count --present-above 0", CLEAN),
        (f"y_long.csv {A} --response species --value count --present-above 0", CLEAN),
        (f"y_pairs.csv {A} --row site --row year --response species", CLEAN),
        (f"y_transposed.csv {A}", CLEAN),
        (f"y_transposed.csv {A} --transpose --covariates z.csv", WITH_Z),
        (f"y_counts.csv {A} --present-above 0", CLEAN),
        (f"y_sites.csv {A} --row plot --ignore ph --ignore soil", CLEAN),
        ("y.csv --attributes a_names_second.csv", CLEAN),
        (f"y_names.csv {A}", CLEAN),
        (f"y.csv.gz {A}", CLEAN),
        (f"y.zip {A}", CLEAN),
        (f"y_two_headers.csv {A}", CLEAN),
        (f"y_blank_no.csv {A} --blank no", CLEAN),
        (f"y_one_two.csv {A} --yes 1", CLEAN),
        (f"y_question.csv {A}", f"y_holes.csv {A}"),
        (f"y_unmatched.csv {A} --unmatched drop", CLEAN),
        ("y_rare.csv --attributes a_rare.csv --min-count 3", CLEAN),
        (f"y_rare.csv {A} --min-count 3", CLEAN),
        (f"y_rare.csv {A} --ignore 'Rara avis'", CLEAN),
        (f"y_reversed.csv {A} --reverse 'Alphia major'", CLEAN),
        (f"y_notes.csv {A}", CLEAN),
        ("y.csv --attributes a_less.csv --distance mass=distances.csv", CLEAN),
        (
            "y_unmatched.csv --attributes a_less.csv --distance mass=distances.csv --unmatched"
            " drop",
            CLEAN,
        ),
        (f"{CLEAN} --tree kin=tree.nwk", f"{CLEAN} --matrix kin=tree_matrix.csv"),
        (
            "y_unmatched.csv --tree kin=tree.nwk --unmatched drop",
            "y.csv --matrix kin=tree_matrix.csv",
        ),
        ("y.csv --attributes a_code.csv --na -999", "y.csv --attributes a_holes.csv"),
        ("y.csv --attributes a_question.csv", "y.csv --attributes a_holes.csv"),
        ("y.csv --attributes a_unit.csv", "y.csv --attributes a_rounded.csv"),
        ("y.csv --attributes a_skewed.csv --kind mass=log", "y.csv --attributes a_logs.csv"),
        ("y.csv --attributes a_commas.csv --kind foods=tags", "y.csv --attributes a_tags.csv"),
        (f"y_numbered.csv {A} --covariates z_padded.csv", WITH_Z),
        (f"y_unlabeled.csv {A} --covariates z_ids.csv", WITH_Z),
        (f"{CLEAN} --covariates z_coded.csv --kind soil=category", WITH_Z),
        (f"{CLEAN} --moderators z_coded.csv --kind soil=category", f"{CLEAN} --moderators z.csv"),
        (f"{CLEAN} --groups g_spaces.csv", f"{CLEAN} --groups g.csv"),
    ],
)
def test_a_case_gives_what_its_twin_gives(folder, arguments, twin):
    folder.assert_same(arguments, twin)


@pytest.mark.parametrize(
    "file",
    ["long", "pairs", "counts", "sites", "blank_no", "one_two", "unmatched"],
)
def test_a_refusal_ends_with_the_flags_that_give_the_clean_study(folder, file):
    fix = folder.refusal(f"y_{file}.csv {A}").rpartition(": ")[2]
    folder.assert_same(f"y_{file}.csv {A} {fix}")


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        ("y.csv --matrix mass=distances.csv", "--distance mass=distances.csv"),
        ("y.csv --attributes a_code.csv", "--na -999"),
        ("y.csv --attributes a_unit.csv", "numbers in kg."),
        ("y.csv --attributes a_skewed.csv", "--kind mass=log"),
        ("y.csv --attributes a_coded.csv", "--kind family_code=category"),
        ("y.csv --attributes a_commas.csv", "--kind foods=tags"),
        (f"{CLEAN} --covariates z_coded.csv", "--kind soil=category"),
        (f"y_unlabeled.csv {A} --covariates z_ids.csv", "matched by order."),
        (f"{CLEAN} --groups g.csv", "matched by order."),
        (f"{CLEAN} --groups g_single.csv", "the same group."),
    ],
)
def test_what_may_be_meant_runs_with_a_notice(folder, arguments, ending):
    assert folder.read(arguments).notices.endswith(ending)


@pytest.mark.parametrize("attributes", ["a", "a_rounded", "a_logs", "a_tags"])
def test_ordinary_files_raise_no_alarm(folder, attributes):
    more = "--row plot --covariates z.csv --distance d=distances.csv --tree kin=tree.nwk"
    assert folder.read(f"y.csv --attributes {attributes}.csv {more}").notices == ""
