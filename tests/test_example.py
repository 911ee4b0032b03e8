import csv
import runpy
from pathlib import Path

import openpyxl
import pytest
from chemicals.identifiers import search_chemical
from rdkit import Chem

from rilib import Library, Selection, StoreError, demo, ladder
from rilib.files import shipped

EXAMPLE = shipped("imports") / "example"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "demo"
    return folder, demo(folder)


def test_the_committed_runs_are_what_the_seeded_script_writes(tmp_path):
    runpy.run_path(str(EXAMPLE / "simulate.py"))["main"](tmp_path)
    runpy.run_path(str(EXAMPLE / "simulate_raw.py"))["main"](tmp_path)

    def files(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}

    assert files(tmp_path) == files(EXAMPLE / "simulated") != {}


def test_each_compounds_structure_is_that_of_its_cas_number():
    """Only the skeleton: the dictionary's stereochemistry is often absent or wrong."""
    with (EXAMPLE / "compounds.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            assert (
                Chem.MolToInchiKey(Chem.MolFromSmiles(row["smiles"]))[:14] == search_chemical(row["cas"]).InChI_key[:14]
            )


def test_the_demo_flags_the_planted_faults_searches_annotates_and_publishes(built):
    folder, report = built
    said = " ".join(row["message"] for row in report.summary["open_flags"]).lower()
    assert all(word in said for word in ("linalool", "nerol", "eugenol", "cyperene", "ladder"))
    assert len(report.summary["open_flags"]) <= 7
    assert {row["name"] for row in report.summary["candidates_for_1030_on_DB-5"][:2]} == {"limonene", "1,8-cineole"}
    assert "linalool" in [row["name"] for row in report.summary["peaks_of_an_oil"]]
    assert Library(folder / "release").search(1099, "DB-5").rows[0]["name"] == "linalool"


def test_the_raw_ladder_agrees_with_its_table_and_the_msp_export_has_the_raw_runs_spectra(built, tmp_path):
    sample = EXAMPLE / "simulated" / "sample"
    found = ladder([sample / "ladder.cdf", sample / "ladder.csv"])
    assert [each.code for each in found.findings] == ["numbered", "table_agrees"]
    exported = Library(built[0]).export(tmp_path / "library.msp", phase="DB-5").summary
    assert exported["written"] - exported["without_spectrum"] == 40
    records = (tmp_path / "library.msp").read_text(encoding="utf-8").split("\n\n")
    [limonene] = [record for record in records if record.lower().startswith("name: limonene\n")]
    assert limonene.splitlines()[-1].split()[0] == "136"


def test_mending_the_faults_gives_back_the_simulated_truth(built, tmp_path):
    Library(built[0]).backup(tmp_path / "mended.db")
    library, why = Library(tmp_path / "mended.db"), {"reason": "planted"}
    (misnumbered,) = (
        row for row in library.records("ladders").rows if (row["method"], row["first"]) == ("Lab B wax", 800)
    )
    library.correct_marker("C8", ladders=[misnumbered["ladder_id"]], to="C9", and_later=True, **why)
    library.exclude(Selection(source="Lab C", compound="nerol"), **why)
    library.merge("Linalyl actate", "linalyl acetate", **why)
    with (EXAMPLE / "compounds.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            for phase, column in (("DB-5", "ri_5_phenyl"), ("DB-Wax", "ri_wax")):
                assert row["cas"] in [found["cas"] for found in library.search(float(row[column]), phase).rows]


def test_a_second_demo_takes_a_new_folder_and_leaves_the_first_alone(built):
    folder, _ = built
    before = (folder / "rilib.db").read_bytes()
    assert Path(demo(folder).summary["folder"]).name == "demo-2"
    assert (folder / "rilib.db").read_bytes() == before


def test_no_command_overwrites_a_file_of_a_release(built):
    download = next((built[0] / "release" / "downloads").glob("*.csv"))
    before = download.read_bytes()
    with pytest.raises(StoreError, match="part of a release"):
        Library(built[0]).export(download, level="measurements")
    assert download.read_bytes() == before


def test_the_readme_shows_rows_of_the_studys_workbook(built, tmp_path):
    sheet = built[0] / "simulated" / "study" / "samples.csv"
    Library(built[0]).tabulate(samples=sheet, phase="HP-5MS", source="Lab A", output=tmp_path / "table.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "table.xlsx").worksheets[0].values
    written = [[str(cell) for cell in row if cell is not None] for row in rows]
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    _, _, *shown = readme.partition("| Compound |")[2].partition("\n\n")[0].splitlines()
    assert shown and all([cell.strip() for cell in line.split("|") if cell.strip()] in written for line in shown)
