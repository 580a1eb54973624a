"""How to fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from isingreg.model.choices import MISSING_RULES, PENALTIES, PRESETS, RULES
from isingreg.options.flag import Flag, option, switch
from isingreg.options.tables import ROW_ROLES

NAMES = {"flag": Flag(None, repeats=True)}


@dataclass(frozen=True)
class FitOptions:
    """The keys of a `fit` block in the config, and the command's flags of the same names."""

    penalty: str = option("", default="adaptive", choices=tuple(x or "none" for x in PENALTIES))
    tuning: str | float = option(
        f"{', '.join(RULES)}, or a lambda",
        "RULE",
        "cv",
        choices=tuple(RULES),
        type=float,
        smallest=0,
    )
    folds: int = option("for cross-validation", "N", 10, type=int, smallest=2)
    preset: str | None = option("the conventions behind the published numbers", choices=PRESETS)
    unpenalized: Sequence[str] = option("always keep this term", "TERM", repeats=True)
    baseline: bool = switch("add a term for the pull between all responses")
    missing: str = option("what to do with blank responses", None, "impute", choices=MISSING_RULES)
    seed: int = option("", "N", 0, type=int, smallest=0)
    bootstrap: int = option("resamples", "N", 0, type=int, smallest=0)
    network: bool | None = option(
        "fit each pair's own tie too (default: unless the data are large)", "yes|no", type=bool
    )
    terms: Sequence[str] | None = field(default=None, metadata=NAMES)
    use: Sequence[str] = option(None, choices=(*ROW_ROLES, "blanks"), repeats=True)
    # These columns, in place of all with `use`.
    moderators: Sequence[str] | None = field(default=None, metadata=NAMES)
