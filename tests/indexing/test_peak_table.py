from rilib.formats import registry
from rilib.indexing.peak_table import bad_rows


def test_a_bad_row_names_its_parameter_beside_other_problems():
    reading = registry.read_pasted("compound,rt\na,5.1\nb,6.2\nc,7.3\nd,1200\ne,soon\nf,8.4,more\ng,\n", "Times")
    said = {finding.line: finding.message for finding in bad_rows(reading)}
    assert list(said) == [5, 6, 7, 8]
    assert said[5].endswith("seconds, give --unit s.")
    assert said[5].for_form({"unit": "“Unit”"}).endswith("seconds, give “Unit” s.")
