"""Numbers, units, dates and identifiers in cells."""

import pytest

from tests.formats.readings import values, warnings


def column(read, header, *cells, **options):
    return read(f"name\t{header}\n" + "".join(f"x{at}\t{cell}\n" for at, cell in enumerate(cells)), **options)


@pytest.mark.parametrize(
    "cell", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345e3", "＋１２３４.５"]
)
def test_spellings_of_a_number(read, cell):
    reading = column(read, "ri", cell)
    assert values(reading, "ri") == [1234.5]
    assert not reading.findings


@pytest.mark.parametrize(("header", "field", "expected"), [("ri", "ri", [960, 1260]), ("rt (s)", "rt_min", [16, 21])])
@pytest.mark.parametrize("mark", ".,")
def test_a_thousands_mark_is_read_with_a_warning(read, header, field, expected, mark):
    reading = column(read, header, "960", f"1{mark}260")
    assert values(reading, field) == expected
    assert "--decimal" in reading.findings[0].message


def test_three_decimals_after_a_comma(read):
    assert warnings(column(read, "rt", "6,055", "12,345")) == ["decimal_assumed"]
    assert values(column(read, "rt", "6,055", "12,345"), "rt_min") == [6.055, 12.345]
    assert values(column(read, "rt", "6,060", decimal="."), "rt_min") == [101]
    assert not column(read, "rt", "6,055", "7,5").findings


def test_another_column_settles_the_mark(read):
    reading = read("name;rt;ri\na;7,5;1.099\n")
    assert (values(reading, "ri"), reading.findings) == ([1099], ())


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "None", "null", "-", "-1", "0", "Not Identified", "#NUM!"])
def test_no_ri_is_not_a_problem(read, cell):
    assert values(column(read, "ri", 1500, 1502, cell), "ri", "problem") == [(1500, None), (1502, None), (None, None)]


@pytest.mark.parametrize(
    "cell", ["abc", "1030-1035", "1030a", "1030²", "<800", "inf", "1e999", "1_030", "-5", "7.5", "45000", "1.2.3"]
)
def test_a_bad_ri_spoils_only_its_row(read, cell):
    good, bad = values(column(read, "ri", 1500.5, cell), "ri", "problem")
    assert good == (1500.5, None)
    assert bad[0] is None
    assert repr(cell) in bad[1]


@pytest.mark.parametrize(
    ("cell", "says"),
    [
        ("0", "above zero"),
        ("-3", "above zero"),
        ("soon", "not a number"),
        ("7 kg", "not a number"),
        ("1452.6", "looks like an RI"),
    ],
)
def test_a_bad_time_is_reported_and_the_order_kept(read, cell, says):
    reading = column(read, "rt", 29.5, cell, "", 7.0)
    assert values(reading, "line", "rt_min") == [(2, 29.5), (3, None), (4, None), (5, 7)]
    assert says in values(reading, "problem")[1]
    assert reading.column("problem").count() == 1


@pytest.mark.parametrize(
    ("header", "cell", "options", "assumed"),
    [
        ("rt", "7", {}, True),
        ("rt", "420", {}, True),
        ("rt", "420", {"unit": "s"}, False),
        ("RT (s)", "420", {}, False),
        ("RTinSeconds", "420", {}, False),
        ("rt", "420 s", {}, False),
        ("rt", "420 s", {"unit": "s"}, False),
        ("RT (s)", "7 min", {}, False),
        ("rt", "7:00", {}, False),
        ("rt", "0:07:00.0", {}, False),
    ],
)
def test_times_are_converted_once(read, header, cell, options, assumed):
    reading = column(read, header, cell, **options)
    assert (values(reading, "rt_min"), reading.unit_assumed) == ([7], assumed)


def test_one_time_in_seconds_among_minutes(read):
    assert values(column(read, "rt", "420 s", 8.75), "rt_min") == [7, 8.75]


def test_a_unit_that_contradicts_the_header_is_obeyed_with_a_warning(read):
    reading = column(read, "RT (s)", 7, unit="min")
    assert (values(reading, "rt_min"), warnings(reading)) == ([7], ["unit_overridden"])


@pytest.mark.parametrize("cell", ["540 , 2.810", "540, 2.81", "540,2.81", "540 , 2,81"])
def test_two_dimensional_times(read, cell):
    assert values(column(read, "R.T. (s)", cell), "rt_min", "rt2_s") == [(9, 2.81)]


def test_a_fiehn_value_is_never_an_alkane_ri(read):
    mixed = column(read, "ri", 1030, 262320)
    assert (values(mixed, "scale"), warnings(mixed)) == ([None, "fiehn"], ["mixed_scales"])
    ((ri, problem),) = values(read("name,scale,ri\na,alkane,262320\n"), "ri", "problem")
    assert ri is None
    assert "Fiehn" in problem


def test_a_scale_of_ones_own_may_have_any_size(read):
    assert values(read("name,scale,ri\na,ECL,18.25\n"), "scale", "ri") == [("ECL", 18.25)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (cell, "2024-03-15")
            for cell in ["2024-03-15", "2024/3/15", "20240315", "15.03.2024", "15/03/24", "3/15/2024"]
        ),
        *(
            (cell, "2024-03-15")
            for cell in ["15 Mar 2024", "March 15, 2024", "15. März 2024", "15 de marzo de 2024", "45366"]
        ),
        ("2024-03-15T14:05:00+10:00", "2024-03-15T14:05:00"),
        ("3/15/2024 12:05:00 AM", "2024-03-15T00:05:00"),
        ("Fri Mar 15 14:05:00 2024", "2024-03-15T14:05:00"),
        ("01.02.2024", "2024-02-01"),
        ("1 juillet 2024", "2024-07-01"),
    ],
)
def test_dates(read, cell, expected):
    assert values(read(f"rt\tacquired\n7\t{cell}\n"), "acquired_at") == [expected]


def test_a_date_that_could_be_two_days_is_not_guessed(read):
    text = "rt,date\n7,01/02/2024\n"
    assert values(read(text), "acquired_at") == [None]
    assert "--date-order" in read(text).findings[0].message
    assert values(read(text, date_order="mdy"), "acquired_at") == ["2024-01-02"]
    assert values(read(text + "8,13/02/2024\n"), "acquired_at") == ["2024-02-01", "2024-02-13"]


def test_a_date_that_is_none_is_reported(read):
    assert warnings(read("rt,acquired\n7,2024-02-30\n")) == ["bad_date"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, cell) for cell in ["1333740", "110 - 54 - 3", "111-3-5", "1980-05-06", "80-56-9"]),
        *((cell, None) for cell in ["0-0-0", "0 - 00 - 0", "0", "NA", "05201314-N1001", "RT 23.705"]),
        ("[PubChem] 6274 [CAS] 71-00-1 [KEGG] C00135", "71-00-1"),
    ],
)
def test_cas_stays_as_typed_unless_it_is_a_stand_in(read, cell, expected):
    assert values(read(f"ri\tcas\n1000\t{cell}\n"), "cas") == [expected]


@pytest.mark.parametrize(
    "cell", ["?? Nerol", "Nerol $$ cis-Geraniol $$", "Nerol; EI-B; MS", "Nerol__154.1358", " Nerol\xa0"]
)
def test_decoration_is_taken_off_names(read, cell):
    assert values(read(f"ri\tname\n1228\t{cell}\n"), "name") == ["Nerol"]
