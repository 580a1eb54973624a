import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numba
import numpy as np
import pytest
from helpers import make_problem
from numpy.testing import assert_allclose, assert_array_equal

from isingreg import InputError, IsingSimilarityRegression, IsingWarning
from isingreg.cli import main
from isingreg.model.fitting import design
from isingreg.model.sampling.gibbs import RowModels, run_chains
from isingreg.model.solver import choice, compiled
from isingreg.model.solver.choice import VARIABLE, Kernels
from isingreg.model.solver.kernels import cells, elimination, newton

pytestmark = pytest.mark.usefixtures("one_solver")
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def auto(monkeypatch):
    monkeypatch.delenv(VARIABLE)
    monkeypatch.setattr(Kernels, "by_size_alone", False)


def uncached():
    add_one = numba.njit(lambda x: x + 1)
    return Kernels("toy", lambda: add_one(1), compile_seconds=10)


def test_cached_code_runs_where_it_pays(auto):
    cached = Kernels("toy", lambda: None, compile_seconds=10)
    assert not cached.should_run(0.1)
    assert not cached.loaded
    assert cached.should_run(0.1, likely_seconds=2)


def test_numpy_works_until_compiling_has_become_worth_it(auto, capsys):
    kernels = uncached()
    assert [kernels.should_run(3) for _ in range(5)] == [False, False, False, True, True]
    assert capsys.readouterr().err == "isingreg compiles its toy: about 10 s, once.\n"


def test_the_workflows_choice_depends_on_neither_the_cache_nor_earlier_work(auto, monkeypatch):
    monkeypatch.setattr(Kernels, "by_size_alone", True)
    kernels = uncached()
    assert not any(kernels.should_run(0.5) for _ in range(100))
    assert kernels.should_run(1)


def test_a_first_fit_and_its_evidence_compile_nothing(auto, tmp_path):
    code = (
        "import numpy as np, isingreg; rng = np.random.default_rng(0);"
        "w = np.triu(rng.random((9, 60, 60)), 1); y = rng.random((300, 60)) < 0.5;"
        "isingreg.IsingSimilarityRegression(w + w.swapaxes(1, 2)).fit(y).evidence()"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
    assert list(tmp_path.iterdir())  # Numba looked there
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_fit_needs_no_kernel_that_loading_did_not_try():
    responses, matrices = make_problem(n=400)
    assert choice.SOLVER_KERNELS.can_run()
    covariates = np.random.default_rng(0).normal(size=(400, 1))
    IsingSimilarityRegression(matrices).fit(responses, covariates=covariates).evidence()
    kernels = newton.follow_path, elimination.expand, cells.fill_losses, cells.gather
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1, 2, 2]


def test_other_peoples_generated_functions_still_compile():
    assert choice.SOLVER_KERNELS.can_run()
    generated = {}
    exec("def double(x): return 2 * x", generated)
    assert numba.njit(generated["double"])(4) == 8


@pytest.mark.parametrize("step", ["import", "compile"])
def test_numpy_takes_over_with_one_notice_where_numba_fails(monkeypatch, step):
    responses, matrices = make_problem()
    expected = IsingSimilarityRegression(matrices).fit(responses).summary()
    monkeypatch.setattr(design, "SOLVER_KERNELS", Kernels("solver", compiled.exercise, 30))
    if step == "import":
        monkeypatch.setitem(sys.modules, "isingreg.model.solver.kernels.compiling", None)
    else:
        monkeypatch.setattr(compiled, "fill_rough", numba.njit(lambda x, rough: x.no_such_field))
    with pytest.warns(IsingWarning, match="Numba could not load or compile the solver"):
        assert_allclose(
            IsingSimilarityRegression(matrices).fit(responses).summary(), expected, atol=1e-7
        )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        IsingSimilarityRegression(matrices).fit(responses)


def test_an_unknown_solver_is_refused(monkeypatch):
    monkeypatch.setenv(VARIABLE, "numba")
    responses, matrices = make_problem()
    with pytest.raises(InputError, match=r"ISINGREG_SOLVER must be one of .*not 'numba'"):
        IsingSimilarityRegression(matrices).fit(responses)


@pytest.mark.parametrize(("seed", "n", "p"), [(0, 60, 8), (1, 150, 12), (2, 400, 20), (3, 900, 10)])
def test_the_solvers_agree(monkeypatch, seed, n, p):
    responses, matrices = make_problem(seed, n, p, n_terms=6)
    results = []
    for name in ("compiled", "numpy"):
        monkeypatch.setenv(VARIABLE, name)
        model = IsingSimilarityRegression(matrices).fit(responses)
        results.append((model.lambda_, model.summary(), model.main_effects_))
    for first, second in zip(*results, strict=True):
        assert_allclose(first, second, rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("name", ["numpy", "compiled"])
def test_the_results_name_the_solver(monkeypatch, tmp_path, name):
    monkeypatch.setenv(VARIABLE, name)
    files = [str(EXAMPLES / "responses.csv"), "--attributes", str(EXAMPLES / "attributes.csv")]
    assert main(["fit", *files, "--out", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "fit.json").read_bytes())["solver"] == name


@pytest.mark.parametrize("flip", [False, True])
def test_numpy_and_the_compiled_sweeps_make_the_same_draws(monkeypatch, flip):
    responses, matrices = make_problem()
    rng = np.random.default_rng(0)
    factors = np.column_stack([np.ones(150), rng.normal(size=150)])
    models = RowModels(rng.normal(size=(150, 8)), matrices[:2], factors)
    free = None if flip else rng.random((150, 8)) < 0.6
    draws = []
    for name in ("compiled", "numpy"):
        monkeypatch.setenv(VARIABLE, name)
        rng = np.random.default_rng(1)
        draws.append(run_chains(responses, models, 5, rng, free=free, flip=flip))
    assert_array_equal(*draws)
    assert (draws[0] != responses).mean() > 0.1
