import hashlib
import json
import sqlite3
from contextlib import closing

import pytest

from rilib import InputError, Library
from tests.builders import codes, doubts
from tests.raw_runs import Peak, agilent, andi, ladder_peaks, made_up, simulate

STANDARDS = {"limonene": Peak(2.9, made_up(1, 136)), "linalool": Peak(3.3, made_up(2, 140))}
TABLE = "name,smiles,rt_min\nlimonene,CC1=CCC(CC1)C(C)=C,2.91\nlinalool,CC(C)=CCCC(C)(O)C=C,3.3\n"


@pytest.fixture(scope="module")
def alkanes():
    return agilent(simulate(ladder_peaks(range(8, 14))).scans())


@pytest.fixture
def imported(library, write, alkanes):
    def imported(peaks, name="mix", table=TABLE, **options):
        raw = write(f"{name}.cdf", andi(simulate(list(peaks), minutes=4).scans()))
        ladder = write("alkanes.D/data.ms", alkanes).parent
        options = {"ladder": ladder, "raw": raw, "source": name, "phase": "DB-5"} | options
        return library.import_run(write(f"{name}.csv", table), **options)

    return imported


def warnings(report):
    return [(each.code, each.line) for each in report.findings if each.severity == "warning"]


def test_spectra_are_stored_and_exported_and_the_typed_time_stays(imported, library, tmp_path):
    """Neither spectrum has a molecular ion, which is no fault."""
    report = imported(STANDARDS.values())
    assert warnings(report) == [] and report.summary["spectra"] == 2
    [value] = library.show("limonene").rows
    assert value["rt_min"] == 2.91
    assert library.records("runs").rows[0]["acquired_at"] == "2026-03-31T14:05:00"
    assert library.export(tmp_path / "out.msp", phase="DB-5").summary["without_spectrum"] == 0
    base = max(STANDARDS["limonene"].spectrum, key=STANDARDS["limonene"].spectrum.get)
    assert [str(base), "999"] in map(str.split, (tmp_path / "out.msp").read_text(encoding="utf-8").splitlines())
    assert [each for each in library.verify().findings if each.severity == "error"] == []


@pytest.mark.parametrize(
    ("code", "peaks"),
    [
        ("overload", [Peak(2.9, made_up(1, 136), 5e7)]),
        ("overload", [Peak(2.9, made_up(1, 136), front=3)]),
        ("mixed_spectrum", [STANDARDS["limonene"], Peak(2.92, made_up(7, 136), 2e5)]),
    ],
)
def test_each_fault_of_a_peak_gets_its_warning(code, peaks, imported):
    assert warnings(imported([*peaks, STANDARDS["linalool"]])) == [(code, 2)]


def test_a_derivative_may_be_heavier_than_its_compound(imported):
    table = "name,smiles,derivative,rt_min\nlinalool,CC(C)=CCCC(C)(O)C=C,1 TMS,3.3\n"
    assert warnings(imported([Peak(3.3, made_up(2) | {211: 0.3})], table=table)) == []


@pytest.mark.parametrize(
    ("code", "peaks"), [("no_peak", []), ("heavy_ions", [Peak(2.9, made_up(1, 136) | {204: 0.2})])]
)
def test_a_wrong_time_or_name_is_a_doubt(code, peaks, imported):
    assert [(each.code, each.line) for each in doubts(imported, [*peaks, STANDARDS["linalool"]])] == [(code, 2)]


def test_a_spectrum_unlike_the_librarys_is_a_doubt(imported):
    imported(STANDARDS.values())
    [doubt] = doubts(
        imported, [Peak(2.9, made_up(9, 136)), STANDARDS["linalool"]], "other", TABLE.replace("2.91", "2.9")
    )
    assert (doubt.code, doubt.line) == ("unlike_library", 2)


def test_values_that_are_there_gain_their_spectra_by_a_replacement(imported):
    imported(STANDARDS.values(), raw=())
    assert [each.code for each in doubts(imported, STANDARDS.values())] == ["changed_table"]
    assert imported(STANDARDS.values(), replace=True).summary["spectra"] == 2
    assert "already_imported" in codes(imported(STANDARDS.values()))


def test_annotate_tells_two_candidates_apart_by_the_samples_spectrum(imported, library, write, tmp_path):
    imported(STANDARDS.values())
    sample = write("sample.cdf", andi(simulate([Peak(3.05, STANDARDS["linalool"].spectrum, 4e4)], 3).scans()))
    peaks, options = (
        write("sample.csv", "peak,rt_min\n1,3.05\n2,2.0\n"),
        {"ladder": tmp_path / "alkanes.D", "window": 60},
    )
    assert library.annotate(peaks, "DB-5", **options).rows[0]["name"] == "limonene"
    report = library.annotate(peaks, "DB-5", raw=sample, **options)
    assert report.rows[0]["name"] == "linalool" and report.rows[0]["cosine"] >= 950
    assert ("no_peak", 3) in warnings(report)


def test_several_raw_files_go_with_their_tables_by_name_and_their_checksums_are_kept(rilib, write, alkanes, tmp_path):
    write("alkanes.ms", alkanes)
    sums = {}
    for name, peak in STANDARDS.items():
        write(f"{name}.csv", f"name,rt_min\n{name},{peak.rt_min}\n")
        raw = write(f"{name}.cdf", andi(simulate([peak]).scans()))
        raw = write(f"{name}.cdf", andi(simulate([peak]).scans()))
        sums[f"{name}.csv"] = [hashlib.sha256(raw.read_bytes()).hexdigest()]
    files = "limonene.csv linalool.csv --raw linalool.cdf limonene.cdf --ladder alkanes.ms"
    rilib("import", "run", *files.split(), "--source", "A", "--phase", "DB-5", "--db", "lab.db")
    with closing(sqlite3.connect(tmp_path / "lab.db")) as connection:
        stored = connection.execute("SELECT file_name, options FROM import WHERE kind = 'run'").fetchall()
        assert connection.execute("SELECT COUNT(*) FROM measurement WHERE purity > 90").fetchone() == (2,)
    assert {name: json.loads(options)["raw_sha256"] for name, options in stored} == sums
    with pytest.raises(InputError, match="Nothing says which raw file"):
        Library(tmp_path / "lab.db").import_run(
            tmp_path / "li*.csv", ladder=tmp_path / "alkanes.ms", raw=tmp_path / "alkanes.ms", source="A", phase="DB-5"
        )
