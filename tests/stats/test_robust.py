import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from rilib.stats.robust import algorithm_a_by, generalized_esd
from tests.stats.cases import case


def algorithm_a(values, floor=0.0):
    return next(algorithm_a_by(values, np.zeros(len(values)), floor).itertuples())


def test_algorithm_a_gives_iso_13528_atrazine(data):
    table, published, _ = case(data, "iso13528-e3-atrazine")
    found, expected = algorithm_a(table["value"]), published["algorithm_a"]
    assert (found.mean, found.sd, found.u) == approx((expected["x_star"], expected["s_star"], expected["u"]), abs=5e-5)


def test_algorithm_a_converges_as_far_at_the_size_of_an_index(data):
    table, _, computed = case(data, "iso13528-e3-atrazine")
    found = algorithm_a(1000 + 100 * table["value"])
    assert found.mean == approx(1000 + 100 * computed["algA_converged"]["x_star"], abs=1e-3)
    assert found.sd == approx(100 * computed["algA_converged"]["s_star"], rel=2e-3)  # R takes 1.13339 for 1.134


def test_algorithm_a_of_four_values_is_the_plain_mean():
    assert algorithm_a([1000, 1001, 1002, 1100]).mean == approx(1025.75)


def test_algorithm_a_keeps_a_floor_when_most_values_agree():
    values = [1030] * 9 + [1031]
    assert algorithm_a(values).sd == 0
    assert algorithm_a(values, floor=1).sd == 1
    assert algorithm_a(values, floor=1).mean == approx(1030.1)


def test_algorithm_a_of_one_value_has_no_spread():
    found = algorithm_a([1030])
    assert found.mean == 1030
    assert np.isnan(found.sd)


@given(st.lists(st.lists(st.integers(900, 1100), min_size=2, max_size=12), min_size=1, max_size=5))
def test_groups_do_not_affect_one_another(groups):
    labels = [f"g{number}" for number, group in enumerate(groups) for _ in group]
    together = algorithm_a_by(np.concatenate(groups), labels, floor=0.5)
    for number, group in enumerate(groups):
        alone = algorithm_a(group, floor=0.5)
        assert together.loc[f"g{number}"].tolist() == approx([alone.mean, alone.sd, alone.u])


def test_generalized_esd_finds_rosners_three_masked_outliers(data):
    table, published, _ = case(data, "nist-rosner-gesd")
    test = generalized_esd(table["value"], published["max_outliers"])
    assert test.statistics == approx(published["R"], abs=1e-3)
    assert test.limits == approx(published["lambda"], abs=1e-3)
    assert table["value"][list(test.outliers)].tolist() == published["outliers"]
    assert generalized_esd(table["value"], 1).outliers == ()


def test_one_step_is_grubbs_test_on_the_uranium_example(data):
    table, published, computed = case(data, "nist-grubbs-uranium")
    test = generalized_esd(table["value"], 1)
    assert test.statistics == approx([published["G"]], abs=1e-4)
    assert test.limits == approx([computed["crit_5_two_sided"]])
    assert table["value"][test.outliers[0]] == published["outlier"]


@pytest.mark.parametrize("values", [[], [1030], [1030, 1100], [1030.1] * 6, [1030, 1030, 1031]])
def test_few_equal_or_rounded_values_have_no_outlier(values):
    assert generalized_esd(values, 3, floor=1).outliers == ()
