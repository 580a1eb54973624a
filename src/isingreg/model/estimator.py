"""The scikit-learn estimator."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from isingreg.messages import InputError, about, collect_notices, near_matches, notice
from isingreg.model.arrays import Floats
from isingreg.model.data import interaction_matrix
from isingreg.model.fitting.folds import Fold, splitter_folds
from isingreg.model.fitting.imputation import complete, fields
from isingreg.model.fitting.solution import LARGEST_RESIDUAL, Settings, Solution, first_fits, select
from isingreg.model.fitting.tuning import RULES
from isingreg.model.inference import summary
from isingreg.model.inference.bootstrap import bootstrap
from isingreg.model.inference.checks import FitChecks, check_fit
from isingreg.model.inference.conditions import conditions
from isingreg.model.inputs import options
from isingreg.model.inputs.assembly import assemble
from isingreg.model.inputs.labels import find, match
from isingreg.model.inputs.responses import Responses, check_responses
from isingreg.model.inputs.rows import in_row_order
from isingreg.model.sampling.draws import sample
from isingreg.model.sampling.prediction import conditional_log_odds
from isingreg.model.threads import Workers, default_thread_count, serial_blas

# Each use of random numbers has its own stream, so that none disturbs another.
_FOLDS, _IMPUTATION, _BOOTSTRAP, _CHECKS, _PREDICTION = range(5)


class IsingSimilarityRegression(BaseEstimator):
    """An Ising model whose interactions are a weighted sum of known similarity matrices.

        logit P(y_j = 1 | the rest) = theta_j + sum_k alpha_k (W_k y)_j

    Parameters
    ----------
    similarities : {name: p x p matrix}, or an array (K, p, p)
        Arrays, sparse arrays or DataFrames. DataFrames are matched to the responses by label.
    penalty : "adaptive", "lasso" or None
    tuning : "cv", "cv1se", "aic", "bic", "ebic", or a lambda
    cv : the number of folds, a scikit-learn splitter, or a list of (train, test) row numbers
    preset : None, or "paper" for the conventions behind the published numbers
    unpenalized : names of terms that are always kept
    missing : "impute", "drop" (whole rows) or "error"
    random_state : seeds the folds, the imputation, the bootstrap and the checks
    n_jobs : threads; None or -1 uses the available cores. The results do not depend on it.
    progress : show a progress bar on long work

    Attributes
    ----------
    coef_ : (K,) alpha, 0 for a dropped term
    main_effects_ : (p,) theta
    interactions_ : (p, p) the sum of alpha_k W_k
    slopes_ : DataFrame with a row per response and a column per encoded covariate
    response_flags_ : Series of "constant", "separated" or "" by response
    lambda_ : the chosen lambda, 0 without a penalty
    path_ : DataFrame of alpha by lambda, or None without a penalty
    cv_curve_ : DataFrame of the held-out log PL per cell by lambda, or None without folds
    log_pl_, null_log_pl_, pseudo_r2_ : the fit, the fit of main effects alone, and 1 - their ratio
    optimality_residual_ : the largest violation of the optimality conditions
    n_rows_ : how many rows were used
    warnings_ : the text of the fit's warnings
    """

    def __init__(
        self,
        similarities: Any,
        *,
        penalty: str | None = "adaptive",
        tuning: str | float = "cv",
        cv: Any = 10,
        preset: str | None = None,
        unpenalized: Any = (),
        missing: str = "impute",
        random_state: Any = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.similarities = similarities
        self.penalty = penalty
        self.tuning = tuning
        self.cv = cv
        self.preset = preset
        self.unpenalized = unpenalized
        self.missing = missing
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, Y: Any, y: None = None, *, groups: Any = None, covariates: Any = None) -> Self:
        """Fit n rows of p yes/no responses. `y` only keeps its place for scikit-learn.

        `groups` gives each row's group: a group stays in one fold, and the intervals allow for
        dependence within it. `covariates` has a row per row: each response gets its own slopes.
        """
        if y is not None:
            raise InputError(
                "fit takes the responses alone. Pass groups= and covariates= by keyword."
            )
        self.__dict__.pop("warnings_", None)  # a failed refit must not pass for a fitted model
        with collect_notices(quiet=False) as messages, serial_blas():
            self._prepare(Y, groups, covariates)
            self._solve()
        self.warnings_ = messages
        return self

    def summary(self) -> pd.DataFrame:
        """The penalized and unpenalized estimates with 95% sandwich intervals, a row per term.

        `attrs["advice"]` says in a sentence which intervals to report, and why.
        """
        check_is_fitted(self)
        return self._summary.copy()

    def predict_proba(self, Y: Any, *, covariates: Any = None) -> Floats:
        """(n, p): the probability that each response is 1, given the rest of its row."""
        return expit(self._log_odds(Y, covariates)[1])

    def score(self, Y: Any, y: None = None, *, covariates: Any = None) -> float:
        """The mean log pseudo-likelihood of the observed cells. Higher is better."""
        responses, log_odds = self._log_odds(Y, covariates)
        return float(
            log_expit(np.where(responses.values, log_odds, -log_odds))[~responses.blank].mean()
        )

    def sample(self, n: int, random_state: Any = 0, *, covariates: Any = None) -> Any:
        """Draw n rows from the fitted model. See `isingreg.sample`."""
        check_is_fitted(self)
        by_row = self._fields(covariates, None, n) if self.slopes_.shape[1] else self.main_effects_
        return sample(by_row, self.interactions_, n, random_state, preset=self.preset)

    def bootstrap(self, n_resamples: int = 1000) -> pd.DataFrame:
        """Resample the rows, or the groups, and repeat the selection and its tuning on each.

        Gives each term's `kept_share`, and 95% percentile intervals of both estimates.
        """
        check_is_fitted(self)
        count = options.whole_number(n_resamples, "n_resamples", smallest=1)
        with serial_blas():
            table = bootstrap(
                self._inputs.data, self._settings, count, self._rng(_BOOTSTRAP), self._workers()
            )
        return table.set_axis(self._inputs.terms)

    def check_fit(self) -> FitChecks:
        """Four DataFrames: `held_out`, `calibration`, `correlations` and `worst_pairs`."""
        check_is_fitted(self)
        data, names = self._inputs.data, self._inputs.responses
        with serial_blas():
            return check_fit(
                data,
                self._copies,
                self._solution(),
                self._folds,
                names,
                self._rng(_CHECKS),
                self._workers(),
            )

    def conditions(self) -> pd.DataFrame:
        """Sample versions of the paper's Conditions 1 to 3, at the estimate."""
        check_is_fitted(self)
        with serial_blas():
            return conditions(self._solution(), self._inputs.data.matrices)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "warnings_")

    def _prepare(self, Y: Any, groups: Any, covariates: Any) -> None:
        has_splitter = hasattr(self.cv, "get_n_splits") or isinstance(self.cv, list | tuple)
        settings = Settings(
            penalty=options.one_of(self.penalty, "penalty", options.PENALTIES),
            tuning=options.rule_or_lambda(self.tuning, RULES),
            paper=options.is_paper(self.preset),
            n_folds=2 if has_splitter else options.whole_number(self.cv, "cv", smallest=2),
        )
        missing = options.one_of(self.missing, "missing", options.MISSING_RULES)
        self._seed = options.seed_of(self.random_state)
        n_folds = settings.n_folds if settings.cross_validates else 0
        self._inputs = inputs = assemble(Y, self.similarities, covariates, groups, missing, n_folds)

        self._folds: list[Fold]
        if has_splitter:
            self._folds = splitter_folds(
                self.cv, inputs.data.responses, inputs.data.groups, inputs.grouped
            )
            settings = replace(settings, n_folds=max(len(self._folds), 2))
        else:
            self._folds = settings.folds(inputs.data.groups, self._rng(_FOLDS))
        self._settings = replace(settings, always_kept=self._always_kept(inputs.terms))

        self.n_rows_, self.n_features_in_ = inputs.data.responses.shape
        self.__dict__.pop("feature_names_in_", None)
        if isinstance(Y, pd.DataFrame) and all(isinstance(name, str) for name in Y.columns):
            self.feature_names_in_ = Y.columns.to_numpy(dtype=object)

    def _solve(self) -> None:
        data, terms, names, encoder, grouped = self._inputs
        workers = self._workers()
        self._copies = complete(data, self._rng(_IMPUTATION), workers)
        design = data.design(self._copies, workers)
        null, near_full = first_fits(design, workers)
        summary.refuse_unidentified(null, terms)
        self.response_flags_ = summary.flag_responses(null, names)
        no_penalty = np.zeros(len(terms))
        full = Solution(design, no_penalty, design.whole.polish(near_full, no_penalty))
        separating = full.infinite(null)
        summary.warn_of_separation(separating, terms)
        selection = select(full, separating, self._settings, self._folds, workers=workers)
        selected, self.lambda_, path = selection

        self._summary = summary.summary_table(
            (selected, full), null, separating, data.groups, terms, workers
        )
        self._summary.attrs["advice"] = summary.advice(
            path is not None, grouped, design.has_imputed_cells
        )
        self._penalty, self._point = selected.penalty, selected.point
        self._coefficients = self.coef_, self.main_effects_, slopes = selected.coefficients
        self.slopes_ = pd.DataFrame(slopes, names, encoder.names)
        self.interactions_ = interaction_matrix(self.coef_, data.matrices)
        self.path_ = None if path is None else summary.path_table(path, terms)
        self.cv_curve_ = summary.cv_table(path) if path and self._settings.cross_validates else None
        self.log_pl_ = selected.log_pl
        self.null_log_pl_ = float(design.log_pl(design.independence_point()[None])[0])
        self.pseudo_r2_ = 1 - self.log_pl_ / self.null_log_pl_
        self.optimality_residual_ = max(selected.residual, full.residual)
        if not self.optimality_residual_ < LARGEST_RESIDUAL or not selection.path_converged:
            notice(
                "The solver did not converge, at the estimate or along a path (optimality residual"
                f" {self.optimality_residual_:.1e}). Look for terms or covariates that nearly copy"
                " each other.",
                ConvergenceWarning,
            )

    def _always_kept(self, terms: pd.Index) -> tuple[int, ...]:
        """By name, or by position where no term has that name."""
        given = () if self.unpenalized is None else self.unpenalized
        wanted = [given] if isinstance(given, str | int) else list(given)
        places = []
        for name in wanted:
            place = find(pd.Index([name]), terms)[0]
            if place < 0 and not (isinstance(name, int | np.integer) and 0 <= name < len(terms)):
                raise InputError(
                    f"unpenalized names '{name}', which is no term{near_matches(name, terms)}."
                )
            places.append(int(name if place < 0 else place))
        return tuple(places)

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, stream])

    def _workers(self) -> Workers:
        if self.n_jobs in (None, -1):
            return Workers(default_thread_count(), self.progress)
        return Workers(options.whole_number(self.n_jobs, "n_jobs", smallest=1), self.progress)

    def _solution(self) -> Solution:
        """The design is rebuilt, since it is K times the size of the data that a model keeps."""
        return Solution(
            self._inputs.data.design(self._copies, self._workers()), self._penalty, self._point
        )

    def _fields(self, covariates: Any, rows: pd.Index | None, n: int) -> Floats:
        encoder = self._inputs.encoder
        if covariates is None and encoder.names:
            raise InputError("The model was fitted with covariates, so pass covariates= here too.")
        if not encoder.names:
            return fields(self._coefficients, np.empty((n, 0)))
        with about("Covariates"):
            return fields(self._coefficients, encoder.encode(in_row_order(covariates, rows, n)))

    def _log_odds(self, Y: Any, covariates: Any) -> tuple[Responses, Floats]:
        """The columns of the result are in the order of Y's."""
        check_is_fitted(self)
        responses = check_responses(Y)
        n, p = responses.values.shape
        names = pd.RangeIndex(p) if responses.names is None else responses.names
        fitted = self._inputs.responses
        if p != len(fitted):
            raise InputError(f"Y has {p} responses, but the model was fitted on {len(fitted)}.")
        order = np.arange(p) if responses.names is None else match(names, fitted, "response")
        with serial_blas():
            return responses, conditional_log_odds(
                responses.values,
                responses.blank,
                self._fields(covariates, responses.rows, n)[:, order],
                self.interactions_[np.ix_(order, order)],
                self._rng(_PREDICTION),
            )
