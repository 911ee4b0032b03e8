import copy
import pickle

import pytest

from rilib import Finding, InputError
from rilib.model.doubts import Choice, doubt
from rilib.model.message import advice, as_message, command, joined, parameter
from rilib.model.wording import lines_in_words

MESSAGE = (
    "The unit of {x} --phase is not stated. Give "
    + parameter("ladder_unit", "s")
    + advice(", or ", parameter("o", "FILE"))
    + "."
    + advice(" ", command("inspect"), " shows how it is read.")
)


def test_as_text_it_is_worded_for_the_command_line():
    assert MESSAGE == (
        "The unit of {x} --phase is not stated. Give --ladder-unit s, or -o FILE. `rilib inspect` shows how it is read."
    )


@pytest.mark.parametrize(
    ("labels", "ending"),
    [
        ({"ladder_unit": "Unit", "phase": "Column"}, "Give Unit s."),
        ({"ladder_unit": "Unit", "o": "Save as"}, "Give Unit s, or Save as FILE."),
    ],
)
def test_a_form_names_its_fields_drops_advice_that_it_cannot_follow_and_leaves_text_alone(labels, ending):
    assert MESSAGE.for_form(labels) == f"The unit of {{x}} --phase is not stated. {ending}"


def test_a_refusal_names_the_parameters_that_settle_it():
    (finding,) = InputError(joined(" ", ["So:", MESSAGE]), file="l.csv").findings
    assert [each.name for each in finding.message.parameters()] == ["ladder_unit", "o"]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda finding: pickle.loads(pickle.dumps(finding))])
def test_a_finding_can_be_copied_and_sent_to_another_process(clone):
    twin = clone(Finding("info", "unit", MESSAGE))
    assert twin.message == MESSAGE and twin.message.parts == MESSAGE.parts


def test_lines_are_named_once_each_and_a_long_list_is_counted():
    assert lines_in_words([37, 37]) == "line 37"
    assert lines_in_words(range(2, 15)) == "lines 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 3 more"


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("No ladder. Give " + parameter("decimal", ".") + " or 2.5. Or paste one.", "No ladder. Or paste one."),
        ("They cannot be read; " + command("inspect") + " says why. Mend them.", "They cannot be read. Mend them."),
        ("5 fit, but " + parameter("min_sources", 3) + " leaves none.", "5 fit, but “Min sources” 3 leaves none."),
        ("A; b" + advice(" ", parameter("o")) + " " + parameter("phase") + ".", "A; b Column."),
        (doubt("late", "C11 is late.", Choice.of("Leave it out", drop_marker="C11")).message, "C11 is late."),
        ("Disputed. " + command("review") + " settles it.", "Disputed. Review settles it."),
        ("C11 is late. Mend it with `rilib correct marker C11 --ladder 3`, or accept it.", "C11 is late."),
    ],
)
def test_a_page_shows_no_option_or_command(message, shown):
    assert as_message(message).for_form({"phase": "Column"}, pages={"review": "Review"}) == shown
