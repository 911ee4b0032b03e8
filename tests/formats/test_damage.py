"""A damaged file gives a reading that keeps the contract, or a RilibError; nothing else."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rilib.formats import lookalikes, registry
from rilib.formats.document import Document
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS
from rilib.model.errors import RilibError
from tests.formats import samples
from tests.formats.test_workbooks import PEAKS, xlsx

JUNK = [b"", b"\n", b"\r", b"\t", b",", b";", b'"', b":", b"=", b"[", b"(", b"|", b" ", b"\0", b"\xff", b"-", b"."]
JUNK += [b"0", b"9" * 30, b"1e999", b"nan", "²".encode(), "٣".encode(), "\u2028".encode(), b"Name", b"RT", b"RI", b"#"]
FILES = {name: text.encode() for name, text in samples.ALL.items()} | {"WORKBOOK": xlsx(a=PEAKS)}


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 3, 20, 100, len(content)]))
        piece = content[start:end]
        instead = draw(st.sampled_from([piece * 2, piece[::-1], *JUNK]) | st.binary(max_size=4))
        content = content[:start] + instead + content[end:]
    return content


def keeps_the_contract(reading):
    rows = reading.rows
    assert rows.index.tolist() == list(range(len(rows))) != []
    assert (rows["line"] >= 1).all()
    for field, column in rows.drop(columns="line").items():
        if field == "problem":
            assert column.dtype == object
            assert all(isinstance(each, str) for each in column.dropna())
        else:
            assert column.dtype == (float if field in NUMBER_FIELDS else "str")
        assert field in NUMBER_FIELDS or field in TEXT_FIELDS
    for field in ("rt_min", "ri"):
        assert reading.column(field).dropna().between(0, float("inf"), inclusive="neither").all()
    assert reading.cells is None or len(reading.cells) == len(rows)


def test_there_is_a_sample_for_every_reader():
    documents = [Document("a", "", text) for text in samples.ALL.values()]
    formats = (registry.RECORDS | registry.TABLES).values()
    used = {next(each for each in formats if each.recognises(document)) for document in documents}
    assert used == set(formats) - {lookalikes}


@pytest.mark.parametrize("sample", FILES)
@settings(max_examples=30)
@given(data=st.data())
def test_damage(tmp_path, sample, data):
    path = tmp_path / "damaged"
    path.write_bytes(data.draw(damaged(FILES[sample])))
    try:
        reading = registry.read(path)
    except RilibError:
        return
    keeps_the_contract(reading)
