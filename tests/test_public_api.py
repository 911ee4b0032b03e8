"""What the generated reference cannot show of the Python API and of the program."""

import inspect
import json
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest

import rilib
from rilib.cli import main


def test_every_public_name_can_be_imported():
    assert [name for name in rilib.__all__ if not hasattr(rilib, name)] == []


def test_help_shows_a_requests_fields_as_the_methods_parameters():
    shown = str(inspect.signature(rilib.Library().merge))
    assert shown.startswith("(compound: str, into: str, *, reason: str, dry_run: bool = False)")
    with pytest.raises(TypeError, match="reasn"):
        rilib.Library().merge("a", "b", reasn="Why")


@pytest.mark.parametrize(
    ("name", "parent", "code"),
    [
        ("RilibError", Exception, "refused"),
        ("InputError", rilib.RilibError, "bad_input"),
        ("NotFoundError", rilib.RilibError, "not_found"),
        ("StoreError", rilib.RilibError, "store"),
    ],
)
def test_an_error_keeps_its_family_code_and_findings(name, parent, code):
    kind = getattr(rilib, name)
    assert issubclass(kind, parent)
    others = {rilib.InputError, rilib.NotFoundError, rilib.StoreError} - {kind}
    assert not issubclass(kind, tuple(others))
    assert (kind.code, kind("No.").code) == (code, code)
    earlier = rilib.Finding("warning", "odd", "Odd.")
    error = kind("No.", code="own", file="a.csv", line=7, findings=[earlier])
    assert (error.code, str(error)) == ("own", "a.csv line 7: No.")
    assert error.findings == [earlier, rilib.Finding("error", "own", "No.", "a.csv", 7)]


def test_a_report_gives_json_and_a_frame():
    report = rilib.Report(
        {"n": 1}, [{"ri": 1030.5, "cas": None}], [rilib.Finding("info", "note", "Noted.", "a.csv", 7)]
    )
    printed = json.loads(report.to_json())
    assert (printed["summary"], printed["rows"]) == ({"n": 1}, [{"ri": 1030.5, "cas": None}])
    finding = {"severity": "info", "code": "note", "message": "Noted.", "file": "a.csv", "line": 7}
    assert printed["findings"][0].items() >= finding.items()
    assert report.to_frame()["ri"].tolist() == [1030.5]


def test_the_installed_program_is_main():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert resolve_name(project["scripts"]["rilib"]) is main


@pytest.mark.parametrize(
    ("option", "code", "printed"),
    [
        ("--version", 0, f"rilib {rilib.__version__}"),
        ("--help", 0, "search"),
        ("-h", 0, "search"),
        ("--no-such", 2, ""),
    ],
    ids=["version", "help", "h", "wrong usage"],
)
def test_main_answers(option, code, printed, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["rilib", option])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == code
    assert printed in capsys.readouterr().out
