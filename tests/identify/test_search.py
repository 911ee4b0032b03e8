import subprocess
import sys

import pytest

from rilib.library import Library
from rilib.model.errors import InputError, NotFoundError
from tests.builders import codes, table, three_labs, values
from tests.needs import needs_module


def fill(library, folder):
    wax = [(lab, name, "DB-Wax", ri) for lab in "AB" for name, ri in (("limonene", 1198), ("eucalyptol", 1240))]
    files = {
        folder / "db5.csv": three_labs(limonene=1029, eucalyptol=1032, linalool=1100),
        folder / "more.csv": values(*wax, ("A", "linalool", "DB-Wax", 1550), ("A", "sylvestrene", "DB-5", 1028)),
    }
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
    library.import_values(list(files))
    return library


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def library(request, tmp_path_factory):
    """Shared by the tests that only read."""
    folder = tmp_path_factory.mktemp("search")
    if request.param == "sqlite":
        return fill(Library(folder / "rilib.db"), folder)
    postgres = request.getfixturevalue("postgres")
    with needs_module("psycopg").connect(postgres(), autocommit=True) as connection:
        connection.execute("CREATE DATABASE test_search")
    return fill(Library(postgres("test_search")), folder)


@pytest.fixture
def own(where, tmp_path):
    return fill(Library(where), tmp_path)


def names(report):
    return [row["name"] for row in report.rows]


def test_candidates_come_best_first_with_delta_as_observed_minus_library(library):
    report = library.search(1028, "HP-5MS")
    assert (names(report)[0], set(names(report))) == ("limonene", {"limonene", "1,8-cineole", "sylvestrene"})
    best = report.rows[0]
    assert (best["delta"], best["n"], best["n_sources"], best["phase_family"]) == (
        pytest.approx(-1, abs=0.3),
        3,
        3,
        "5% phenyl",
    )


def test_each_candidate_has_its_own_window_unless_one_is_given(library):
    (linalool,) = library.search(1100, "DB-5").rows
    edge = linalool["ri"] + linalool["tolerance"]
    assert (names(library.search(edge, "DB-5")), names(library.search(edge + 0.1, "DB-5"))) == (["linalool"], [])
    assert names(library.search(1140, "DB-5", window=45)) == ["linalool"]
    assert names(library.search(1101, "DB-5", window=0.5)) == []


def test_a_named_source_gets_its_own_value(library):
    (anyone,), (own,) = library.search(1100, "DB-5").rows, library.search(1100, "DB-5", source="C").rows
    assert (anyone["ri"], own["ri"]) == pytest.approx((1100, 1101), abs=0.2)


@pytest.mark.parametrize(
    ("ri", "phase", "options", "says"),
    [
        (1550, "DB-5", {}, "On the phase family 5% phenyl, no compound has 1550"),
        (1100, "DB-17", {}, "no values on the phase family 50% phenyl. It has 5% phenyl, wax"),
        (1100, "DB-5", {"scale": "fame"}, "--scale alkane"),
        (1100, "DB-5", {"regime": "isothermal"}, "--regime programmed"),
        (1100, "DB-5", {"formula": "C10H16"}, "--formula C10H16 leaves none"),
        (1100, "DB-5", {"derivative": "2TMS"}, "--derivative 2TMS leaves none"),
        (1100, "DB-5", {"min_sources": 4}, "--min-sources 4 leaves none"),
    ],
)
def test_an_empty_result_says_which_filter_emptied_it(library, ri, phase, options, says):
    report = library.search(ri, phase, **options)
    assert report.rows == [] and says in report.findings[-1].message


def test_filters_keep_what_they_name(own, write):
    rows = [("A", "valine", "DB-5", 1086, "1 TMS"), ("A", "alanine", "DB-5", 1095, "2 TMS")]
    own.import_values(write("tms.csv", table("source,compound,phase,ri,derivative", *rows)))
    for formula in ("C10H18O", "c10h18o", "C₁₀H₁₈O"):
        assert names(own.search(1030, "DB-5", formula=formula)) == ["1,8-cineole"]
    assert "sylvestrene" not in names(own.search(1030, "DB-5", min_sources=2))
    assert [row["ri"] for row in own.search(1090, "DB-5", window=20, derivative="2tms").rows] == [
        pytest.approx(1095, abs=2)
    ]
    assert names(own.search(1090, "DB-5", window=20, derivative="none")) == ["linalool"]


def test_an_index_formula_is_not_taken_for_a_molecular_one(library):
    with pytest.raises(InputError, match="molecular formula"):
        library.search(1030, "DB-5", formula="linear")


def test_two_phases_leave_what_fits_both_and_name_what_cannot_be_tested(library):
    report = library.search([1030, 1199], ["DB-5", "Carbowax 20M"])
    assert (names(report), report.rows[0]["delta_2"]) == (["limonene"], pytest.approx(1, abs=0.5))
    assert "sylvestrene" in report.findings[0].message


@pytest.mark.parametrize(
    ("ri", "phase"),
    [(float("nan"), "DB-5"), (-5, "DB-5"), (1e300, "DB-5"), ([1, 2], "DB-5"), ([1030, 1031], ["DB-5", "HP-5"])],
)
def test_a_senseless_query_is_refused(library, ri, phase):
    with pytest.raises(InputError):
        library.search(ri, phase)


def test_isothermal_values_answer_only_where_there_are_no_others_and_say_so(own, write):
    own.import_values(
        write("iso.csv", values(("A", "nerol", "DB-5", 1229), ("A", "nerol", "DB-1", 1216))), regime="isothermal"
    )
    assert names(own.search(1229, "DB-5")) == []
    only = own.search(1216, "DB-1")
    assert (names(only), codes(only)) == (["nerol"], ["isothermal_only", "assumed_window"])


def test_show_finds_a_compound_by_any_identifier_and_only_suggests_for_a_near_miss(library):
    for text in ("Eucalyptol", "1,8-cineole", "470-82-6", "WEEGYLXZBRQIMU-UHFFFAOYSA-N"):
        assert len(library.show(text).rows) == 5
    with pytest.raises(NotFoundError, match="Did you mean limonene"):
        library.show("limonnene")


def test_two_compounds_part_best_where_their_windows_lie_furthest_apart(library):
    rows = library.separate("limonene", "eucalyptol").rows
    assert [(row["phase_family"], row["told_apart"]) for row in rows] == [
        ("wax", rows[0]["separation"] > 1),
        ("5% phenyl", False),
    ]
    assert rows[0]["difference"] == pytest.approx(42, abs=1)


@pytest.mark.parametrize("arguments", [["--help"], ["search", "1030", "--phase", "DB-5"]])
def test_help_and_search_load_nothing_heavy(tmp_path, write, arguments):
    Library(tmp_path / "rilib.db").import_values(write("v.csv", three_labs(limonene=1030)))
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rilib", *arguments],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {
        "pandas",
        "numpy",
        "scipy",
        "sqlalchemy",
        "sqlmodel",
        "alembic",
        "rdkit",
        "matplotlib",
        "datasette",
    }
