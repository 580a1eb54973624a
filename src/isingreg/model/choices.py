"""The words that options may take. Nothing is imported here, so that `--help` is instant."""

PENALTIES = ("adaptive", "lasso", None)
CROSS_VALIDATED_RULES = ("cv", "cv1se")
CRITERIA = ("aic", "bic", "ebic")
RULES = (*CROSS_VALIDATED_RULES, *CRITERIA)
PRESETS = ("paper", None)
MISSING_RULES = ("impute", "drop", "error")
NUMBER_KINDS = ("number", "log", "rank")
SPLIT_KINDS = ("ranks", "levels")  # each gives several terms
KINDS = (*NUMBER_KINDS, "category", "tag", "tags", "lineage", *SPLIT_KINDS)
