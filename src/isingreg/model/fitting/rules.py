"""The tuning rules' names. This imports nothing, so that the command's help can list them."""

CROSS_VALIDATED_RULES = ("cv", "cv1se")
CRITERIA = ("aic", "bic", "ebic")
RULES = (*CROSS_VALIDATED_RULES, *CRITERIA)
