"""SciPy's L-BFGS-B on a function that the parent process evaluates, and judges. See ../minimize/scipy.ts."""

import json
import sys

import numpy as np
import scipy
from scipy.optimize import minimize


class Stopped(Exception):
    pass


def ask(x):
    print(json.dumps(x.tolist()), flush=True)
    reply = json.loads(input())
    if reply is None:
        raise Stopped
    value, gradient = reply
    return value, np.array(gradient)


if len(sys.argv) < 2:
    print(f"scipy {scipy.__version__}")
else:
    for line in sys.stdin:
        task = json.loads(line)
        bounds = [(task.get("lower"), task.get("upper"))] * len(task["start"])
        # It never stops by a tolerance of its own, and its line search has room to come back into a domain.
        options = {"maxcor": task["memory"], "ftol": 0, "gtol": 0, "maxls": 100, "maxiter": 10**6, "maxfun": 10**6}
        try:
            minimize(ask, task["start"], jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        except Stopped:
            pass
        print("null", flush=True)
