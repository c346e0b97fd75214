"""The paper's experiment with extended-1, in numpy."""

from math import hypot, sqrt

import numpy as np

from serve import serve

DELTA = 0.5


def solve(A, labels, settings):
    n, d = A.shape
    lam = np.linalg.eigvalsh(A.T @ A)[-1] / (4 * n * n)
    y = labels.astype(float)
    r = np.empty(n)

    def gradient(x):
        # In place, with numpy's vectorised exp rather than SciPy's expit.
        np.dot(A, -x, out=r)
        np.exp(r, out=r)
        np.add(r, 1, out=r)
        np.reciprocal(r, out=r)
        np.subtract(r, y, out=r)
        return r @ A / n + lam * x

    x, t, theta = np.ones(d), 1.0, 0.0
    g = gradient(x)
    g_norm = first_move = sqrt(g @ g)
    enough = settings["tol"] * g_norm
    for k in range(1, settings["maxIter"] + 1):
        s, s_norm = -t * g, t * g_norm
        x += s
        previous, g = g, gradient(x)
        g_norm = sqrt(g @ g)
        if g_norm < enough:
            break
        v = g - previous
        vv = v @ v
        unit = s_norm / sqrt(2 * vv)
        growth = t * sqrt(1 + theta)
        lower = min(growth, DELTA * unit)
        upper = min(growth, unit * hypot(1, sqrt(first_move) / k / s_norm))
        stepsize = min(max(s @ v / vv, lower), upper)
        t, theta = stepsize, stepsize / t
    return {"coefficients": [x], "intercept": [0], "lambda": lam, "steps": k}


serve(solve)
