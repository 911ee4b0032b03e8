"""`compound`, `import compounds`, `split` and `lookup`. The RIs and the codes for compounds are made up."""

import csv
import sqlite3
from contextlib import closing

import pytest
from openpyxl import Workbook

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from tests.builders import codes, ris, table, values
from tests.compounds.test_lookup import ETHANOL, mock  # noqa: F401
from tests.web.conftest import asking

START = values(("A", "Zorbol", "DB-5", 1200), ("A", "linalool", "DB-5", 1099), ("A", "Quuxene", "DB-5", 1300))
JOINED = table(
    "source,compound,cas,phase,ri",
    ("A", "Zorbol", "52363-43-6", "DB-5", 1200),
    ("B", "Quuxene", "52363-43-6", "DB-5", 1300),
)
ETHANOL_KEY = "LFQSCWFLJHTTHZ-UHFFFAOYSA-N"


@pytest.fixture
def add(write):
    files = []

    def add(library, *rows, text=None):
        files.append(write(f"later-{len(files)}.csv", text or values(*rows)))
        return library.import_values(files[-1]).rows[0]["import_id"]

    return add


def identities(library):
    with closing(sqlite3.connect(str(library._location))) as db:
        queries = ("compound WHERE NOT withdrawn", "synonym", "statement", "candidate")
        return [sorted(db.execute(f"SELECT * FROM {each}"), key=str) for each in queries]


def in_force(library):
    return [row["in_force"] for row in library.log().rows if row["action"] in ("describe", "split")]


def test_what_is_set_shows_with_its_origin_and_finds_later_values(library, add):
    add(library, text=START)
    number = library.compound("Zorbol").summary["compound_id"]
    report = library.compound(
        "Zorbol", name="Blipol", cas="64-17-5", smiles="OCC", synonyms=["ZB-oil"], properties={"Odour": "sweet"}
    )
    origins = {row["value"]: row["from"] for row in report.rows}
    assert [origins[each] for each in ("Blipol", ETHANOL_KEY, "sweet", "zorbol")] == ["a curator"] * 3 + ["A"]
    add(library, ("B", "blipol", "DB-5", 1201), ("C", "ZB-oil", "DB-5", 1202))
    add(library, text=table("source,compound,cas,phase,ri", ("D", "Sprit", "64-17-5", "DB-5", 1203)))
    shown = library.show("zb-oil").summary
    assert (shown["compound_id"], shown["name"], shown["properties"]) == (number, "Blipol", {"odour": "sweet"})
    assert sorted(ris(library, "Zorbol")) == [1200, 1201, 1202, 1203]
    assert [row["name"] for row in library.search(1201, "DB-5").rows] == ["Blipol"]
    assert [row["in_force"] for row in shown["decisions"]] == [True]
    assert library.verify().summary["ok"]
    library.undo(report.summary["decision_id"], reason="wrong")
    assert (ris(library, "Zorbol"), ris(library, "ZB-oil")) == ([1200], [1202])
    assert library.verify().summary["ok"]


@pytest.mark.parametrize("change", [{"name": "Blipol"}, {"smiles": "CCO"}, {"remove": ["cas", "structure"]}])
def test_an_undo_is_exact(loaded, change):
    library = loaded(START)
    before = identities(library)
    decision = library.compound("linalool", **change).summary["decision_id"]
    assert identities(library) != before
    library.undo(decision, reason="wrong")
    assert identities(library) == before


def test_the_latest_word_rules_and_a_former_name_keeps_its_values(loaded, add):
    library = loaded(START)
    library.compound("Zorbol", name="Blipol", properties={"lot": "1"})
    add(library, ("B", "Blipol", "DB-5", 1201))
    library.compound("Zorbol", name="Frobol", remove="lot")
    assert (ris(library, "Frobol"), in_force(library)) == ([1200, 1201], [False, True])
    assert library.compound("Frobol").summary["properties"] == {}
    assert codes(library.compound("Frobol", name="Frobol")) == ["unchanged"]


def test_bad_words_are_refused(loaded):
    library = loaded(START)
    for change, words in [
        ({"cas": "78-70-7"}, "wrong check digit"),
        ({"cas": "78-70-6"}, "belongs to linalool"),
        ({"smiles": "C1CC"}, "cannot be read"),
        ({"smiles": "CC(C)=CCCC(C)(O)C=C"}, "belongs to linalool"),
        ({"smiles": "CCO", "inchi": "InChI=1S/CH4/h1H4"}, "differ"),
        ({"name": "quuxene"}, "another compound"),
        ({"name": " "}, "not a name"),
        ({"synonyms": ["unknown"]}, "any compound"),
        ({"properties": {"cas": "1"}}, "not a free property"),
        ({"remove": ["odour"]}, "to remove"),
    ]:
        with pytest.raises(InputError, match=words):
            library.compound("Zorbol", **change)
    assert in_force(library) == []


