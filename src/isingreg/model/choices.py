"""The words that options may take. Nothing is imported here, so that `--help` is instant."""

PENALTIES = ("adaptive", "lasso", None)
# The rules that choose lambda, each with its name in a report.
CROSS_VALIDATED_RULES = {
    "cv": "{folds}-fold cross-validation",
    "cv1se": "{folds}-fold cross-validation with the one-standard-error rule",
}
CRITERIA = {"aic": "AIC", "bic": "BIC", "ebic": "EBIC"}
RULES = CROSS_VALIDATED_RULES | CRITERIA
PRESETS = ("paper", None)
MISSING_RULES = ("impute", "drop", "error")
NUMBER_KINDS = ("number", "log", "rank")
SPLIT_KINDS = ("ranks", "levels")  # each gives several terms
KINDS = (*NUMBER_KINDS, "category", "tag", "tags", "lineage", *SPLIT_KINDS)
