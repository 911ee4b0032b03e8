"""The closed forms of the structure model, against refitting the plain way."""

import itertools

import numpy as np
import pytest

from rilib.chemistry.structures.descriptors import describe
from rilib.stats import structure_model
from rilib.stats.structure_model import Structures, expectations

HEADS = {"O": 270, "O=": 205, "CC(=O)": 390, "CC(=O)O": 410, "Cl": 260, "Br": 360, "CO": 230, "c1ccccc1": 660}


@pytest.fixture(scope="module")
def simulated():
    """Structures, and their simulated y."""
    members = list(itertools.product(HEADS, range(4, 24)))
    structures = Structures.of([describe(head + "C" * carbons) for head, carbons in members])
    ri = np.array([HEADS[head] + 100 * carbons for head, carbons in members])
    return structures, ri + np.random.default_rng(0).normal(0, 3, len(ri)) - structures.alkane_ri


def expected(structures, y):
    return expectations(structures, y, np.ones(len(y), int))


def test_leaving_out_in_closed_form_is_fitting_without_the_value(simulated):
    structures, y = simulated
    y = np.where(np.arange(len(y)) == 50, y + 400, y)
    left_out = expected(structures, y)
    for row in (7, 50, 51):
        without = expected(structures, np.where(np.arange(len(y)) == row, np.nan, y))
        assert without.loc[row, "expected"] == pytest.approx(left_out.loc[row, "expected"], abs=0.5)
        assert without.loc[row, "half_width"] == pytest.approx(left_out.loc[row, "half_width"], abs=0.5)


def test_wrong_values_do_not_pull_their_neighbours_and_are_never_called_alike(simulated):
    structures, y = simulated
    wrong = np.arange(len(y)) % 9 == 4
    found = expected(structures, y + wrong * np.resize([300, -200, 20_000, 900], len(y)))
    assert len(found) == len(y) and abs(found["expected"] - y).max() < 30
    assert not wrong[found[structure_model.ALIKE].to_numpy()].any()


def test_a_large_library_is_fitted_in_blocks_that_miss_no_structure(simulated, monkeypatch):
    structures, y = simulated
    monkeypatch.setattr(structure_model, "_LARGEST_BLOCK", 80)
    found = expected(structures, np.where(np.arange(len(y)) % 10 == 3, np.nan, y))
    assert found.index.tolist() == list(range(len(y)))
    assert (abs(found["expected"] - y) < found["half_width"]).all()
