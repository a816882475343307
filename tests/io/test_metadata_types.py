import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sdcd.io.metadata import read_metadata

NODES, TIMES = list("abcd"), np.arange(2)
DAYS = [datetime.date(2019, 1, 1), datetime.date(2020, 7, 2), None, datetime.date(1970, 12, 31)]


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame])
@pytest.mark.parametrize("pattern", [None, "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %B %Y"])
def test_dates_are_compared_as_years(make, pattern):
    joined = [day.strftime(pattern) if day and pattern else day for day in DAYS]
    metadata = read_metadata(make({"node": NODES, "joined": joined}), NODES, TIMES)
    np.testing.assert_allclose(metadata["joined"], [2019, 2020.5, np.nan, 1970.997])


@pytest.mark.filterwarnings("ignore:.*its values are categories")
@pytest.mark.parametrize("form", ["1{}-19", "555-12{}-99", "201{0}-1{0}9", "Room 200{}"])
def test_other_codes_stay_categories(form):
    codes = [form.format(number) for number in range(4)]
    metadata = read_metadata(pa.table({"node": NODES, "about": codes}), NODES, TIMES)
    assert metadata["about"].tolist() == codes
