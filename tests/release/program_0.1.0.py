"""A program written against isingreg 0.1.0, which uses each of its public names. Do not update it.

It runs beside the files of project_0.1.0.zip, and prints its numbers as JSON.
"""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold

import isingreg
from isingreg import IsingSimilarityRegression, sample, similarity_matrices
from isingreg.plots import plot_coefficients, plot_cv, plot_interactions, plot_path

Y = pd.read_csv("y.csv", index_col=0)
Z = pd.read_csv("z.csv", index_col=0)
groups = pd.read_csv("groups.csv", index_col=0).iloc[:, 0]
W = similarity_matrices(
    pd.read_csv("items.csv", index_col=0), kinds={"team": "tag"}, responses=Y.columns
)
numbers = {}

model = IsingSimilarityRegression(
    W,
    penalty="adaptive",
    tuning="cv",
    cv=10,
    preset=None,
    unpenalized=(),
    missing="impute",
    random_state=0,
    n_jobs=None,
    progress=False,
).fit(Y)
for name in ("coef_", "main_effects_", "lambda_", "log_pl_", "null_log_pl_", "pseudo_r2_"):
    numbers[name] = getattr(model, name)
numbers["sizes"] = [model.n_rows_, model.n_features_in_, len(model.feature_names_in_)]
numbers["interactions_"] = model.interactions_[0]
numbers["path_"] = model.path_.iloc[50]
numbers["best of cv_curve_"] = model.cv_curve_.max().iloc[0]
numbers["sound"] = [
    model.optimality_residual_ < 1e-8,
    isinstance(model.warnings_, list),
    (model.response_flags_ == "").all(),
    len(model.summary().attrs["advice"]) > 0,
]
numbers["summary"] = model.summary().fillna(-9)
numbers["predict_proba"] = model.predict_proba(Y)[0]
numbers["score"] = pickle.loads(pickle.dumps(model)).score(Y)
numbers["model.sample"] = np.sum(model.sample(50, random_state=0), axis=0)
numbers["sample"] = sample(model.main_effects_, model.interactions_, 50, random_state=0).sum(axis=0)
numbers["chains"] = sample(np.zeros(25), 0.02 * (1 - np.eye(25)), 9, 0, sweeps=5).shape
numbers["bootstrap"] = model.bootstrap(20)[["full_ci_low", "full_ci_high"]]
numbers["conditions"] = model.conditions()
held_out, calibration, correlations, worst_pairs = model.check_fit()
numbers["checks"] = [held_out["log_pl"].sum(), len(correlations), len(worst_pairs)]

adjusted = clone(model).set_params(penalty=None).fit(Y, covariates=Z, groups=groups)
numbers["adjusted"] = adjusted.summary()[["full_estimate", "full_std_error"]]
numbers["slopes_"] = adjusted.slopes_
numbers["adjusted score"] = adjusted.score(Y, covariates=Z)

arrays = np.array(list(W.values()))
for options in (
    {"preset": "paper"},
    {"penalty": "lasso", "tuning": "cv1se", "cv": KFold(5)},
    {"tuning": "bic", "unpenalized": ["W3"]},
    {"tuning": 0.001},
):
    numbers[str(list(options))] = IsingSimilarityRegression(arrays, **options).fit(Y.values).coef_
thin = {term: sparse.csr_array(matrix.to_numpy()) for term, matrix in W.items()}
search = GridSearchCV(IsingSimilarityRegression(thin), {"tuning": ["aic", "ebic"]}, cv=2)
numbers["search"] = search.fit(Y).cv_results_["mean_test_score"]

for plot in (plot_coefficients, plot_path, plot_cv, plot_interactions):
    plot(model, ax=pyplot.subplots()[1])
try:
    IsingSimilarityRegression(W).fit(Y + 2)
except isingreg.InputError as error:
    numbers["errors"] = [isinstance(error, ValueError), issubclass(isingreg.IsingWarning, Warning)]

command = (
    "fit y.csv --attributes items.csv --matrix club=w.csv --covariates z.csv --groups groups.csv"
    " --kind team=tag --penalty lasso --tuning cv --folds 5 --preset paper --unpenalized cost"
    " --missing drop --bootstrap 5 --seed 3 --threads 1 --out out"
)
subprocess.run([sys.executable, "-m", "isingreg", *command.split()], check=True, stdout=sys.stderr)
numbers["coefficients.csv"] = pd.read_csv("out/coefficients.csv", index_col="term").fillna(-9)
numbers["main_effects.csv"] = pd.read_csv("out/main_effects.csv")["estimate"]
info = json.loads(Path("out/fit.json").read_text())
numbers["fit.json"] = [info[key] for key in ("format_version", "n", "p", "log_pl", "lambda")]

print(json.dumps({name: np.asarray(x, float).round(7).tolist() for name, x in numbers.items()}))
