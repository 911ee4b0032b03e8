import csv
import html
import io
import re

import pytest

from tests.web.conftest import LADDER


def calculated(ask, **form):
    text = ask("/calculator", form={"ladder": LADDER, "format": "csv"} | form).text
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.mark.parametrize(
    "times",
    ["7.0\n8.75", "7.0\r\n8.75\r\n", "7.0 8.75", "420 s\n525 s", "one\t7,0\ntwo\t8,75", "compound,rt\na,7\nb,8.75"],
)
def test_times_as_people_paste_them(ask, times):
    assert [float(row["ri"]) for row in calculated(ask, times=times)] == [1050, 1150]


def test_candidates_come_with_a_phase(ask):
    page = ask("/calculator", form={"ladder": LADDER, "times": "6.6 7.98 5.0", "phase": "DB-5"}).page
    assert "3 peaks on the ladder C10 to C13" in page.text
    assert "6.600 1030.0 limonene" in page.text
    assert "7.980 1099.0 linalool" in page.text
    assert "5.000 before the ladder" in page.text


def test_extrapolation_is_asked_for_and_flagged(ask):
    assert calculated(ask, times="5.0\n7.0")[0]["ri"] == ""
    row = calculated(ask, times="5.0\n7.0", extrapolate="on")[0]
    assert (float(row["ri"]), row["flags"]) == (950, "extrapolated before the ladder")


def test_an_isothermal_run_is_not_compared_with_programmed_values(ask):
    form = {"ladder": "C10 5\nC11 9", "times": "7.0", "formula": "kovats", "dead_time": "1", "phase": "DB-5"}
    text = ask("/calculator", form=form).page.text
    assert "1058.5" in text
    assert "no isothermal values" in text


def test_a_suspect_marker_stops_it_until_a_button_answers(ask):
    form = {"ladder": "C8 4\nC9 7\nC10 10\nC11 14.4\nC12 16\nC13 19\nC14 22\nC15 25", "times": "14.35"}
    refused = ask("/calculator", 400, form=form)
    assert "C11 (14.4 min) may be the wrong peak" in refused.page.text
    assert "1098.9" not in refused.page.text and "--" not in refused.page.text
    drop, confirm = map(html.unescape, re.findall(r'<button[^>]* name="chosen" value="([^"]*)"', refused.text))
    assert "1145.0" in ask("/calculator", form=form | {"chosen": drop}).page.text
    assert "1098.9" in ask("/calculator", form=form | {"chosen": confirm}).page.text
    ask("/calculator", 400, form=form | {"confirm": "suspect_marker"})  # only an answer that the page shows counts


@pytest.mark.parametrize(
    ("form", "advice"),
    [
        ({"ladder": "C10 6.0\nC11 9.5\nC12 8.0"}, "C12"),
        ({"ladder": "6.0\n8.0\n9.5\n10.9"}, "“First carbon”"),
        ({"ladder": ""}, "Ladder is empty"),
        ({"times": "no numbers here"}, "Times"),
        ({"times": "7.0\n" * 1001}, "more than 1,000 rows"),
        ({"times": "7" * 100_001}, "100,000 characters"),
        ({"phase": "DB-55555"}, "is not known"),
        ({"dead_time": "1"}, "isothermal"),
        ({"formula": "cubic"}, "linear, kovats, spline"),
    ],
)
def test_a_refusal_says_why_and_keeps_what_was_pasted(ask, form, advice):
    form = {"ladder": LADDER, "times": "7.125"} | form
    response = ask("/calculator", 400, form=form)
    assert advice in response.text.partition('role="alert"')[2]
    assert f"{form['times']}</textarea>" in response.text


@pytest.mark.parametrize(
    "times", ["7.5 1,8-cineole", "7,5 1,8-cineole\n8,75 linalyl acetate", "7.5 min 1,8-cineole\n8.2\n8.75 unknown 2"]
)
def test_a_time_may_stand_before_its_name(ask, times):
    first = calculated(ask, times=times)[0]
    assert (first["hit"], float(first["ri"])) == ("1,8-cineole", 1075)


@pytest.mark.parametrize("times", ["7.5 pinene 12345\n8.75 nerol 3444", "1,4 dioxane 7\n1,8 cineole 10"])
def test_a_number_on_each_side_of_the_name_needs_a_header(ask, times):
    assert "It has no header" in ask("/calculator", 400, form={"ladder": LADDER, "times": times}).page.text