def test_a_stated_key_is_withheld_from_a_later_compound_until_it_is_undone(loaded, add):
    library = loaded(START)
    decision = library.compound("Zorbol", smiles="CCO").summary["decision_id"]
    add(library, ("B", "ethanol", "DB-5", 450))
    assert [library.show(each).summary["inchikey"] for each in ("Zorbol", "ethanol")] == [ETHANOL_KEY, None]
    library.undo(decision, reason="wrong")
    assert [library.show(each).summary["inchikey"] for each in ("Zorbol", "ethanol")] == [None, ETHANOL_KEY]


@pytest.mark.parametrize("name", ["Zorbol", "ZORBOL", "Blipol"])
def test_a_description_waits_for_its_compound_to_come_back(loaded, add, name):
    library = loaded(START)
    library.compound("Zorbol", name="Blipol", properties={"lot": "1"})
    library.undo(import_id=1, reason="wrong file")
    assert in_force(library) == [False]
    add(library, ("B", name, "DB-5", 1201))
    assert (library.show("Blipol").summary["properties"], in_force(library)) == ({"lot": "1"}, [True])


def test_a_merge_keeps_the_survivors_name_and_gains_the_others_properties(loaded):
    library = loaded(START)
    library.compound("Zorbol", name="Blipol", properties={"lot": "1"})
    merge = library.merge("Blipol", "Quuxene", reason="same").summary["decision_id"]
    shown = library.show("Blipol").summary
    assert (shown["name"], shown["properties"]) == ("quuxene", {"lot": "1"})
    with pytest.raises(InputError, match=f"undo {merge}"):
        library.split("Quuxene", "Zorbol", reason="not the same")


def test_a_table_is_one_decision_and_may_bring_compounds_without_an_ri(library, write, add):
    add(library, text=START)
    file = write(
        "c.csv",
        "Compound;CAS No;SMILES;Synonyms;Odour;note\nZorbol;;CCO;ZB-oil;'=sweet;\n"
        "Newol;52363-43-6;;;;\nVague;;;;;not found\n",
    )
    assert library.import_compounds(file, dry_run=True).summary["changed"] == 2
    report = library.import_compounds(file)
    assert [report.summary[key] for key in ("changed", "new_compounds", "passed_over")] == [2, 1, 1]
    assert library.show("ZB-oil").summary["properties"] == {"odour": "=sweet"}
    assert library.import_compounds(file).summary["decision_id"] is None
    number = library.show("52363-43-6").summary["compound_id"]
    library.undo(import_id=add(library, ("B", "Newol", "DB-5", 1500)), reason="wrong")
    assert library.show("Newol").summary["compound_id"] == number
    assert library.verify().summary["ok"]
    library.undo(report.summary["decision_id"], reason="wrong")
    assert library.import_compounds(file).summary["new_compounds"] == 1


def test_every_bad_row_is_named_and_nothing_changes(loaded, write):
    library = loaded(START)
    file = write("c.csv", "compound,cas,smiles\nNewol,,\nZorbol,78-70-7,\nQuuxene,,C1C\nlimonene,78-70-6,\n")
    before = identities(library)
    with pytest.raises(InputError) as refusal:
        library.import_compounds(file)
    assert [each.line for each in refusal.value.findings[:-1]] == [3, 4, 5]
    assert identities(library) == before


def test_a_workbook_is_read_with_the_usual_options(tmp_path):
    book = Workbook()
    for row in (["Our standards"], ["Was", "Lot", "Price"], ["Newol", 42, 7]):
        book.active.append(row)
    book.save(tmp_path / "c.xlsx")
    library = Library(tmp_path / "new.db")
    library.import_compounds(tmp_path / "c.xlsx", read=ReadOptions({"compound": "Was", "price": "none"}))
    assert library.compound("Newol").summary["properties"] == {"lot": "42"}


def test_a_split_holds_for_later_imports_and_is_undone_exactly(loaded, add):
    library = loaded(JOINED)
    before = identities(library)
    library.undo(library.split("Zorbol", "Quuxene", reason="two").summary["decision_id"], reason="one")
    assert identities(library) == before
    library.split("Zorbol", "Quuxene", reason="two")
    add(library, text=table("source,compound,cas,phase,ri", ("C", "QUUXENE", "52363-43-6", "DB-5", 1301)))
    add(library, ("C", "zorbol", "DB-5", 1201))
    assert (ris(library, "Zorbol"), ris(library, "Quuxene")) == ([1200, 1201], [1300, 1301])
    assert {library.show(each).summary["cas"] for each in ("Zorbol", "Quuxene")} == {"52363-43-6", None}
    assert in_force(library) == [False, True]
    assert library.verify().summary["ok"]


