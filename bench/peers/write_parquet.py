"""write_parquet.py FOLDER FILE ROWS: the first rows of a dense problem, as pandas writes Parquet by default."""

import sys
from pathlib import Path

import pandas
import pyarrow

from serve import read_problem, versions

if len(sys.argv) < 2:
    print(versions(pandas, pyarrow))
    sys.exit()

_, X, y = read_problem(Path(sys.argv[1]))
table = pandas.DataFrame(X, columns=[f"x{j + 1}" for j in range(X.shape[1])]).assign(y=y)
table.head(int(sys.argv[3])).to_parquet(sys.argv[2])
