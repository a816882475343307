"""How far the communities stand out from chance."""

import numpy as np
import pandas as pd

from sdcd.report.mixing import Mixing

CLEAR = 10  # bits of evidence, or odds of about 1,000 to 1


def community_quality(mixing: Mixing, worth: np.ndarray) -> pd.DataFrame:
    """Return, by id, the share of weight that chance would keep inside, and the evidence in bits.

    ``worth`` is each community's share of the default tracker's objective, in nats.
    """
    total, expected = mixing.total[: len(worth)], mixing.expected[: len(worth)]
    chance_share = expected / np.where(total > 0, total, np.nan)
    return pd.DataFrame({"chance_share": chance_share, "evidence": worth / np.log(2)})
