import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.stats.model import Model, Sources, fit
from rilib.stats.summary import Policy, sides, summarise
from tests.stats.simulated import labs, one_compound, study


def fitted(values, policy=None, **kinds):
    return summarise(fit(values, labs(values, **kinds)), policy or Policy()).set_index("analyte")


def only(values, policy=None, **kinds):
    return fitted(values, policy, **kinds).iloc[0]


def test_one_value_gets_the_stated_default_windows():
    values = one_compound(1030)
    result = fit(values, labs(values))
    assert result.analytes["ri"][0] == pytest.approx(1030)
    assert 1.96 * 5 * 2**0.5 <= result.analytes["tolerance"][0] <= 20
    assert result.method_values["tolerance"][0] == pytest.approx(5, abs=0.25)


def test_two_sources_that_agree_meet_halfway():
    assert only(one_compound(1500, 1502))["ri"] == pytest.approx(1501)


def test_identical_values_still_have_a_window():
    values = study(offset=0, sd=0).assign(ri=lambda each: each["ri"].round() + each["source"] / 1000)
    assert fitted(values)["tolerance"].min() >= 1


def test_one_wild_value_among_four_does_not_move_the_consensus():
    assert only(one_compound(1000, 1001, 1002, 1100))["ri"] == pytest.approx(1001, abs=0.2)


@pytest.mark.parametrize("gap", [28, 40, 100])
def test_two_groups_are_not_averaged(gap):
    values = one_compound(1029, 1030, 1031, 1029 + gap, 1030 + gap, 1031 + gap)
    assert only(values)[["disputed", "grade"]].tolist() == [True, "D"]
    found = sides(fit(values, labs(values)), Policy()).groupby("side")["ri"].first()
    assert found.tolist() == pytest.approx([1030, 1030 + gap])


def test_fifty_injections_are_one_source_value():
    consensus = only(one_compound(*[1036] * 50, 1030, 1030, sources=[0] * 50 + [1, 2]))
    assert consensus["ri"] == pytest.approx(only(one_compound(1036, 1030, 1030))["ri"])
    assert consensus[["n", "n_sources", "median", "mean"]].tolist() == [52, 3, 1030, 1032]


def test_a_reference_source_outweighs_a_paper():
    assert only(one_compound(1030, 1040), reference=[1], literature=[0])["ri"] > 1038
    assert only(one_compound(1030, 1130), reference=[1])["ri"] == pytest.approx(1130, abs=0.5)


@pytest.mark.parametrize("shift", [8, 20])
def test_a_compound_that_only_a_biased_source_has_keeps_its_value_in_a_window_that_allows_for_the_bias(shift):
    values = study(offset=0, sd=0.5)
    values["ri"] += (values["source"] == 0) * shift
    values = values[(values["analyte"] != 40) | (values["source"] == 0)]
    row, measured = fitted(values).loc[40], values[values["analyte"] == 40].iloc[0]
    assert row["ri"] == measured["ri"]
    assert abs(row["ri"] - measured["true"]) < row["tolerance"]


@pytest.mark.parametrize("shift", [100, -320, 800])
@pytest.mark.parametrize("sources", [2, 8])
def test_a_grossly_shifted_source_moves_no_other(shift, sources):
    values = study(sources=sources, offset=0, sd=0.5)
    values["ri"] += (values["source"] == 1) * shift
    assert (fitted(values, reference=[0])["ri"] - values.groupby("analyte")["true"].first()).abs().max() < 2


@pytest.mark.parametrize(
    ("n", "sd", "grade", "least", "most"),
    [(None, None, "D", 16, 18), (2, 2, "C", 11, 15), (1004, 2, "B", 8, 11), (1004, 20, "D", 1.96 * 20, 50)],
)
def test_a_compilation_s_count_and_deviation_give_its_window_and_grade(n, sd, grade, least, most):
    row = only(one_compound(1030).assign(compiled_n=n, compiled_sd=sd))
    assert row[["ri", "n_sources", "grade"]].tolist() == [1030, 1, grade]
    assert least <= row["tolerance"] <= most


def test_a_compilation_has_one_vote():
    assert only(one_compound(1030, 1130).assign(compiled_n=[1004, None]))["disputed"]


def test_two_sources_far_apart_leave_the_consensus_uncertain():
    assert only(one_compound(1030, 1130))[["uncertainty", "grade"]].tolist() == [pytest.approx(100 / 2**0.5), "D"]


def test_one_blunder_among_a_source_s_replicates_leaves_its_value_sure():
    row = only(one_compound(*[1030] * 20, 1130, sources=[0] * 21))
    assert (row["uncertainty"] < 1.5, row["grade"]) == (True, "C")


def test_a_precise_source_counts_for_more_than_a_sloppy_one():
    values = study(sources=4, analytes=200, offset=0, sd=0.5)
    values["ri"] += (values["source"] > 1) * np.random.default_rng(1).normal(0, 6, len(values))
    error = fitted(values)[["ri", "median"]].sub(values.groupby("analyte")["true"].first(), axis="index").std()
    assert error["ri"] < 0.7 * error["median"]


