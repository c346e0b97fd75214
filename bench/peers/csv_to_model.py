"""csv_to_model.py DATA MODEL SETTINGS: what `adgd fit DATA --out MODEL` does with CSV or Parquet, in pandas and scikit-learn."""

import json
import pickle
import re
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas
import sklearn
from threadpoolctl import threadpool_limits

from scikit import answer, train
from serve import versions

engine = "pyarrow" if find_spec("pyarrow") else "c"

if len(sys.argv) < 2:
    print(f"{versions(pandas, sklearn)}, the {engine} CSV engine")
    sys.exit()

path = sys.argv[1]
table = pandas.read_parquet(path) if path.endswith(".parquet") else pandas.read_csv(path, engine=engine)
y = table.pop(table.columns[-1]).to_numpy()
settings = json.loads(sys.argv[3])
with threadpool_limits(settings["threads"]):
    model = train(table.to_numpy(), y, settings)
with open(sys.argv[2], "wb") as file:
    pickle.dump(model, file)
status = Path("/proc/self/status")
peak = 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) if status.exists() else None
print(json.dumps({**answer(model), "peakBytes": peak}, default=np.ndarray.tolist))
