"""Encodings and limits."""

import hashlib
import subprocess
import sys

import pytest

from rilib.formats import registry, size_limits
from rilib.formats.text import read_text
from rilib.model.errors import InputError
from tests.formats import samples
from tests.formats.readings import values, warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_can_be_written_back_unchanged(write, encoding):
    content = "Name: Pinène\r\nRI: 932\r\n".encode(encoding)
    text, found = read_text(write("a.msp", content))
    assert (text, text.encode(found)) == ("Name: Pinène\r\nRI: 932\r\n", content)


def test_a_code_page_is_never_guessed_silently(read):
    content = "name,ri\nα-Pinene,932\n".encode("cp1253")
    (finding,) = read(content).findings
    assert (finding.severity, finding.line) == ("warning", 2)
    assert "--encoding" in finding.message
    told = read(content, encoding="cp1253")
    assert (values(told, "name"), warnings(told)) == (["α-Pinene"], [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1252") for name in ["Área", "isotherme à 120", "España", "µV·s", "Größe", "Pinène", "m²"]),
        ("保留时间", "gb18030"),
        ("リナロール", "cp932"),
    ],
)
def test_a_windows_code_page_is_recognised_and_named(read, name, encoding):
    reading = read(f"name,ri\n{name},932\nlimonene,1029\n".encode(encoding))
    assert (values(reading, "name"), reading.encoding) == ([name, "limonene"], encoding)
    assert f"Read as {encoding}" in reading.findings[0].message


@pytest.mark.parametrize(("name", "encoding"), [("линалоол", "cp1251"), ("Größe", "mac_roman"), ("Pinène", "cp850")])
def test_another_code_page_is_warned_of_until_it_is_named(read, name, encoding):
    content = f"name,ri\n{name},932\n".encode(encoding)
    assert warnings(read(content)) == ["encoding_assumed"]
    told = read(content, encoding=encoding)
    assert (values(told, "name"), warnings(told)) == ([name], [])


@pytest.mark.parametrize(("last", "encoding"), [("α-pinene", "utf-8"), ("pinène", "cp1252"), ("pinene", "utf-8")])
def test_the_last_line_of_a_long_file_counts(write, last, encoding):
    text = "linalool,1099\n" * 100_000 + f"{last},932\n"
    assert read_text(write("a.csv", text.encode(encoding))) == (text, encoding)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_outranks_the_option(read, encoding):
    assert values(read("name,ri\nα-pinene,932\n".encode(encoding), encoding="cp1252"), "name") == ["α-pinene"]


def test_utf8_with_a_stray_byte_is_warned_of_and_its_line_can_be_found(read):
    content = "name,ri\nα-Pinène,932\n".encode() + b"Pin\xe8ne,974\n"
    assert warnings(read(content)) == ["encoding_assumed"]
    with pytest.raises(InputError, match=r"line 3: .*--encoding"):
        read(content, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "base64", "ascii"])
def test_a_wrong_encoding_option(read, encoding):
    with pytest.raises(InputError, match="--encoding"):
        read("name,ri\nα,932\n", encoding=encoding)


@pytest.mark.parametrize("content", [b"%PDF-1.7\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"SQLite format 3\0\x10\0\x01"])
def test_other_kinds_of_file(read, content):
    with pytest.raises(InputError, match="not a text file"):
        read(content)


def test_a_control_character_does_not_make_a_short_table_binary(read):
    assert values(read("name,ri\na\x1bb,932\n"), "name") == ["a\x1bb"]


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        registry.read(tmp_path / "absent.csv")


def test_a_reading_names_its_file_and_checksum(read):
    reading = read(samples.TABLE, "folder/values.csv")
    assert (reading.file, reading.sha256) == ("values.csv", hashlib.sha256(samples.TABLE.encode()).hexdigest())


@pytest.mark.parametrize(
    ("limit", "sample"),
    [
        *((limit, "TABLE") for limit in ["FILE_BYTES", "ROWS", "CELLS", "COLUMNS", "LINE_CHARACTERS"]),
        *(("ROWS", sample) for sample in ["MSP", "HEADLESS", "SHIMADZU", "CAL"]),
    ],
)
def test_past_a_limit(read, monkeypatch, limit, sample):
    monkeypatch.setattr(size_limits, limit, 1)
    with pytest.raises(InputError, match="limit") as refusal:
        read(samples.ALL[sample])
    assert refusal.value.code == "too_large"


def test_an_overlong_line_is_found_by_number(read):
    with pytest.raises(InputError, match="line 3: This line is over the limit"):
        read("name,rt\na,7\n" + "x" * 1_000_001 + "\nb,8\n")


def test_plain_tables_load_no_heavy_library(write):
    script = (
        "import sys; from rilib.formats.registry import read; read(sys.argv[1]);"
        "print([name for name in ('rdkit', 'python_calamine') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, write("a.csv", samples.TABLE)], capture_output=True, encoding="utf-8", check=True
    )
    assert done.stdout.strip() == "[]"
