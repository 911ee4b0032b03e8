from statistics import median

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rilib.stats.clusters import cluster_medians

from rilib.stats.groups import medians, medians_of_others

GROUPS = st.lists(st.lists(st.integers(500, 3000), min_size=1, max_size=7), min_size=1, max_size=5)


def flat(groups):
    return np.repeat(np.arange(len(groups)), [len(each) for each in groups]), np.concatenate(groups).astype(float)


@given(GROUPS)
def test_medians_agree_with_the_standard_library(groups):
    assert medians(*flat(groups)).tolist() == [median(each) for each in groups]


@given(GROUPS)
def test_the_median_of_the_others_leaves_each_value_out(groups):
    rests = [each[:place] + each[place + 1 :] for each in groups for place in range(len(each))]
    np.testing.assert_array_equal(medians_of_others(*flat(groups)), [median(rest or [np.nan]) for rest in rests])


@pytest.mark.parametrize(
    ("values", "hint", "centre"),
    [
        ([1500, 1502], 0, 1501),
        ([1000, 1001, 1002, 1100], 0, 1001),
        ([1000, 1100], 1090, 1100),
        ([1000, 1002, 1100, 1101, 1102], 0, 1101),
        ([1030, 1030, 1048, 1048], 0, 1030),
    ],
)
def test_a_centre_lies_in_one_cluster(values, hint, centre):
    ones = np.ones(len(values))
    assert cluster_medians(*flat([values]), ones, hint * ones).tolist() == [centre]
