import pytest

from rilib.chemistry.structures.registry_numbers import parse_cas


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("1333740", ["1333-74-0"]),
        ("110 - 54 - 3", ["110-54-3"]),
        ("111-3-5", ["111-03-5"]),
        ("000078-70-6", ["78-70-6"]),
        ("CAS: 98-84-0 618-36-0", ["98-84-0", "618-36-0"]),
        ("0-0-0", []),
        ("0 - 00 - 0", []),
        ("N/A", []),
    ],
)
def test_cas_numbers_are_read_as_programs_write_them(typed, numbers):
    assert parse_cas(typed) == (numbers, [])


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("78-70-5", "check digit"),
        ("1975-07-01", "date"),
        ("7/1/1975", "date"),
        ("1975-07-01 00:00:00", "date"),
        ("x1", "not one"),
    ],
)
def test_a_bad_cas_number_is_reported_and_not_used(typed, cause):
    numbers, [fault] = parse_cas(typed)
    assert not numbers
    assert cause in fault
