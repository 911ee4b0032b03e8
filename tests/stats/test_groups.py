from statistics import median

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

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
