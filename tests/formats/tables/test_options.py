"""The options that settle what rilib cannot tell by itself."""

import pytest

from rilib.model.errors import InputError
from tests.formats.readings import values


def test_a_column_can_be_ignored(read):
    reading = read("Compound,RI,Source,Note,\nlimonene,1031,A shop,fresh,\n", columns={"source": "none"})
    assert values(reading, "name", "ri", "source") == [("limonene", 1031, None)]
    assert (reading.columns, reading.unused) == ({"name": "Compound", "ri": "RI"}, ("Source", "Note"))


@pytest.mark.parametrize("above", [1, 300])
def test_the_header_is_on_the_line_given(read, above):
    text = "compound,rt,ri,area\n" * above + "name,ri\nnerol,1228\n"
    assert values(read(text, header_line=above + 1), "line", "name", "ri") == [(above + 2, "nerol", 1228)]


@pytest.mark.parametrize("line", [2, 9])
def test_a_header_line_that_is_empty_is_refused(read, line):
    with pytest.raises(InputError, match=f"Line {line} is empty"):
        read("name,ri\n\nnerol,1228\n", header_line=line)


def test_the_advice_for_a_second_table_works(read):
    text = "carbon,rt\n10,6\n11,8\n\nrt,compound,area\n7,a,12\n"
    [advised] = read(text).findings[0].choices[0].parameters
    assert values(read(text, **{advised.name: int(advised.value)}), "carbon", "rt_min") == [(10, 6), (11, 8)]


def test_a_format_can_be_named(read):
    text = "Name,R.T. (s),Purity\nnerol,600,95\n"
    assert (read(text).format, values(read(text), "purity")) == ("ChromaTOF", [None])
    assert values(read(text, read_as="Table"), "purity") == [95]
    with pytest.raises(InputError, match=r"names no format.*msp"):
        read(text, read_as="pdf")
    with pytest.raises(InputError, match="--read-as table"):
        read(text, read_as="wide-ladder")
