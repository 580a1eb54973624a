"""Writes the example files beside this script: a simulated survey of who has which hobby."""

from pathlib import Path

import numpy as np
import pandas as pd

from isingreg import sample, similarity_matrices

HERE = Path(__file__).parent
PEOPLE = 400
TRUE_EFFECTS = {"setting": 0.3, "team": 0.5, "cost": 0.0}

attributes = pd.read_csv(HERE / "attributes.csv", index_col=0)
matrices = similarity_matrices(attributes)
interactions = sum(effect * matrices[term].to_numpy() for term, effect in TRUE_EFFECTS.items())
main_effects = -0.45 * interactions.sum(axis=1) - np.linspace(0, 1, len(attributes))
people = pd.RangeIndex(1, PEOPLE + 1, name="person")
answers = sample(main_effects, interactions, PEOPLE, random_state=1)
pd.DataFrame(answers, people, attributes.index).to_csv(HERE / "responses.csv")
