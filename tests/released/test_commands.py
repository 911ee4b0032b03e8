"""A released command line still parses, and means the same. commands.json is what `described` gave for each."""

import tomllib
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.core import TyperOption
from typer.main import get_command

import rilib
from rilib.cli import app, main
from tests.released.pins import pinned

RELEASED = pinned("commands")


@cache
def commands():
    """Every command and group, by the words that call it."""

    def walk(words, command):
        yield words, command
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{words} {name}", inner)

    return dict(walk("rilib", get_command(app)))


def described(command):
    """Arguments in order, and options by each spelling. An argument's name is never typed, so it is left out."""
    options = [each for each in command.params if isinstance(each, TyperOption)]
    return {
        "arguments": [traits(each) for each in command.params if each not in options],
        "options": {
            spelling: traits(each) | {"takes_value": not each.is_flag, "negates": spelling in each.secondary_opts}
            for each in options
            for spelling in each.opts + each.secondary_opts
        },
    }


def traits(parameter):
    return {
        "required": parameter.required,
        "repeatable": parameter.multiple or parameter.nargs == -1,
        "choices": [str(each) for each in parameter.type_descriptor.choices or ()],
        "default": repr(parameter.default).replace("WindowsPath", "PosixPath"),
    }


def broken(released, today):
    """The traits that changed in a way that a released command line could notice."""
    kept = {trait: today[trait] == released[trait] for trait in released}
    kept["required"] |= released["required"]
    kept["default"] |= released["required"]
    kept["repeatable"] |= today["repeatable"]
    kept["choices"] = not today["choices"] or set() < set(released["choices"]) <= set(today["choices"])
    return [trait for trait in kept if not kept[trait]]


@pytest.mark.parametrize("words", RELEASED)
def test_a_command_keeps_its_arguments_and_options(words):
    released, today = RELEASED[words], described(commands()[words])
    assert released["options"].keys() <= today["options"].keys()
    for spelling, option in today["options"].items():
        was = released["options"].get(spelling)
        assert not was or broken(was, option) == [], spelling
    known = len(released["arguments"])
    for was, argument in zip(released["arguments"], today["arguments"][:known], strict=True):
        assert broken(was, argument) == []
    assert not any(argument["required"] for argument in today["arguments"][known:])
    required = [each.opts for each in commands()[words].params if isinstance(each, TyperOption) and each.required]
    assert [spellings for spellings in required if released["options"].keys().isdisjoint(spellings)] == []


def test_the_installed_program_is_main():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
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
