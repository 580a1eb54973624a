"""A program written against isingreg 0.2.0, which uses the names that it added. Do not update it.

It runs beside the files of project_0.2.0.zip, and prints its numbers as JSON.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from isingreg import (
    IsingSimilarityRegression,
    similarity_from_distances,
    similarity_from_tree,
    similarity_matrices,
)

EVIDENCE = "estimate std_error ci_low ci_high p_value adjusted_p_value widening raw_estimate"
COLUMNS = [*EVIDENCE.split(), "standardized"]
Y, Z, items, km = (pd.read_csv(f"{x}.csv", index_col=0) for x in ("y", "z", "items", "km"))
W = similarity_matrices(items, kinds={"cost": "log", "gear": "tags"})
W["kin"] = similarity_from_tree(Path("tree.nwk").read_text(), responses=Y.columns)
W["near"] = similarity_from_distances(km, responses=Y.columns)
numbers = {f"matrix of {term}": matrix.iloc[0] for term, matrix in W.items()}
numbers["ranks"] = similarity_matrices(items[["cost"]], kinds={"cost": "rank"})["cost"].iloc[0]

model = IsingSimilarityRegression(W, baseline=True).fit(Y)
numbers["coef_"] = model.coef_
numbers["evidence"] = model.evidence().iloc[:, :9].fillna(-9)
moderated = IsingSimilarityRegression({"team": W["team"]}, penalty=None).fit(Y, moderators=Z)
numbers["twins"] = moderated.evidence()[COLUMNS].fillna(-9)
numbers["moderated score"] = moderated.score(Y, moderators=Z)
numbers["moderated predict_proba"] = moderated.predict_proba(Y, moderators=Z)[0]
numbers["moderated sample"] = np.shape(moderated.sample(len(Z), moderators=Z))

COMMANDS = {
    "relations": "y.csv --attributes items.csv --tree kin=tree.nwk --distance near=km.csv"
    " --kind cost=log --ignore gear --baseline --reverse chess --min-count 3",
    "moderated": "y.csv --attributes items.csv --ignore gear --moderators z.csv --penalty none",
    "long": "long.csv --row site --response hobby --value hours --present-above 1 --blank no"
    " --na 99 --attributes items.csv --unmatched drop",
    "turned": "turned.csv --transpose --yes often --attributes items.csv",
}
for name, flags in COMMANDS.items():
    for verb in ("inspect", "fit"):
        command = [sys.executable, "-m", "isingreg", verb, *flags.split(), "--out", name]
        subprocess.run(command, check=True, stdout=sys.stderr)
    numbers[f"{name}/evidence.csv"] = pd.read_csv(f"{name}/evidence.csv")[COLUMNS].fillna(-9)
    numbers[f"{name}/coefficients.csv"] = pd.read_csv(f"{name}/coefficients.csv")["estimate"]

print(json.dumps({name: np.asarray(x, float).round(7).tolist() for name, x in numbers.items()}))
