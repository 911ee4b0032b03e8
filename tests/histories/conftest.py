import pytest

from tests.builders import table

SHEET = {"α-pinene": 936, "myrcene": 991, "limonene": 1030, "linalool": 1099, "camphor": 1415, "borneol": 1166}


@pytest.fixture
def sheet(write):
    """sheet(**changes) saves a lab's sheet with some RIs changed or added; None removes a row. Camphor is a typo."""

    def sheet(file="sheet.csv", *, reverse=False, **changes):
        rows = [(name, ri) for name, ri in (SHEET | changes).items() if ri]
        return write(file, table("compound,ri", *(rows[::-1] if reverse else rows)))

    return sheet


@pytest.fixture
def run(write):
    """A peak table and its ladder, numbered from C8 though it starts at nonane: limonene is 930, and truly 1030."""
    peaks = write("run.csv", "compound,rt\nlimonene,6.6\nlinalool,7.98\ncamphor,8.66\n")
    return {"peaks": peaks, "ladder": write("ladder.csv", "carbon,rt\n8,4.2\n9,6.0\n10,8.0\n11,9.5\n12,10.9\n")}
