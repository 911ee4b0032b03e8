import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from rilib.formats.registry import read
from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.errors import RilibError
from rilib.model.options import DETECT, Selection
from rilib.publishing.export.export import FORMATS

SPECTRA = """\
Name: α-pinene
RI: 935.25
Num Peaks: 2
93 999
136 80

Name: α-pinene
RI: 935.25
Num Peaks: 3
77 300
93 999
136 90

Name: (-)-limonene
RI: 1028
Num Peaks: 0

Name: Valine, 2TMS
RI: 1208.5
Num Peaks: 2
73 600
144 999
"""
HOSTILE = ["=1+1", "@frobnol", "+frobnal", "frobnone\nRI: 5\n\n<script>", "> frobnane"]


def file_for(format, folder):
    return folder / f"out.{'csv' if format == 'gnps' else format.partition('-')[0]}"


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stocked")
    library = Library(folder / "rilib.db")
    (folder / "spectra.msp").write_text(SPECTRA, encoding="utf-8")
    library.import_values(folder / "spectra.msp", source="North", phase="DB-5")
    with (folder / "more.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(
            [
                ("source", "compound", "phase", "ri", "scale", "regime"),
                ("South", "α-pinene", "DB-5", 935.25, "alkane", "programmed"),
                ("South", "α-pinene", "DB-Wax", 1020, "alkane", "programmed"),
                ("South", "α-pinene", "DB-17", 262999.5, "fiehn", "isothermal"),
                *(("South", name, "DB-1", 1500 + n, "alkane", "programmed") for n, name in enumerate(HOSTILE)),
            ]
        )
    library.import_values(folder / "more.csv")
    library.source("North", kind="reference")  # "=1+1" is a nameless peak, and only a lab's own are exported
    return library


@pytest.mark.parametrize("format", FORMATS)
def test_every_export_reads_back_with_the_same_values(stocked, local, tmp_path, format):
    stocked.export(path := file_for(format, tmp_path), format=format, phase="HP-5MS")
    local.import_values(path, source="again")
    rows = sorted(local.search(1000, "DB-5", window=500).rows, key=lambda row: row["ri"])
    derivatives = [] if format == "gnps" else [(1208.5, "2 TMS")]
    assert [(row["ri"], row["derivative"]) for row in rows] == [(935.25, None), (1028, None), *derivatives]
    assert [row["name"] for row in rows[:2]] == ["α-pinene", "(-)-limonene"]


@pytest.mark.parametrize("format", sorted({*FORMATS} - {"gnps"}))
def test_scale_and_regime_travel_with_the_value(stocked, tmp_path, format):
    stocked.export(path := file_for(format, tmp_path), format=format, scale="fiehn")
    rows = read(path, DETECT).rows
    assert rows[["ri", "phase", "scale", "regime"]].values.tolist() == [[262999.5, "50% phenyl", "fiehn", "isothermal"]]


@pytest.mark.parametrize("format", sorted({*FORMATS} - {"gnps"}))
def test_a_name_cannot_start_a_field_or_a_record(stocked, tmp_path, format):
    stocked.export(path := file_for(format, tmp_path), format=format, phase="DB-1")
    rows = read(path, DETECT).rows
    assert rows["ri"].tolist() == [1500, 1501, 1502, 1503, 1504]
    assert rows["name"].tolist()[:3] == HOSTILE[:3]


def test_text_stays_text_in_a_spreadsheet(stocked, tmp_path):
    stocked.export(tmp_path / "out.csv")
    stocked.export(tmp_path / "out.xlsx")
    assert {"'=1+1", "'@frobnol", "(-)-limonene"} < {row["name"] for row in table(tmp_path / "out.csv")}
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]


