import pytest

from rilib.library import Library
from rilib.model.options import Selection
from rilib.store.location import Location
from tests.builders import LADDER, three_labs


@pytest.fixture
def library(library, write):
    library.import_run(
        write("p.csv", "compound,rt\nlinalool,7\ncamphor,8.75\n"),
        ladder=write("l.csv", LADDER),
        source="A",
        phase="DB-5",
    )
    library.import_values(write("v.csv", three_labs(limonene=1030)))
    library.exclude(Selection([3]), reason="First")
    library.exclude(Selection([4]), reason="Second")
    return library


def test_an_untouched_library_passes_every_check(library):
    report = library.verify()
    assert (report.summary, report.findings) == ({"ok": True, "measurements": 5, "recomputed": 2}, [])


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        ("UPDATE measurement SET ri = 1051 WHERE id = 1", "ri is 1051.0 and should be 1050.0"),
        ("UPDATE measurement SET ri = 1040 WHERE id = 5", "should be 1031.0"),
        ("UPDATE label SET analyte_id = NULL WHERE name = 'camphor'", "Measurement 2 was edited"),
        ("UPDATE measurement SET ri = 1040, imported_ri = 1040 WHERE id = 5", "import 3 was edited"),
        ("UPDATE measurement SET status = 'used' WHERE id = 3", "should be excluded"),
        ("UPDATE measurement SET analyte_id = 1 WHERE id = 5", "analyte_id is 1"),
        ("UPDATE measurement SET source_id = 1 WHERE id = 5", "import 3 was edited"),
        ("DELETE FROM measurement WHERE id = 5", "import 3 was edited"),
        ("UPDATE marker SET rt_min = 8.1 WHERE ri = 1100", "ladder 1 was edited"),
        ("UPDATE marker SET rt_min = 80, imported_rt_min = 80 WHERE ri = 1100", "import 2 was edited"),
        ("UPDATE label SET name = 'nerol' WHERE name = 'limonene'", "import 3 was edited"),
        ("UPDATE decision SET reason = 'Another' WHERE id = 1", "Decision 1 was edited"),
        ("UPDATE decision SET details = '[' WHERE id = 1", "Decision 1 was edited"),
        (
            "UPDATE measurement SET status = 'used', decision_id = NULL WHERE id = 4; "
            "DELETE FROM decision WHERE id = 2",
            "list of decisions",
        ),
        ("DELETE FROM measurement WHERE import_id = 3; DELETE FROM import WHERE id = 3", "list of imports"),
    ],
)
def test_an_edit_behind_rilibs_back_is_found(library, where, edit, says):
    with Location.of(where).connect() as connection:
        for statement in edit.split(";"):
            connection.execute(statement)
    report = library.verify()
    assert not report.summary["ok"]
    assert any(says in finding.message and finding.severity == "error" for finding in report.findings), report.findings


def test_a_library_without_values_passes(where):
    Library(where).init()
    assert Library(where).verify().findings == []
