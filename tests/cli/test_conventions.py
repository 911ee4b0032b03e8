"""What holds for every command."""

import csv
import os
import subprocess
import sys

import pytest
from rich.console import Console

from rilib.cli import display
from tests.builders import LADDER, three_labs, values


@pytest.fixture
def filled(rilib, write):
    write("v.csv", three_labs(limonene=1030, camphor=1144) + "D,limonene,DB-5,1230\n")
    rilib("import", "values", "v.csv")
    return rilib


def test_json_is_one_object_with_the_fixed_keys(filled):
    report = filled("search", 1030, "--phase", "HP-5MS", "--json").report
    assert list(report) == ["summary", "rows", "findings"]
    assert {"analyte_id", "name", "ri", "tolerance", "delta", "n", "n_sources", "phase_family"} <= set(
        report["rows"][0]
    )


def test_a_refusal_exits_1_and_still_prints_its_object(rilib, write, tmp_path):
    write("v.csv", values(("A", "nerol", "DB-5", "x1")))
    result = rilib("import", "values", "v.csv", "--json", code=1)
    first = result.report["findings"][0]
    assert (first["severity"], first["file"], first["line"]) == ("error", "v.csv", 2)
    assert "v.csv line 2" in result.stderr and not (tmp_path / "rilib.db").exists()


@pytest.mark.parametrize(
    "arguments", [["search", 1030], ["search", "x", "--phase", "DB-5"], ["inspect", "v.csv", "--column", "rt"]]
)
def test_wrong_usage_exits_2(rilib, arguments):
    assert rilib(*arguments, code=2).stdout == ""


def test_the_library_comes_from_the_option_then_the_environment(filled, monkeypatch):
    monkeypatch.setenv("RILIB_DB", "elsewhere.db")
    assert "elsewhere.db" in filled("status", code=1).stderr
    assert filled("status", "--db", "rilib.db", "--json").report["summary"]["measurements"] == 7


def test_output_goes_to_a_file_but_never_over_an_input(filled, tmp_path):
    filled("search", 1030, "--phase", "DB-5", "-o", "hits.csv")
    with (tmp_path / "hits.csv").open(encoding="utf-8") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["limonene"]
    before = (tmp_path / "v.csv").read_bytes()
    filled("inspect", "v.csv", "-o", "v.csv", code=1)
    assert (tmp_path / "v.csv").read_bytes() == before


@pytest.mark.parametrize("output", ["log.doc", "v.csv/log.csv"])
def test_an_output_that_cannot_be_written_is_refused_before_anything_changes(filled, output):
    filled("exclude", 7, "--reason", "x", "-o", output, code=1)
    assert filled("status", "--json").report["summary"]["decisions"] == 0


def test_many_findings_of_one_kind_print_as_a_few_and_a_count(rilib, write):
    write("v.csv", values(("A", "nerol", "DB-5", 1229), *[("A", "nerol", "", 1229)] * 100))
    said = rilib("import", "values", "v.csv", "--skip-bad").stderr
    assert said.count("It names no column") == 5 and "95 more" in said


def test_users_text_is_printed_as_it_is_and_cannot_steer_the_terminal(rilib, write):
    write("v.csv", values(("[bold]A:smile:", "[red]x[/red]\x1b[2J", "DB-5", 1229)))
    rilib("import", "values", "v.csv")
    printed = rilib("search", 1229, "--phase", "DB-5").stdout + rilib("list", "sources").stdout
    assert "[red]x[/red]" in printed and "[bold]A:smile:" in printed and "\x1b" not in printed


def test_a_console_without_greek_letters_gets_no_traceback(rilib, write, tmp_path):
    write("v.csv", three_labs(**{"α-pinene": 936}))
    rilib("import", "values", "v.csv")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(
        [sys.executable, "-m", "rilib", "show", "alpha-pinene"],
        capture_output=True,
        env=environment,
        cwd=tmp_path,
        check=True,
    )
    assert b"-pinene" in run.stdout


def test_decisions_are_made_from_the_command_line(rilib, write):
    write("l.csv", LADDER)
    write("runs/p1.csv", "compound,rt\nlinalool,7.0\n")
    rilib("import", "run", "runs/*.csv", "--ladder", "l.csv", "--source", "A", "--phase", "DB-5")
    moved = rilib("correct", "marker", "C10", "--to", "C11", "--and-later", "--ladder", 1, "--reason", "x", "--json")
    assert moved.report["rows"][0]["moved"] == 100
    rilib("correct", "name", 1, "--to", "camphor", "--reason", "x")
    rilib("correct", "phase", "--run", 1, "--to", "DB-1", "--reason", "x")
    assert [row["name"] for row in rilib("search", 1150, "--phase", "DB-1", "--json").report["rows"]] == ["camphor"]
    rilib("undo", "--import", 1, "--reason", "x")
    assert [row["action"] for row in rilib("log", "--json").report["rows"]] == ["import", *["correct"] * 3, "undo"]


def test_review_asks_nothing_without_a_terminal(filled):
    assert "limonene" in filled("review").stdout


@pytest.mark.parametrize(
    ("typed", "actions"),
    [
        ("?\ne\nWrong peak\n", ["exclude"]),
        ("a\nFine\n", ["accept"]),
        ("n\nnerol\nSpectrum\n", ["correct"]),
        ("p\nNonesuch\nx\nq\n", []),
        ("\n", []),
        ("", []),
    ],
)
def test_review_shows_the_evidence_and_stores_each_answer(filled, monkeypatch, typed, actions):
    monkeypatch.setattr(display, "attended", lambda: True)
    assert "1230" in filled("review", input=typed).stdout
    assert [row["action"] for row in filled("log", "--json").report["rows"][1:]] == actions


def test_a_table_fits_a_narrow_terminal_and_says_what_it_leaves_out(capsys):
    rows = [{"lab": "A"} | {f"value_{column}": 1000.25 + number for column in range(12)} for number in range(2)]
    display._show_table(Console(force_terminal=True, width=60, color_system=None), rows, ())
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 60
    assert "In every row: lab A" in printed and "1001.25" in printed and "value_11" in printed.split("widen")[0]


@pytest.mark.parametrize(
    ("words", "ri"),
    [
        ("p.csv --ladder before.csv after.csv", 1050),
        ("p.csv --ladder before.csv --ladder after.csv", 1050),
        ("--unit min --ladder before.csv p.csv", 1055),
    ],
)
def test_files_after_the_ladder_option_are_ladders_once_the_peaks_are_named(rilib, write, words, ri):
    write("p.csv", "compound,rt\nlinalool,7.1\n")
    write("before.csv", LADDER)
    write("after.csv", "carbon,rt\n10,6.2\n11,8.2\n12,9.7\n13,11.1\n")
    assert [row["ri"] for row in rilib("calc", *words.split(), "--json").report["rows"]] == [pytest.approx(ri)]


@pytest.mark.parametrize("words", [[], ["import"], ["import", "run"], ["correct"], ["search"]])
def test_help_names_no_python_type(rilib, words):
    shown = rilib(*words, "--help").stdout
    assert "Show this message" in shown
    assert "<bool>" not in shown