def test_measurements_show_their_status_and_read_back(library, local, load, rilib, where, tmp_path):
    load(library, [("North", "limonene", "DB-5", 1028.123), ("South", "limonene", "DB-Wax", 1200)])
    library.exclude(Selection(source="South"), reason="wrong")
    library.undo(import_id=load(library, [("West", "nerol", "DB-5", 1228)]).rows[0]["import_id"], reason="wrong")

    rilib("export", "--format", "csv", "--level", "measurements", "-o", "out.csv", "--db", where)

    keys = ("measurement_id", "analyte_id", "name", "source", "phase", "phase_family", "scale", "ri", "status")
    assert [tuple(row[key] for key in keys) for row in table(tmp_path / "out.csv")] == [
        ("1", "1", "limonene", "North", "DB-5", "5% phenyl", "alkane", "1028.123", "used"),
        ("2", "1", "limonene", "South", "DB-WAX", "wax", "alkane", "1200.0", "excluded"),
    ]
    local.import_values(tmp_path / "out.csv")
    assert local.search(1028, "DB-5").rows[0]["ri"] == 1028.12


def test_the_fullest_spectrum_is_used_and_the_lack_of_one_is_said(library, write, tmp_path):
    library.import_values(write("in.msp", SPECTRA), source="North", phase="DB-5")
    report = library.export(tmp_path / "out.msp")
    assert "Num Peaks: 3\n77\t300\n93\t999\n136\t90\n" in (text := (tmp_path / "out.msp").read_text("ascii"))
    assert "Num Peaks: 0" not in text
    assert [finding.message[:15] for finding in report.findings] == ["1 of 3 analytes"]
    assert library.export(tmp_path / "out.msp", with_spectrum=True, min_sources=1).summary["written"] == 2


def test_the_least_number_of_sources_counts_at_both_levels(stocked, tmp_path):
    for level, ris in (("consensus", ["935.25"]), ("measurements", ["935.25"] * 3)):
        stocked.export(tmp_path / "out.csv", level=level, min_sources=2)
        assert [row["ri"] for row in table(tmp_path / "out.csv")] == ris


def test_gnps_is_not_given_a_row_without_an_inchi_of_its_own(stocked, tmp_path):
    report = stocked.export(tmp_path / "out.csv", format="gnps", phase="DB-5")
    pinene, limonene = table(tmp_path / "out.csv")
    assert pinene["INCHI"].startswith("InChI=1S/C10H16/")
    assert (pinene["polarity"], pinene["ki_nonpolar_average"]) == ("semi-standard non-polar", "935.25")
    assert limonene["INCHI"].startswith("InChI=1S/C10H16/")
    assert [(each.code, each.message[:29]) for each in report.findings] == [
        ("no_inchi", "1 of 3 analytes were left out")
    ]