def test_two_synonyms_of_the_shipped_list_can_be_split(loaded):
    library = loaded(values(("A", "eucalyptol", "DB-5", 1030), ("B", '"1,8-cineole"', "DB-5", 1040)))
    library.split("eucalyptol", "1,8-cineole", reason="two")
    assert (ris(library, "eucalyptol"), ris(library, "1,8-cineole")) == ([1030], [1040])


def test_compounds_that_are_kept_apart_are_not_proposed(loaded):
    library = loaded(values(("A", "Zorbitanol", "DB-5", 1200), ("B", "Zorbitannol", "DB-5", 1201)))
    assert len(library.duplicates().rows) == 1
    decision = library.split("Zorbitanol", "Zorbitannol", reason="two").summary["decision_id"]
    assert library.duplicates().rows == []
    library.undo(decision, reason="unsure")
    assert len(library.duplicates().rows) == 1


def test_exports_carry_names_and_properties(loaded, tmp_path):
    library = loaded(START)
    library.compound("Zorbol", name="Blipol", synonyms="ZB-oil", properties={"phase": "liquid, RI: 5"})
    library.export(tmp_path / "x.csv")
    rows = {row["name"]: row for row in csv.DictReader((tmp_path / "x.csv").read_text("utf-8-sig").splitlines())}
    assert (rows["Blipol"]["property_phase"], rows["Blipol"]["synonyms"]) == ("liquid, RI: 5", "ZB-oil")
    library.export(tmp_path / "x.msp")
    assert '"property_phase=liquid, RI : 5"' in (tmp_path / "x.msp").read_text("utf-8")


def test_the_site_shows_properties_as_text(loaded):
    library = loaded(START)
    shown = library.compound("Zorbol", name="Blipol", smiles="CCO", properties={"odour": "<b>sweet"}).summary
    with asking(db=str(library._location)) as ask:
        text = ask(f"/compound/{shown['compound_id']}").page.text
    assert "Odour <b>sweet" in text
    assert "Structure from a curator" in text


def test_a_release_has_only_what_holds_of_public_compounds(loaded, add, write, tmp_path):
    library = loaded(values(("Hush", "Zorbol", "DB-5", 1199), ("Hush", "Secretol", "DB-5", 1400)))
    library.import_compounds(
        write("c.csv", "compound,synonyms,lot\nZorbol,Blipol,4711\nSecretol,Secretin,secret1\nSecretone,,secret2\n")
    )
    add(library, ("A", "Blipol", "DB-5", 1200), ("A", "eucalyptol", "DB-5", 1030), ("B", "cineole", "DB-5", 1040))
    library.compound("Blipol", name="Frobol", properties={"price": "secret3"})
    library.compound("Blipol", remove="price")
    library.undo(library.compound("Blipol", synonyms="Secretane").summary["decision_id"], reason="wrong")
    library.split("Secretol", "Blipol", reason="two")
    library.split("eucalyptol", "cineole", reason="two")
    library.source("Hush", private=True)
    library.properties("lot", private=False)
    assert {"4711", "Frobol"} <= {row["text"] for row in library.publish(tmp_path / "r", dry_run=True).rows}
    library.publish(tmp_path / "r")
    written = b"".join(each.read_bytes() for each in (tmp_path / "r").rglob("*") if each.is_file()).lower()
    assert [word for word in (b"secret", b"zorbol", b"price") if word in written] == []
    release = Library(tmp_path / "r" / "rilib.db")
    shown = release.show("Frobol").summary
    assert (shown["properties"], shown["compound_id"]) == (
        {"lot": "4711"},
        library.show("Frobol").summary["compound_id"],
    )
    assert (ris(release, "eucalyptol"), release.verify().summary["ok"]) == ([1030], True)


def test_the_proposals_of_a_lookup_are_imported(rilib, write, mock, monkeypatch):  # noqa: F811
    monkeypatch.setenv("RILIB_PUBCHEM_URL", mock.url)
    mock.known["zorbol"] = [ETHANOL]
    rilib("import", "values", write("v.csv", START))
    assert "will leave the lab, for 127.0.0.1" in rilib("lookup", "-o", "p.csv").stderr
    assert rilib("import", "compounds", "p.csv", "--json").report["summary"]["passed_over"] == 1
    shown = rilib("compound", "Zorbol", "--property", "odour=sweet", "--json").report["summary"]
    assert (shown["inchikey"], shown["properties"]) == (ETHANOL_KEY, {"odour": "sweet", "pubchem cid": "1"})
