import numpy as np
import pytest
from pytest import approx

from rilib.stats.mapping import fit_mapping, interpolation_errors

OLD = np.linspace(900, 1700, 21)


def noise(seed, size=21):
    return np.random.default_rng(seed).normal(size=size)


@pytest.mark.parametrize(("degree", "coefficients"), [(0, (5, 1)), (1, (-12, 1.02)), (2, (100, 0.85, 6e-5))])
def test_the_simplest_curve_that_fits_is_chosen(degree, coefficients):
    mapping = fit_mapping(OLD, np.polynomial.polynomial.polyval(OLD, coefficients))
    assert (mapping.degree, mapping.coefficients) == (degree, approx(coefficients))


def test_leave_one_out_errors_equal_refitting_without_each():
    new = 1.01 * OLD + noise(0)
    lines = [np.polyfit(np.delete(OLD, at), np.delete(new, at), 1) for at in range(len(OLD))]
    expected = [new[at] - np.polyval(line, OLD[at]) for at, line in enumerate(lines)]
    assert fit_mapping(OLD, new, 1).left_out == approx(expected)


@pytest.mark.parametrize("wrong", [[0], [10], [19, 20]])
def test_misidentified_compounds_are_left_out(wrong):
    new = 1.01 * OLD + noise(1)
    new[wrong] += 60
    mapping = fit_mapping(OLD, new)
    assert np.flatnonzero(~mapping.used).tolist() == wrong
    assert mapping.predict([1300]) == approx([1313], abs=1)


@pytest.mark.parametrize("pairs", [6, 21])
def test_the_interval_holds_95_percent_of_new_compounds(pairs):
    old, others, held = np.linspace(900, 1700, pairs), np.linspace(800, 1900, 50), []
    for seed in range(100):
        mapping = fit_mapping(old, 1.01 * old + 2 * noise(seed, pairs))
        misses = 1.01 * others + 2 * noise(1000 + seed, 50) - mapping.predict(others)
        held.append(np.abs(misses) <= mapping.half_width(others))
    assert 0.93 <= np.mean(held) <= 0.99


def test_interpolation_error_is_the_miss_of_the_neighbours_line():
    errors = interpolation_errors(np.array([800.0, 900, 1200]), np.array([1100.0, 1203, 1500]))
    assert errors == approx([np.nan, 3, np.nan], nan_ok=True)
