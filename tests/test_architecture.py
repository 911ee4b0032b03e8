"""The rules of docs/architecture.md that import-linter cannot hold."""

import ast
import re
from pathlib import Path

import pytest
from typer.main import get_command

from rilib.cli import app
from rilib.store.db import Db

PACKAGE = Path(__file__).parents[1] / "rilib"
SQL = re.compile(
    r"\b(SELECT\b|INSERT INTO|DELETE FROM|UPDATE \S+ SET|PRAGMA|CREATE [A-Z]|WHERE\b|ORDER BY|JOIN \w|IN :)"
)
OPTION = re.compile(r"(?<![\w-])(--[a-z]|-o\b)|`rilib [a-z]")
DB_MEMBERS = {name for name in vars(Db) if not name.startswith("_")} - {"is_format_0001"} | {"connection", "is_sqlite"}


def modules(*outside):
    for file in sorted(PACKAGE.rglob("*.py")):
        name = file.relative_to(PACKAGE).as_posix()
        if not name.startswith(outside):
            yield name, ast.parse(file.read_text(encoding="utf-8"))


def calls(tree, function):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == function]


def texts(tree):
    """String literals, but for docstrings and the words of a `command(...)`."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    commands = {inner for call in calls(tree, "command") for inner in ast.walk(call)}
    literals = {node for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    return literals - docstrings - commands


def sql_in(tree):
    statements = [node for node in texts(tree) if SQL.search(node.value)]
    uses = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in DB_MEMBERS
        and re.search(r"\b_?db$", ast.unparse(node.value))
    ]
    return [node.lineno for node in statements + uses]


def test_sql_stays_inside_the_store():
    assert [(name, line) for name, tree in modules("store/") for line in sql_in(tree)] == []


@pytest.mark.parametrize("code", ['x = f"SELECT {a} FROM b"', "visit.db.rows(sql)", 'x = "id IN :ids"'])
def test_sql_would_be_noticed(code):
    assert sql_in(ast.parse(code))


def test_only_the_command_line_spells_out_options():
    """The descriptions of tables and the help of options are documentation, not messages."""
    spelled = [
        (name, node.lineno)
        for name, tree in modules("cli/", "store/tables/", "model/message.py", "model/options.py", "model/requests/")
        for node in texts(tree)
        if OPTION.search(node.value)
    ]
    assert spelled == []


def commands(words="", command=None):
    command = command or get_command(app)
    yield words.strip(), {option for each in command.params for option in each.opts + each.secondary_opts}
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{words} {name}", inner)


def test_every_parameter_that_a_message_names_is_an_option():
    options = {option.lstrip("-").replace("-", "_") for _, options in commands() for option in options}
    named = {
        call.args[0].value
        for _, tree in modules("cli/")
        for call in calls(tree, "parameter")
        if isinstance(call.args[0], ast.Constant)
    }
    choices = [node for _, tree in modules() for node in ast.walk(tree) if isinstance(node, ast.Call)]
    named |= {each.arg for node in choices if ast.unparse(node.func) == "Choice.of" for each in node.keywords} - {None}
    assert len(named) > 30 and named <= options


def advised_commands():
    """The words of each `command(...)` in a message, with 1 for whatever is filled in."""
    for name, tree in modules("cli/", "model/message.py"):
        for call in calls(tree, "command"):
            parts = call.args[0].values if isinstance(call.args[0], ast.JoinedStr) else call.args[:1]
            if not isinstance(parts[0], ast.Constant):
                continue
            yield name, "".join(each.value if isinstance(each, ast.Constant) else "1" for each in parts).split()


def test_every_command_that_a_message_advises_exists_with_its_options():
    options = dict(commands())
    advised = list(advised_commands())
    assert len(advised) > 30
    for name, words in advised:
        meant = " ".join(words[:2]) if " ".join(words[:2]) in options else words[0]
        assert meant in options, (name, words)
        assert {word for word in words if re.match(r"--?[a-z]", word)} <= options[meant], (name, words)
