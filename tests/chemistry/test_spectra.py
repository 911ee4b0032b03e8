import math

import pytest

from rilib.chemistry.spectra import confidence, cosine, weighted


@pytest.mark.parametrize(
    ("match", "delta", "expected"),
    [
        (900, -10, "very high"),
        (900, 10.1, "high"),
        (1000, 20, "high"),
        (900, -20.1, "low: suspect an isomer"),
        (899, 10, "moderate"),
        (800, 20, "low"),
        (899, 21, "reject"),
        (799, 0, "reject"),
        (math.nan, 0, "RI only"),
    ],
)
def test_the_confidence_table_at_its_edges(match, delta, expected):
    assert confidence([match], [delta])[0] == expected


def test_the_cosine_weighs_mass_and_the_root_of_intensity():
    # The weights are (50 x 10, 100 x 5) and (50 x 10, 0): 45 degrees apart.
    assert cosine(weighted("50:100 100:25"), weighted("50:100")) == pytest.approx(1000 / math.sqrt(2))
    assert cosine(weighted("50:100"), weighted("51:100")) == 0


def test_accurate_masses_in_any_order_and_scale_match_nominal_ones():
    assert cosine(weighted("422.49:10 57.07:60 56.9:40"), weighted("57:999 422:99.9")) == pytest.approx(1000)


def test_a_scan_that_began_later_is_not_held_against_a_spectrum():
    ions = [f"{mass}:{1 + mass % 7}" for mass in range(35, 120)]
    assert cosine(weighted(" ".join(ions)), weighted(" ".join(ions[35:]))) == pytest.approx(1000)
