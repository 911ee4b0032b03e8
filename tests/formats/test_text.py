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


def test_another_script(read):
    names = ["линалоол", "лимонен", "камфора и борнеол", "гераниол", "эвкалиптовое масло"]
    assert values(read(("name,ri\n" + "".join(f"{name},1000\n" for name in names)).encode("cp1251")), "name") == names


def test_utf8_with_a_stray_byte_is_refused_with_its_line(read):
    with pytest.raises(InputError, match=r"line 3: .*--encoding"):
        read("name,ri\nα-Pinène,932\n".encode() + b"Pin\xe8ne,974\n")


@pytest.mark.parametrize("encoding", ["klingon", "base64", "ascii"])
def test_a_wrong_encoding_option(read, encoding):
    with pytest.raises(InputError, match="--encoding"):
        read("name,ri\nα,932\n", encoding=encoding)


@pytest.mark.parametrize("content", [b"%PDF-1.7\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"SQLite format 3\0\x10\0\x01"])
def test_other_kinds_of_file(read, content):
    with pytest.raises(InputError, match="not a text file"):
        read(content)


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
        "print([name for name in ('rdkit', 'python_calamine', 'charset_normalizer') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, write("a.csv", samples.TABLE)], capture_output=True, encoding="utf-8", check=True
    )
    assert done.stdout.strip() == "[]"
