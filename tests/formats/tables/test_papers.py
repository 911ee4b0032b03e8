"""The tables of 148 papers, as they were pasted into a spreadsheet, against expected.csv (model-labelled)."""

import csv
import re
from collections import defaultdict

import pytest

from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats import registry
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from tests.formats.readings import values

# Where expected.csv is wrong: (file, column), and why that column does not hold the paper's own measurements.
NOT_MEASURED = {
    ("PMC5568258-0.tsv", 3): "the footnotes call only the next column calculated",
    ("PMC5597067-0.tsv", 3): "its footnote cites a book, and the next column's says experimental",
    ("PMC6239305-0.tsv", 5): "its footnote says tabulated",
    ("PMC6278459-0.tsv", 4): "it is headed theoretical",
    ("PMC6384616-0.tsv", 3): "the footnotes call only the next column experimental",
    ("PMC6539846-0.tsv", 7): "its footnote says that it is from the literature",
}


def letters(name):
    return re.sub(r" \(CAS\).*|[\W_]", "", name).casefold()


def family(phase):
    return (known := find_phase(phase)) and known.family


def outcome(path, expected, **columns):
    """ "right", or what is wrong; "bad rows" if the others are right."""
    try:
        reading = registry.read(path, ReadOptions(columns), needs="ri")
    except InputError as refusal:
        return f"refused: {refusal}"
    if not {"name", "ri"} <= set(reading.rows):
        return "refused: no names or no indices"
    rows = values(reading, "line", "name", "ri", "phase", "problem")
    found = set()
    for line, name, ri, phase, problem in rows:
        if name and ri and not problem:
            same = [each for each in expected if (int(each["line"]), float(each["ri"])) == (line, ri)]
            same = [each for each in same if not phase or family(phase) == family(each["phase"])]
            # A name may keep one footnote letter, where nothing shows that it is not part of the name.
            same = [each for each in same if letters(each["compound"]) in (letters(name), letters(name)[:-1])]
            if not same and is_identity(name):
                return f"wrong: line {line}, {name} {ri} {phase}"
            found |= {(line, each["ri_column"]) for each in same}
    lines = [line.split("\t") for line in path.read_text(encoding="utf-8").split("\n")]
    # A cell that spans rows is pasted into the first of them only, while expected.csv repeats it.
    expected = [each for each in expected if lines[int(each["line"]) - 1][int(each["ri_column"]) - 1]]
    bad = {line for line, *_, problem in rows if problem}
    columns = defaultdict(set)
    for each in expected:
        columns[each["ri_column"]].add((int(each["line"]), each["ri_column"]))
    # Of columns that give the same rows, one is enough.
    lost = [{each for each in column - found if each[0] not in bad} for column in columns.values()]
    read = {line for line, _ in found}
    unread = [column for column in columns.values() if read.isdisjoint(line for line, _ in column)]
    missing = min(lost, key=len).union(*unread)
    if missing:
        return f"wrong: lost {sorted(missing)[:3]}"
    return f"bad rows: {sorted(bad)}" if bad else "right"


def outcomes(folder):
    """For each table, the outcome at once, and after `--skip-bad` or the one `--column` that a reader would give."""
    expected = defaultdict(list)
    with (folder / "expected.csv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            if (row["file"], int(row["ri_column"])) not in NOT_MEASURED:
                expected[row["file"]].append(row)
    found = {}
    for file, rows in expected.items():
        first = second = outcome(folder / file, rows)
        if first.startswith("bad rows"):
            second = "right"
        elif first.startswith("refused"):
            second = outcome(folder / file, rows, ri=rows[0]["ri_column"])
        found[file] = first, second
    return found


@pytest.fixture(scope="module")
def tables(data):
    found = outcomes(data / "essential-oils" / "tables")
    assert len(found) == 159
    return found


def test_none_is_read_wrongly(tables):
    assert {file: both for file, both in tables.items() if any(each.startswith("wrong") for each in both)} == {}


def test_151_import_at_once_as_the_manual_says(tables):
    assert sum(first == "right" for first, _ in tables.values()) >= 151


def test_all_import_after_one_option(tables):
    assert {file: second for file, (_, second) in tables.items() if second != "right"} == {}