def test_a_copied_column_counts_once():
    values = study(sources=4).assign(ri=lambda each: each["ri"].round())
    copies = [values[(values["source"] == 0) & (values["analyte"] > 5)].assign(source=each) for each in (4, 5, 6)]
    columns = ["ri", "tolerance", "n_sources", "median", "sd"]
    pd.testing.assert_frame_equal(fitted(pd.concat([values, *copies]))[columns], fitted(values)[columns])


def test_good_labs_that_often_agree_to_the_unit_are_not_copies():
    values = study(sources=12, offset=0, sd=0.7).assign(ri=lambda each: each["ri"].round())
    assert (fitted(values)["n_sources"] == 12).all()


def test_neither_the_order_of_values_nor_their_numbers_matter():
    values = study(share=0.5, batches=2, replicates=2).assign(ri=lambda each: each["ri"].round())
    values.loc[::17, "ri"] += 60
    other = values.sample(frac=1, random_state=0)
    other = other.assign(analyte=500 - other["analyte"], source=90 - other["source"], batch=7 - other["batch"])
    again = summarise(fit(other, Sources({90 - source: "lab" for source in labs(values).kinds})), Policy())[::-1]
    columns = ["ri", "tolerance", "uncertainty"]
    np.testing.assert_allclose(again[columns], fitted(values)[columns], atol=1e-6)


def test_a_stored_model_fits_some_analytes_as_the_whole_fit_did():
    values = study(share=0.7, batches=3)
    whole = fit(values, labs(values))
    model = Model.from_json(json.loads(json.dumps(whole.model.to_json())))
    some = fit(values[values["analyte"] < 4], labs(values), model)
    pd.testing.assert_frame_equal(some.analytes, whole.analytes[:4])
    pd.testing.assert_frame_equal(some.method_values, whole.method_values[: len(some.method_values)])


def test_a_model_is_read_and_written_as_libraries_hold_it():
    effects, scatters, repeatability = [[0, [3.0, 2.0, 9]]], [[[5, 2], [0.4, 2.5, True]]], [[5, [3.0, 6.0]]]
    stored = [effects, [[0, 5]], [4.0, 3.0, False], scatters, repeatability, 4.0, 15.0]
    assert json.loads(json.dumps(Model.from_json(stored).to_json())) == stored
    analytes = fit(one_compound(1030), Sources({0: "lab"}), Model.from_json(stored)).analytes
    assert analytes[["ri", "tolerance"]].iloc[0].tolist() == pytest.approx(
        [1030, 3 * (4**2 + 2 * (3**2 + 2**2)) ** 0.5]
    )


def test_the_plain_statistics():
    row = only(one_compound(1000, 1002, 1004, 1006, 1008, 1010, sources=[0, 0, 1, 1, 2, 2]))
    expected = {"n": 6, "median": 1005, "mad": 4, "mean": 1005, "sd": 4, "minimum": 1000, "maximum": 1010}
    expected |= {"sd_within": 2**0.5, "sd_between": 15**0.5}  # 16 - 2 / 2
    assert row[list(expected)].tolist() == pytest.approx(list(expected.values()))


@pytest.mark.parametrize(("count", "grade"), [(1, "D"), (2, "C"), (4, "B"), (5, "A")])
def test_the_grade_counts_agreeing_sources(count, grade):
    assert only(one_compound(*np.arange(count) + 1000))["grade"] == grade


@pytest.mark.parametrize(
    ("policy", "ri", "tolerance"),
    [
        (Policy("median", window=10), 1002, 10),
        (Policy("mean", sd=2.5), 1003, 2.5 * 13**0.5),
        (Policy("algorithm-a", window=7), 1003, 7),  # nothing lies beyond 1.5 s
    ],
)
def test_a_policy_takes_the_place_of_the_model(policy, ri, tolerance):
    assert only(one_compound(1000, 1002, 1007), policy)[["ri", "tolerance"]].tolist() == pytest.approx([ri, tolerance])


def test_a_window_in_sds_is_never_zero():
    assert only(one_compound(1000, 1000), Policy(sd=2.5))["tolerance"] == 1
    assert only(one_compound(1000), Policy(sd=2.5))["tolerance"] > 10


@given(
    st.lists(
        st.tuples(
            st.integers(0, 5), st.integers(0, 6), st.integers(0, 2), st.floats(100, 6000) | st.integers(995, 1005)
        ),
        min_size=1,
        max_size=40,
    )
)
def test_any_values_give_a_finite_consensus_and_a_window(rows):
    values = pd.DataFrame(rows, columns=["analyte", "source", "batch", "ri"]).astype({"ri": float})
    result = fit(values, labs(values))
    assert np.isfinite(result.analytes.to_numpy(float)).all()
    assert np.isfinite(result.source_values.drop(columns="deviation").to_numpy(float)).all()
    assert result.source_values["group_tolerance"].between(1, 50).all()
