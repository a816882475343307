import csv

import pandas as pd
import pytest

from sdcd.io.safe_text import read_csv, write_csv

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", "'=1"]
PLAIN = ["007", "NA", "-1", "'tis", "a,b", 'say "hi"', "Zoë", "a\r=1", "a\n=1"]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_formulas_are_escaped_and_come_back(tmp_path, dtype):
    names = FORMULAS + PLAIN
    frame = pd.DataFrame({"=node": pd.Series(names, dtype=dtype), "value": -0.1 - 0.2})
    write_csv(frame, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        cells = [row[0] for row in csv.reader(file)]
    assert cells == ["'=node", *(f"'{name}" for name in FORMULAS), *PLAIN]
    back = read_csv(tmp_path / "out.csv")
    assert back["=node"].tolist() == frame["=node"].tolist() == names
    assert back["value"].tolist() == frame["value"].tolist()
