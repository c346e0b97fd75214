"""The Python side of ../session.ts."""

import json
import platform
import sys
import time
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix, issparse
from threadpoolctl import threadpool_info, threadpool_limits


def versions(*modules):
    blas = [
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture', 'unnamed')} kernels)"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    ]
    named = [f"{module.__name__} {module.__version__}" for module in (*modules, np)]
    return ", ".join([*named, *(blas or ["no optimised BLAS found"]), f"Python {platform.python_version()}"])


def read_problem(folder):
    problem = json.loads((folder / "problem.json").read_text())
    shape = problem["rows"], problem["columns"]
    values = np.fromfile(folder / "values")
    if problem["sparse"]:
        indices = [np.fromfile(folder / name, np.int32) for name in ("columnIndex", "rowStart")]
        X = csr_matrix((values, *indices), shape)
    else:
        X = values.reshape(shape)
    return problem, X, np.fromfile(folder / "labels", np.int32)


def serve(solve, *modules):
    """Times solve(X, y, settings), with X already in the layout that the settings ask for."""
    if len(sys.argv) < 2:
        return print(versions(*modules))
    problem, X, y = read_problem(Path(sys.argv[1]))

    @lru_cache
    def arranged(layout, order):
        if layout == "sparse":
            return X.tocsc() if order == "F" else X
        return np.asarray(X.toarray() if issparse(X) else X, order=order)

    print("ready", flush=True)
    for line in sys.stdin:
        settings = {**problem, **json.loads(line)}
        matrix = arranged(settings.get("layout"), settings.get("order", "C"))
        try:
            with threadpool_limits(settings["threads"]):
                started = time.perf_counter()
                answer = solve(matrix, y, settings)
                seconds = time.perf_counter() - started
            reply = json.dumps({**answer, "seconds": seconds}, default=np.ndarray.tolist, allow_nan=False)
        except (ValueError, ArithmeticError, MemoryError, np.linalg.LinAlgError) as error:
            reply = json.dumps({"failure": str(error)})
        print(reply, flush=True)
