"""What differs on Windows, brought about on any system."""

import ast
import io
import json
import os
import sys
import tempfile
from pathlib import Path

import pytest
import typer.core

from rilib import cli, files
from tests.builders import three_labs


class AsWindows:
    """Stands in for the module `os`, in one other module."""

    name = "nt"

    def __getattr__(self, name):
        return getattr(os, name)


@pytest.fixture
def typed(rilib, monkeypatch):
    """Runs the program on words that no shell has touched, with its output piped as on Windows. Returns the bytes."""

    def typed(*words, code=0):
        pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as end:
            patch.setattr(typer.core, "os", AsWindows())
            patch.setattr(sys, "argv", ["rilib", *words])
            patch.setattr(sys, "stdout", pipe)
            patch.setattr(sys, "stderr", io.StringIO() if "--json" in words else pipe)
            cli.main()
        assert end.value.code == code, pipe.buffer.getvalue()
        return pipe.buffer.getvalue()

    return typed


@pytest.mark.parametrize(
    "words", ["runs/*.csv --ladder ladders/*.csv", "--ladder ladders/?.csv runs/*.csv", "**/run*.csv --ladder */?.csv"]
)
def test_wildcards_give_runs_by_number_and_ladders_as_ladders(typed, write, words):
    """Every time grows by 0.02 min an injection, so the peak stays at 1030."""
    for name, late in (("1", 0), ("2", 0.26)):
        write(f"ladders/{name}.csv", f"carbon,rt\n10,{6 + late}\n11,{8 + late}\n12,{9.5 + late}\n")
    for number in range(1, 13):
        write(f"runs/run{number}.csv", f"compound,rt\nlimonene,{6.6 + 0.02 * number:.2f}\n")
    rows = json.loads(typed("calc", *words.split(), "--confirm", "which_ladder", "--json"))["rows"]
    assert [row["ri"] for row in rows] == pytest.approx([1030] * 12)


@pytest.mark.parametrize("text", ["pa$$word", "$HOME", "%PATH%", "~", "*.csv", "v.cs?", "[v].csv"])
def test_words_that_are_no_files_arrive_as_typed(typed, write, text):
    write("v.csv", "compound,phase,ri\nlimonene,DB-5,1030\n")
    typed("import", "values", "v.csv", "--source", text)
    assert [row["name"] for row in json.loads(typed("list", "sources", "--json"))["rows"]] == [text]


def test_a_pattern_for_one_file_must_match_one(typed, write):
    write("a1.csv", three_labs(limonene=1030))
    assert b"limonene" in typed("inspect", "a*.csv")
    write("a2.csv", three_labs(limonene=1030))
    assert b"matches 2 files" in typed("inspect", "a*.csv", code=1)
    assert b"no such file" in typed("inspect", "b*.csv", code=1)


def test_a_tilde_is_the_home_folder(typed, write, monkeypatch):
    home = write("home/v.csv", three_labs(limonene=1030)).parent
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    typed("inspect", "~/v.csv", "-o", "~/read.csv")
    assert "limonene" in (home / "read.csv").read_text(encoding="utf-8")


def test_piped_output_is_utf8(typed, write):
    write("v.csv", three_labs(**{"α-pinene": 936}))
    assert "α-pinene" in typed("inspect", "v.csv").decode()
    assert "β.csv" in typed("inspect", "β.csv", code=1).decode()


def test_lock_files_and_hidden_files_are_not_data(typed, write, tmp_path):
    book, lock, _ = (write(name, b"\x05Alice" + b" " * 159) for name in ("v.xlsx", "~$v.xlsx", "._v.xlsx"))
    assert files.paths(tmp_path / "*.xlsx") == files.paths([book, lock]) == [book]
    assert b"lock file" in typed("inspect", "~$v.xlsx", code=1)


def test_brackets_are_part_of_a_name(write, tmp_path):
    wanted, _ = write("run[1] a.csv", ""), write("run1 a.csv", "")
    assert files.paths(tmp_path / "run[1]*.csv") == [wanted]


def test_a_folder_without_write_permission_is_refused_at_the_first_try(typed, write, tmp_path, monkeypatch):
    write("v.csv", three_labs(limonene=1030))
    (tmp_path / "locked").mkdir()
    tries = []

    def guarded(opening):
        def refusing(path, *more, **options):
            if "locked" not in Path(path).parts:
                return opening(path, *more, **options)
            tries.append(path)
            assert len(tries) < 10, "it keeps trying"
            raise PermissionError(13, "Permission denied")

        return refusing

    monkeypatch.setattr(tempfile, "_os", AsWindows())
    monkeypatch.setattr(os, "open", guarded(os.open))
    monkeypatch.setattr(Path, "open", guarded(Path.open))
    assert b"Permission denied" in typed("inspect", "v.csv", "-o", "locked/read.csv", code=1)
    assert len(tries) == 1


def test_tempfile_is_left_to_choose_its_own_folder():
    """It checks that one for write permission. In any other, use `files.scratch_file`."""
    calls = [
        f"{file.name} line {node.lineno}"
        for file in Path(files.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.keyword) and node.arg == "dir"
    ]
    assert calls == []
