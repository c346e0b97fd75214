"""glum's GeneralizedLinearRegressor."""

import warnings

import glum

from serve import serve

warnings.simplefilter("ignore")


def solve(X, y, settings):
    model = glum.GeneralizedLinearRegressor(
        family=settings["family"],
        alpha=settings["lambda"],
        l1_ratio=settings["l1Ratio"],
        solver=settings["solver"],
        gradient_tol=settings["tol"],
        scale_predictors=settings["standardize"],
        max_iter=100_000,
        check_input=False,
        force_all_finite=False,
    ).fit(X.astype(settings["precision"], copy=False), y.astype(settings["precision"]))
    return {"coefficients": [model.coef_.astype(float)], "intercept": [float(model.intercept_)], "steps": int(model.n_iter_)}


if __name__ == "__main__":
    serve(solve, glum)