def test_rdkit_reads_the_sdf(stocked, tmp_path):
    from rdkit import Chem

    for phase, atoms in (("DB-5", [10, 10, 8]), ("DB-1", [0] * 5)):
        stocked.export(path := tmp_path / f"{phase}.sdf", phase=phase)
        assert [each.GetNumAtoms() for each in Chem.SDMolSupplier(str(path))] == atoms


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("out.msp", {}, "Choose --phase"),
        ("out.msp", {"phase": "FFAP"}, "nothing to export on FFAP"),
        ("out.msp", {"level": "measurements"}, "csv, tsv or xlsx"),
        ("out.csv", {"format": "gnps", "scale": "fiehn"}, "alkane scale"),
        ("out.csv", {"format": "gnps", "phase": "DB-1"}, "none of these analytes has one"),
        ("out.csv", {"min_sources": 9}, "--min-sources"),
        ("out.dat", {}, "Give --format"),
        ("out.xlsx", {"format": "csv"}, "must be xlsx"),
        ("out.cal", {"ladder": 1}, "no ladder 1"),
    ],
)
def test_a_refusal_writes_nothing(stocked, tmp_path, name, options, said):
    with pytest.raises(RilibError, match=said):
        stocked.export(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_the_library_is_never_written_over(local, load, tmp_path):
    load(local, [("North", "limonene", "DB-5", 1028)])
    with pytest.raises(RilibError, match="never overwritten"):
        local.export(tmp_path / "local.db", format="csv")


def test_a_stale_consensus_is_a_doubt(local, load, tmp_path):
    load(local, [("North", "limonene", "DB-5", 1028)])
    load(local, [("South", "limonene", "DB-5", 1030)], curate=False)
    with pytest.raises(DoubtError, match="rilib curate"):
        local.export(tmp_path / "out.csv")
    assert not (tmp_path / "out.csv").exists()
    assert local.export(tmp_path / "out.csv", level="measurements").summary["written"] == 2


def test_several_temperatures_in_one_spectral_library_are_a_doubt(local, load, tmp_path):
    load(local, [("North", "limonene", "DB-5", 1028, 80), ("North", "limonene", "DB-5", 1045, 140)], "temperature")
    with pytest.raises(DoubtError, match="--temperature 80"):
        local.export(tmp_path / "out.msp")
    assert local.export(tmp_path / "out.msp", temperature=80).summary["written"] == 1
    assert local.export(tmp_path / "out.msp", confirm="several_temperatures").summary["written"] == 2


def test_more_spectra_than_nist_takes_are_a_doubt(stocked, tmp_path, monkeypatch):
    monkeypatch.setattr("rilib.formats.writers.msp.NIST_RECORDS", 2)
    with pytest.raises(DoubtError, match="these are 3"):
        stocked.export(tmp_path / "out.msp", format="msp-nist", phase="DB-5")


def test_a_stored_ladder_is_written_with_its_corrections(local, write, tmp_path):
    ladder = write("ladder.csv", "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,11\n")
    local.import_run(write("run.csv", "compound,rt\nlinalool,7\n"), ladder=ladder, source="North", phase="DB-5")
    local.correct_marker("C11", source="North", drop=True, reason="shoulder")
    local.export(tmp_path / "out.txt", ladder=1, format="msdial")
    assert (tmp_path / "out.txt").read_text("ascii").splitlines()[1:] == ["10\t6.000", "12\t9.500", "13\t11.000"]


@pytest.mark.skipif("RILIB_MATCHMS" not in os.environ, reason="set RILIB_MATCHMS to a folder for matchms's environment")
@pytest.mark.parametrize("format", ["msp", "msp-matchms"])
def test_matchms_reads_every_record(data, local, tmp_path, format):
    folder = Path(os.environ["RILIB_MATCHMS"])
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "matchms==0.33.1"], check=True)
    local.import_values(data / "essential-oils" / "values.csv")
    local.import_values(data / "formats" / "msp" / "recetox_gc-ei_ms_20201028.msp", source="RECETOX", phase="DB-5")
    local.export(tmp_path / "out.csv", phase="DB-5")
    report = local.export(tmp_path / "out.msp", format=format, phase="DB-5")
    script = """import json, sys
from matchms.importing import load_from_msp
found = [(s.get("retention_index"), s.get("inchikey") or "", s.peaks.mz[0] > 1) for s in load_from_msp(sys.argv[1])]
print(json.dumps([(ri, key, bool(real)) for ri, key, real in found]))"""

    printed = subprocess.run([python, "-c", script, tmp_path / "out.msp"], capture_output=True, check=True).stdout

    found = json.loads(printed.splitlines()[-1])
    undisputed = [row for row in table(tmp_path / "out.csv") if row["disputed"] == "False"]
    assert [each[:2] for each in found] == [[float(row["ri"]), row["inchikey"]] for row in undisputed]
    assert 0 < sum(each[2] for each in found) == len(found) - report.summary["without_spectrum"]


@pytest.mark.parametrize(
    "options",
    [{"ladder": 1, "phase": "DB-5"}, {"ladder": 1, "into": "a.msp"}, {"into": "a.msp", "level": "measurements"}],
)
def test_an_option_that_would_have_no_effect_is_refused(stocked, tmp_path, options):
    with pytest.raises(RilibError, match=r"only with --format|Leave out --level"):
        stocked.export(tmp_path / "out.msp", **options)


def test_a_scale_may_be_typed_in_capitals(stocked, tmp_path):
    stocked.export(tmp_path / "out.csv", scale="Fiehn")
    assert [row["ri"] for row in table(tmp_path / "out.csv")] == ["262999.5"]


def test_a_workbook_says_that_its_consensus_is_stale(stocked, load, tmp_path):
    stocked.backup(tmp_path / "copy.db")
    load(library := Library(tmp_path / "copy.db"), [("East", "α-pinene", "DB-5", 940)], curate=False)
    library.export(tmp_path / "out.xlsx", confirm="stale_consensus")
    assert "stale" in dict(openpyxl.load_workbook(tmp_path / "out.xlsx")["about"].values)["warning"]
