"""A program written against the released Python API still runs. python.json is what `parameters` gave for it."""

import dataclasses
import inspect
import json
from operator import attrgetter

import pytest

import rilib
from tests.released.pins import pinned

RELEASED = pinned("python")
POSITIONAL = "POSITIONAL_OR_KEYWORD"
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def parameters(function):
    """{name: [kind]}, with the default after the kind if there is one."""
    factories = {}
    if dataclasses.is_dataclass(function):
        factories = {each.name: each.default_factory for each in dataclasses.fields(function)}
    described = {}
    for name, each in inspect.signature(function).parameters.items():
        default = factories[name]() if callable(factories.get(name)) else each.default
        described[name] = [each.kind.name] if default is each.empty else [each.kind.name, spelled(default)]
    return described


def spelled(default):
    """A group of options is spelled without its fields, since it may gain some."""
    if dataclasses.is_dataclass(default) and default == type(default)():
        return f"{type(default).__name__}()"
    return repr(default)


def test_every_name_is_still_exported():
    assert set(RELEASED["names"]) <= set(rilib.__all__)
    assert [name for name in RELEASED["names"] if not hasattr(rilib, name)] == []
    assert isinstance(rilib.__version__, str)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_means_the_same(name):
    released, today = RELEASED["signatures"][name], parameters(attrgetter(name)(rilib))
    assert [each for each in today if each in released] == list(released)
    positional = [each for each in released if released[each][0] == POSITIONAL]
    assert list(today)[: len(positional)] == positional
    for each, described in released.items():
        assert today[each][: len(described)] == described, each  # so a required one may gain a default
    assert [each for each in today.keys() - released if len(today[each]) == 1 and today[each][0] not in VARIADIC] == []


@pytest.mark.parametrize("name", ["Finding", "IndexOptions", "ReadOptions", "Report", "Selection"])
def test_a_dataclass_keeps_its_fields_in_order(name):
    released = list(RELEASED["signatures"][name])
    assert [each.name for each in dataclasses.fields(getattr(rilib, name))][: len(released)] == released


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
