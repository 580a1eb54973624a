"""The names of result files. The Snakefile reads this, so it imports nothing."""

# Each table under details/, with the number of its leading columns that hold names.
DETAILS = {
    "path": 0,
    "cv_curve": 0,
    "strongest_pairs": 2,
    "held_out": 0,
    "calibration": 0,
    "correlations": 2,
    "worst_pairs": 2,
    "conditions": 1,
    "bootstrap": 1,
    "moderation": 3,
}
FIT_FILES = (
    "evidence.csv",
    "coefficients.csv",
    "main_effects.csv",
    "fit.json",
    *(f"details/{name}.csv" for name in DETAILS),
)
TABLE_FORMATS = ("csv", "md", "tex")
FIGURE_FORMATS = ("png", "pdf")
STUDY_FIGURES = (
    "evidence",
    "moderation",
    "forest",
    "network",
    "path",
    "cross_validation",
    "main_effects",
    "calibration",
    "correlations",
    "similarities",
    "responses",
)
SIMULATION_FIGURES = ("error_by_n", "error_by_p", "coverage")
MAIN_TABLES = (
    "table1",
    "table2",
    "disagreements",
    "cut_paths",
    "default",
    "coverage",
    "tuning",
    "failures",
)
# These experiments have three terms of their own, and share the table "evidence".
EVIDENCE_EXPERIMENTS = (
    "exact",
    "constant",
    "noise",
    "relatives",
    "factors",
    "fewgroups",
    "unequal",
    "slopes",
    "gaps",
    "independent",
)


def table_names(experiments: list[str]) -> list[str]:
    """The simulation's tables. An experiment has one under its own name, unless said above."""
    special = {"main": MAIN_TABLES} | dict.fromkeys(EVIDENCE_EXPERIMENTS, ("evidence",))
    return list(dict.fromkeys(x for name in experiments for x in special.get(name, (name,))))
