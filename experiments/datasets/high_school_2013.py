"""Face-to-face contacts in a high school in Marseille, 2013."""

import pandas as pd

from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import fetch

_CONTACTS = (
    "https://raw.githubusercontent.com/AntonioLonga/ETNgen/"
    "5dad6fb6bfe424525726b863e462a9a885ef00e7/Datasets/High_School13.dat",
    "d6780e79ea51fc42e80eafb9e6aece5d8280dcc44f131b601ac34b804b772a62",
)
_CLASSES = (
    "https://raw.githubusercontent.com/MGitHubL/BenchTGC/"
    "e9e0a1dc245607d4774e516de6da6a40fa4c0ae1/data/school/node2label.txt",
    "03de05504dbb9a80952ee7fd72fb738c47557ba850c78c15b7f4e08f3dec7f78",
)


@labelling.credited(
    "High school, 2013: SocioPatterns; Mastrandrea, Fournet and Barrat, 2015. "
    "The copies are those of the projects ETNgen and BenchTGC."
)
def highschool2013() -> LabelledNetwork:
    """Load five days of contacts among 327 students, as weighted hourly snapshots.

    Returns
    -------
    LabelledNetwork
        The labels are the nine classes.

    Examples
    --------
    The first call downloads the data.

    >>> from sdcd.experiments.datasets import highschool2013
    >>> network, truth = highschool2013()  # doctest: +SKIP
    """
    contacts = pd.read_csv(fetch(*_CONTACTS, "highschool2013"), sep=" ", names=["time", "i", "j"])
    classes = pd.read_csv(fetch(*_CLASSES, "highschool2013"), sep=" ", names=["node", "class"])
    return labelling.with_fixed_labels(
        labelling.hourly(contacts), classes.set_index("node")["class"]
    )
