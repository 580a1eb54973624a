"""adelie's side of network.py. It runs in the peers' environment: `peer_nodewise.py Y.npy`.

It prints the seconds for each response's lasso path on five folds and on all rows. Scoring the
folds is left out, and so is a response that is constant in a fold.
"""

import sys
import time

import adelie
import numpy as np

N_FOLDS, N_LAMBDAS = 5, 15
SMALLEST_LAMBDA = 0.01  # of the largest; adelie's default


def nodewise_paths(responses: np.ndarray) -> None:
    fold_of_row = np.random.default_rng(0).permutation(len(responses)) % N_FOLDS
    for j, values in enumerate(responses.T):
        others = np.delete(responses, j, axis=1)
        largest = np.abs((values - values.mean()) @ others).max() / len(values)
        for fold in range(N_FOLDS + 1):  # the last holds nothing out
            rows = fold_of_row != fold
            if np.ptp(values[rows]):
                adelie.grpnet(
                    np.asfortranarray(others[rows]),
                    adelie.glm.binomial(values[rows]),
                    lmda_path=largest * np.geomspace(1, SMALLEST_LAMBDA, N_LAMBDAS),
                    early_exit=False,
                    progress_bar=False,
                    n_threads=1,
                )


if __name__ == "__main__":
    data, start = np.load(sys.argv[1]), time.process_time()
    nodewise_paths(data)
    print(time.process_time() - start)
