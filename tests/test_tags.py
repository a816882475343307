import pytest
from sklearn.exceptions import SkipTestWarning
from sklearn.utils.estimator_checks import check_estimator

from sdcd import CommunityTracker


def test_scikit_learn_does_not_offer_the_tracker_a_table_of_samples():
    with pytest.warns(SkipTestWarning, match="Can't test estimator"):
        check_estimator(CommunityTracker())
