"""Does cross-validation choose what exact folds choose? Those solve every lambda to 1e-9."""

from unittest import mock

import numpy as np

from isingreg.model.choices import CROSS_VALIDATED_RULES
from isingreg.model.data import Data
from isingreg.model.fitting import validation
from isingreg.model.fitting.fit import UNPENALIZED, Settings, fit
from isingreg.model.threads import serial_blas
from isingreg.simulation.replicate import simulate
from isingreg.simulation.truth import paper_truth

# n, p and the number of fits. The second is the smallest size that uses knots.
SIZES = ((100, 10, 4000), (validation.KNOTS_FROM // 25, 25, 500))
EXACT_FOLDS = {"KNOT_SPACING": 1, "COARSE_TOLERANCE": validation.TIE_TOLERANCE}


def differences(data: Data, rng: np.random.Generator) -> list[bool]:
    """For each rule."""
    first, settings = fit(data, UNPENALIZED, rng), Settings()
    folds = settings.folds(data.groups, rng)

    def lambdas() -> list[float]:
        fitted = first.penalized(settings, folds)
        return [fitted.tuned(rule).lam for rule in CROSS_VALIDATED_RULES]

    ours = lambdas()
    with mock.patch.multiple(validation, **EXACT_FOLDS):
        return list(np.not_equal(ours, lambdas()))


def main() -> None:
    for n, p, count in SIZES:
        truth, found = paper_truth(p), []
        for rng in np.random.default_rng([n, p]).spawn(count):
            found.append(differences(Data.complete(simulate(truth, n, rng), truth.matrices), rng))
        for rule, differs in zip(CROSS_VALIDATED_RULES, np.transpose(found), strict=True):
            print(
                f"n = {n}, p = {p}, {rule}: another lambda in {differs.sum()} of {count:,} fits",
                *np.flatnonzero(differs),
                flush=True,
            )


if __name__ == "__main__":
    with serial_blas():
        main()
