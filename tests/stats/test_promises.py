"""The four promises of docs/consensus.md, on simulated libraries: in any order, and with the index axis mirrored."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.stats.model import Sources, fit
from rilib.stats.summary import Policy, sides
from tests.stats.simulated import labs, study

MIRROR = 4000

# Few distinct values, so that ties of every kind are common.
ANY_VALUES = st.lists(
    st.tuples(
        st.integers(0, 4),
        st.integers(0, 3),
        st.integers(0, 2),
        st.sampled_from([900, 999.5, 1000, 1001, 1012, 1025, 1026, 1050, 1100, 1101]),
    ),
    min_size=1,
    max_size=50,
).map(lambda rows: pd.DataFrame(rows, columns=["analyte", "source", "batch", "ri"]).astype({"ri": float}))


def faulty_study(seed):
    """Simulated: one to five sources with gaps, blunders, and some sources, batches, runs and stretches shifted."""
    random = np.random.default_rng(seed)
    design = {name: random.integers(1, most) for name, most in (("sources", 6), ("batches", 4), ("replicates", 4))}
    values = study(seed, analytes=16, share=0.85, **design)
    values["ri"] += random.choice([0, 40, -100], len(values), p=[0.94, 0.03, 0.03])
    for where in (
        "source == 1",
        "source == 0 and batch == 1",
        "source == 2 and run == 1",
        "source == 3 and true > 1400",
    ):
        values["ri"] += values.eval(where) * random.choice([0, 20, 100, -100])
    return values.assign(ri=values["ri"].round(seed % 2))


LIBRARIES = ANY_VALUES | st.integers(0, 10_000).map(faulty_study)
DECIDERS = st.fixed_dictionaries({"lab": st.none() | st.integers(0, 3), "reference": st.lists(st.integers(0, 3))})


@given(LIBRARIES, DECIDERS)
def test_a_consensus_and_each_side_lie_within_their_own_measurements(values, deciders):
    result = fit(values, labs(values, **deciders))
    measured = values[~result.is_held].groupby("analyte")["ri"].agg(["min", "max"])
    answers = pd.concat([result.analytes, sides(result, Policy())]).join(measured, on="analyte")
    assert answers["ri"].between(answers["min"], answers["max"]).all()  # so an only value is never changed
    assert set(answers["analyte"]) == set(measured.index)


@given(LIBRARIES, DECIDERS)
def test_no_tie_is_settled_by_size_or_by_the_order_of_imports(values, deciders):
    sources = labs(values, **deciders)
    other = values.sample(frac=1, random_state=0)
    other = other.assign(ri=MIRROR - other["ri"], **{name: 99 - other[name] for name in ("analyte", "source", "batch")})
    lab = None if sources.lab is None else 99 - sources.lab
    one, mirrored = fit(values, sources), fit(other, Sources({99 - i: kind for i, kind in sources.kinds.items()}, lab))

    assert set(values.index[one.is_held]) == set(other.index[mirrored.is_held])
    back = mirrored.analytes[::-1].reset_index(drop=True)
    back = back.assign(ri=MIRROR - back["ri"], analyte=99 - back["analyte"])
    pd.testing.assert_frame_equal(one.analytes, back, rtol=0, atol=1e-4)


@given(st.integers(1, 3), st.sampled_from([-300, -40, 40, 100]), DECIDERS)
def test_the_lab_settles_a_tie_or_else_a_reference_and_otherwise_it_is_disputed(camp, shift, deciders):
    values = study(sources=2 * camp, analytes=6, offset=1, sd=0.5)
    values["ri"] += (values["source"] % 2) * shift
    sources = labs(values, **deciders)
    references = [i % 2 for i, kind in sources.kinds.items() if kind == "reference"]
    result = fit(values, sources)

    assert not result.is_held.any()
    if sources.lab not in sources.kinds and 2 * sum(references) == len(references):
        assert result.analytes["disputed"].all()
        assert sides(result, Policy()).groupby("analyte")["side"].nunique().tolist() == [2] * 6
    else:
        is_shifted = sources.lab % 2 if sources.lab in sources.kinds else 2 * sum(references) > len(references)
        expected = values.groupby("analyte")["true"].first() + shift * is_shifted
        assert not result.analytes["disputed"].any()
        assert result.analytes["ri"].tolist() == pytest.approx(expected.tolist(), abs=4)


SHIFTED = {
    "source": ({"sources": 3}, "source == 1"),
    "batch": ({"sources": 1, "batches": 3}, "batch == 1"),
    "run": ({"sources": 1, "replicates": 3}, "run == 2"),
    "one of two batches, shown by another source": ({"sources": 2, "batches": 2}, "source == 1 and batch == 1"),
    "two of three batches, shown by other sources": ({"sources": 3, "batches": 3}, "source == 1 and batch > 0"),
    "all after a missed marker": ({"sources": 3}, "source == 1 and analyte > 9"),
}


@pytest.mark.parametrize("fault", SHIFTED)
@pytest.mark.parametrize("shift", [-320, -70, 70, 450])
def test_what_is_grossly_shifted_gives_no_answers_until_it_is_accepted(fault, shift):
    design, where = SHIFTED[fault]
    values = study(abs(shift), analytes=20, offset=1, **design)
    values = values[values.eval(f"({where}) or analyte != 19")].reset_index(drop=True)  # one that only it has
    is_shifted = values.eval(where)
    values["ri"] += is_shifted * shift

    held, accepted = (fit(values.assign(is_accepted=is_shifted & each), labs(values)) for each in (False, True))
    assert held.is_held.tolist() == is_shifted.tolist()
    assert held.analytes["analyte"].tolist() == list(range(19))
    assert not accepted.is_held.any()
    assert accepted.analytes["ri"][19] == pytest.approx(values["true"].max() + shift, abs=5)


def test_a_source_on_another_phase_is_held_back_whole_though_its_alkanes_are_in_place():
    values = study(sources=3, analytes=30, offset=1).eval("is_marker = analyte % 3 == 0")
    values["ri"] += values.eval("source == 0 and not is_marker") * (200 + values["analyte"] * 37 % 300)
    assert fit(values, labs(values)).is_held.tolist() == (values["source"] == 0).tolist()


def test_three_wrong_peaks_do_not_hold_back_a_source_that_another_bears_out():
    values = study(sources=3, analytes=30, offset=1).query("source < 2 or analyte in (3, 15, 27)")
    values["ri"] += values.eval("source == 0 and analyte in (3, 15, 27)") * 100
    assert not fit(values, labs(values)).is_held.any()
