"""The R page's code, and R's types, against the same fits in Python."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose

from isingreg import IsingSimilarityRegression, similarity_from_distances, similarity_matrices

MORE = """
write.csv(evidence, "plain.csv")
write.csv(adjusted$evidence(), "adjusted.csv")

fitted <- function(W, Y, ...) isingreg$IsingSimilarityRegression(W, penalty = NULL)$fit(Y, ...)
expected <- fitted(W, Y, covariates = people)
same <- function(model) stopifnot(all.equal(model$coef_, expected$coef_, tolerance = 1e-9))
backward <- lapply(W, function(w) as.matrix(w)[12:1, 12:1])
same(fitted(backward, as.matrix(Y) == 1, covariates = people))
same(fitted(W, as.data.frame(Y == 1), covariates = `rownames<-`(people, rownames(Y))[400:1, ]))
same(fitted(W, data.frame(lapply(Y, factor, labels = c("no", "yes")), check.names = FALSE),
            covariates = transform(people, town = factor(as.integer(town)))))
same(fitted(lapply(W, function(w) unname(as.matrix(w))), unname(as.matrix(Y)), covariates = people))

traits$setting[2] <- NA
traits$team <- replace(traits$team == "yes", 3, NA)
holes <- isingreg$similarity_matrices(traits, responses = names(Y))
stopifnot(all(holes$setting[2, ] == 0), all(holes$team[3, ] == 0), any(holes$team > 0))
stopifnot(identical(dim(model$sample(7, random_state = 2)), c(7L, 12L)))
stopifnot(identical(dim(model$predict_proba(Y[6:8, ])), c(3L, 12L)), model$n_rows_ == 400)
stopifnot(nrow(model$bootstrap(3)) == 3, nrow(model$check_fit()$held_out) == 10)
stopifnot(is.na(evidence["baseline", "adjusted_p_value"]))
"""


def has_reticulate():
    command = ["Rscript", "-e", "library(reticulate)"]
    return shutil.which("Rscript") and subprocess.run(command, capture_output=True).returncode == 0


def test_the_r_page_gives_pythons_results(tmp_path):
    if not has_reticulate():
        pytest.skip("needs R and reticulate")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = re.findall(r"```r\n(.*?)```", (ROOT / "docs" / "r.md").read_text(), re.DOTALL)
    (tmp_path / "page.R").write_text("\n".join([*blocks, MORE]))
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
    run = subprocess.run(
        ["Rscript", "page.R"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "Rplots.pdf").exists()

    responses, traits = (
        pd.read_csv(ROOT / "examples" / f"{name}.csv", index_col=0)
        for name in ("responses", "attributes")
    )
    terms = similarity_matrices(traits)
    plain = IsingSimilarityRegression(terms).fit(responses)
    logs = np.log(traits["cost"].to_numpy())
    terms["price"] = similarity_from_distances(np.abs(np.subtract.outer(logs, logs)))
    responses = responses.astype(float)
    responses.loc[responses.index[:5], "chess"] = np.nan
    adjusted = IsingSimilarityRegression(terms).fit(
        responses,
        covariates=20 + np.arange(1, 401) % 50,
        moderators=pd.Series(np.repeat(["old", "new"], 200), responses.index, name="town"),
        groups=np.arange(400) // 4,
    )
    for name, model in (("plain", plain), ("adjusted", adjusted)):
        from_r = pd.read_csv(tmp_path / f"{name}.csv", index_col=0)
        assert list(from_r.index) == list(model.evidence().index)
        assert_allclose(from_r, model.evidence(), atol=1e-5)
