import pytest

from rilib.model.errors import InputError
from rilib.web.fields import Fields, SiteFields


@pytest.fixture(params=[Fields, SiteFields])
def typed(request):
    return lambda text: request.param.of([("it", text)])


@pytest.mark.parametrize("text", ["5", "±5", "± 5", "+/-5", "+-5,0", "5.0", "5 °C"])
def test_a_number_is_read_as_people_type_it(typed, text):
    assert typed(text).number("it") == 5


@pytest.mark.parametrize(
    ("text", "ri"),
    [
        *((each, 1030) for each in ("1030", "1,030", "1.030", "1 030", "1\u202f030", "1'030")),
        *((each, 1030.5) for each in ("1030,5", "1,030.5", "1.030,5", "1 030,5")),
        ("935.125", 935.125),
        ("1030,125", 1030.125),
        ("262 320", 262320),
    ],
)
def test_an_ri_may_have_a_separator_of_thousands(typed, text, ri):
    assert typed(text).ri("it") == ri


@pytest.mark.parametrize("text", ["935,125", "1,030,5", "1030 ± 5", "10 30", "±1030"])
def test_an_ri_that_could_be_misread_is_refused(typed, text):
    with pytest.raises(InputError, match="cannot be"):
        typed(text).ri("it")


def test_a_time_of_three_decimals_is_no_thousand(typed):
    assert typed("1,030").number("it") == 1.03
