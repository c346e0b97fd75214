"""scikit-learn's LogisticRegression, LogisticRegressionCV and PoissonRegressor."""

import warnings

import numpy as np
import sklearn
from scipy.special import logsumexp
from sklearn.linear_model import LogisticRegression, LogisticRegressionCV, PoissonRegressor

from serve import serve

warnings.simplefilter("ignore")
sklearn.set_config(assume_finite=True)


def estimator_options(settings):
    # liblinear penalises the intercept. A large constant column makes that too small to matter.
    scaling = 100 if settings["solver"] == "liblinear" else 1
    return dict(
        solver=settings["solver"], tol=settings["tol"], max_iter=100_000, intercept_scaling=scaling, random_state=0
    )


def estimator(settings, rows):
    if settings.get("family") == "poisson":
        return PoissonRegressor(alpha=settings["lambda"], solver=settings["solver"], tol=settings["tol"], max_iter=100_000)
    strength = dict(C=1 / (settings["lambda"] * rows), l1_ratio=settings.get("l1Ratio", 0))
    return LogisticRegression(**strength, **estimator_options(settings))


def train(X, y, settings):
    """Scales, if the objective needs it, in fewer passes than StandardScaler takes."""
    means, scales = np.zeros(X.shape[1]), np.ones(X.shape[1])
    X = X.astype(settings["precision"], copy=False)
    if settings["standardize"]:
        means = X.mean(axis=0, dtype=float).astype(X.dtype)
        X = X - means
        scales = np.sqrt(np.einsum("ij,ij->j", X, X, dtype=float) / len(y)).astype(X.dtype)
        scales[scales == 0] = 1
        X /= scales
    model = estimator(settings, len(y)).fit(X, y)
    model.coef_ = model.coef_.astype(float) / scales
    model.intercept_ = model.intercept_ - model.coef_ @ means
    return model


def answer(model):
    coefficients, intercept = np.atleast_2d(model.coef_), np.atleast_1d(model.intercept_)
    return {"coefficients": coefficients, "intercept": intercept, "steps": int(np.max(model.n_iter_))}


def held_out_score(model, X, y):
    """neg_log_loss without its checks, which can cost more than a warm fit."""
    margins = X @ np.atleast_2d(model.coef_).T + model.intercept_
    if margins.shape[1] == 1:
        return -np.logaddexp(0, np.where(y > 0, -1, 1) * margins[:, 0]).mean()
    return (margins[np.arange(len(y)), y] - logsumexp(margins, axis=1)).mean()


def cross_validate(X, y, settings):
    folds, assignment = settings["folds"], np.array(settings["assignment"])
    # C multiplies a sum, so these give the wanted λ on a fold's training rows. The final fit keeps C, not λ.
    Cs = 1 / (np.array(settings["lambdas"]) * len(y) * (folds - 1) / folds)
    splits = [(np.flatnonzero(assignment != k), np.flatnonzero(assignment == k)) for k in range(folds)]
    model = LogisticRegressionCV(
        Cs=Cs,
        l1_ratios=(0,),
        cv=splits,
        scoring=held_out_score,
        n_jobs=settings.get("jobs"),
        use_legacy_attributes=True,
        **estimator_options(settings),
    ).fit(X, y)
    return {**answer(model), "steps": None, "lambda": 1 / (model.C_[0] * len(y)), "curve": -model.scores_[1].mean(0).ravel()}


def solve(X, y, settings):
    return cross_validate(X, y, settings) if settings["task"] == "cv" else answer(train(X, y, settings))


if __name__ == "__main__":
    serve(solve, sklearn)
