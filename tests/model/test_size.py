import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import make_problem
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from isingreg import InputError, IsingSimilarityRegression
from isingreg.model.fitting import design, path, validation
from isingreg.model.inputs import limits
from isingreg.model.solver.plain import newton


def streamed(monkeypatch):
    monkeypatch.setattr(design, "sums_fit_in_memory", lambda *_: False)


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        *((seed, {}) for seed in range(6)),
        (0, {"penalty": "lasso"}),
        (1, {"tuning": "cv1se"}),
        (2, {"tuning": "bic"}),
        (3, {"preset": "paper"}),
    ],
)
def test_the_quadratic_path_chooses_as_the_exact_one_does(monkeypatch, one_solver, seed, options):
    responses, matrices = make_problem(seed, n=30_000, p=10, n_terms=6)
    exact = IsingSimilarityRegression(matrices, **options).fit(responses)
    streamed(monkeypatch)
    quick = IsingSimilarityRegression(matrices, **options).fit(sparse.csc_array(responses))
    assert quick.lambda_ == pytest.approx(exact.lambda_)
    assert_allclose(quick.summary(), exact.summary(), atol=1e-9)
    assert quick.optimality_residual_ < 1e-10
    assert 1e-6 < np.abs(quick.path_.to_numpy() - exact.path_.to_numpy()).max() < 0.02
    if seed == 0:
        assert_allclose(quick.evidence(), exact.evidence(), atol=1e-5)
        assert_allclose(quick.check_fit().held_out, exact.check_fit().held_out, atol=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_without_the_exact_last_step_the_choice_ties_with_the_best(monkeypatch, one_solver, seed):
    responses, matrices = make_problem(seed, n=30_000, p=10, n_terms=6)
    exact = IsingSimilarityRegression(matrices).fit(responses)
    streamed(monkeypatch)
    monkeypatch.setattr(validation, "SETTLE_UP_TO", 0)
    monkeypatch.delattr(validation.Validation, "_solve")  # no fold may be solved again
    quick = IsingSimilarityRegression(matrices).fit(responses)
    scores = exact.cv_curve_["mean_log_pl"] * responses.size
    assert scores.iloc[np.argmin(np.abs(scores.index - quick.lambda_))] > scores.max() - 0.02
    assert (np.abs(quick.coef_ - exact.coef_) < 0.1 * exact.summary()["full_std_error"]).all()


def tall_problem(seed, rare):
    responses, matrices = make_problem(seed, n=3000, p=16, n_terms=6)
    if rare:
        responses[:, 0], responses[:, 1] = np.arange(3000) < 3, np.arange(3000) == 9
    return responses, matrices


def as_if_tall(monkeypatch):
    """The shortcuts for very many rows, on few, where their errors are larger."""
    for module in (design, path):
        monkeypatch.setattr(module, "MANY_ROWS", 1000)
    monkeypatch.setattr(newton, "SMALLEST_SAMPLE", 400)


@pytest.mark.parametrize(("seed", "rare"), [(0, False), (3, True)])
def test_tall_data_get_the_same_fit(monkeypatch, seed, rare):
    responses, matrices = tall_problem(seed, rare)
    usual = IsingSimilarityRegression(matrices).fit(responses)
    as_if_tall(monkeypatch)
    tall = IsingSimilarityRegression(matrices).fit(responses)
    assert tall._result.fit.validation._quadratic
    assert tall.lambda_ == pytest.approx(usual.lambda_)
    assert_allclose(tall.summary(), usual.summary(), atol=1e-9)
    assert_allclose(tall.path_, usual.path_, atol=1e-5)


def test_tall_data_get_the_same_evidence_with_blanks_and_a_moderator(monkeypatch):
    responses, matrices = tall_problem(0, rare=False)
    rng = np.random.default_rng(0)
    moderator = pd.Series(rng.normal(size=3000), name="z")
    with_blanks = np.where(rng.random(responses.shape) < 0.0005, np.nan, responses)

    def tables():
        model = IsingSimilarityRegression(matrices[:3], penalty=None)
        yield model.fit(responses, moderators=moderator).evidence()
        yield model.summary()
        yield model.fit(with_blanks).evidence()

    usual = list(tables())
    as_if_tall(monkeypatch)
    for first, second in zip(tables(), usual, strict=True):
        assert_allclose(first, second, atol=1e-5)


def test_tall_data_may_have_a_covariate_that_separates(monkeypatch):
    responses, matrices = tall_problem(0, rare=False)
    rare_level = pd.DataFrame({"level": 1.0 * (np.arange(3000) < 4), "x": np.arange(3000) % 7})
    model = IsingSimilarityRegression(matrices[:3], penalty=None)
    usual = model.fit(responses, covariates=rare_level).evidence()
    as_if_tall(monkeypatch)
    assert_allclose(model.fit(responses, covariates=rare_level).evidence(), usual, atol=1e-5)


def test_past_the_memory_limit_the_sums_are_not_stored_and_threads_change_no_bit(monkeypatch):
    rng = np.random.default_rng(0)
    responses, upper = rng.random((3000, 40)) < 0.4, np.triu(rng.random((12, 40, 40)), 1)
    matrices = upper + upper.swapaxes(1, 2)
    stored = IsingSimilarityRegression(matrices, penalty=None).fit(responses)
    monkeypatch.setenv(limits.VARIABLE, "0.02")
    one, two = (
        IsingSimilarityRegression(matrices, penalty=None, n_jobs=count).fit(responses)
        for count in (1, 2)
    )
    assert one._result.fit.design.is_streamed
    assert_array_equal(one.summary(), two.summary())
    assert_allclose(one.summary(), stored.summary(), atol=1e-10)
    assert_allclose(one.conditions(), stored.conditions())


def test_what_cannot_fit_is_refused():
    responses, matrices = make_problem()
    with pytest.raises(InputError, match="2,000 terms cannot be told apart"):
        IsingSimilarityRegression(np.resize(matrices, (2000, 8, 8))).fit(responses)
    with pytest.raises(InputError, match="1,000,000,000 resamples needs about"):
        IsingSimilarityRegression(matrices).fit(responses).bootstrap(10**9)
    with pytest.raises(InputError, match="3,999 slopes for each response, needs about"):
        sites = pd.Series(np.arange(9000) % 4000).astype(str)
        IsingSimilarityRegression(matrices).fit(np.tile(responses, (60, 1)), covariates=sites)


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": "5000"}),
        ("4:memory:/job", {"memory/job/memory.limit_in_bytes": "5000"}),
    ],
)
def test_a_cgroups_limit_is_found(tmp_path, line, files):
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (contents | {"proc/self/cgroup": f"3:cpu:/other\n{line}\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert limits.cgroup_limit(tmp_path) == 5000


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_ulimit_is_respected():
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, -1));"
        "from isingreg.model.inputs.limits import require_memory; require_memory(2.5e9, 'This')"
    )
    refusal = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "over the limit of 1.5 GB. Use less data, or raise the ulimit" in refusal
