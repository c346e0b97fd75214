"""csv_to_model.py DATA.csv MODEL SETTINGS: what `adgd fit DATA.csv --out MODEL` does, in pandas and scikit-learn."""

import json
import pickle
import sys
from importlib.util import find_spec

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

table = pandas.read_csv(sys.argv[1], engine=engine)
y = table.pop(table.columns[-1]).to_numpy()
settings = json.loads(sys.argv[3])
with threadpool_limits(settings["threads"]):
    model = train(table.to_numpy(), y, settings)
with open(sys.argv[2], "wb") as file:
    pickle.dump(model, file)
print(json.dumps(answer(model), default=np.ndarray.tolist))
