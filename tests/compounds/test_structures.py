"""Which structure a name gets. The files in faults/ are made up, and their column `expected` is model-labelled."""

import csv
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from rdkit import Chem

from rilib.chemistry.identity.deriving import Decided, derive
from rilib.chemistry.structures.molecules import read_structure, tautomers
from rilib.compounds.labelling import distinct, unseen_labels
from rilib.formats.arrays import Arrays
from tests.builders import codes, ris
from tests.opsin import opsin

FAULTS = Path(__file__).with_name("faults")


def compounds_of(rows):
    """Each row's compound, the compound that stands for it on achiral phases, and its label."""
    found = distinct(Arrays.of(pd.DataFrame(rows).rename(columns={"compound": "name"})))
    labels = unseen_labels(found, ())
    for code, label in labels.items():
        label.id = code + 1
    derived = derive(list(labels.values()), Decided())
    by_id = {compound.id: compound for compound in derived.compounds}
    compounds = [by_id[derived.analyte_of[code + 1].compound_id] for code in found.codes]
    return compounds, [by_id[each.pool_id] for each in compounds], [labels[code] for code in found.codes]


def named(*names):
    return compounds_of({"name": names})[0]


def faults(name):
    return pd.read_csv(FAULTS / name)


def key(smiles):
    return Chem.MolToInchiKey(Chem.MolFromSmiles(smiles))


@pytest.mark.parametrize(("file", "pooled"), [("apart.csv", False), ("together.csv", True)])
def test_pairs_of_names(file, pooled):
    rows = faults(file)
    _, pools, _ = compounds_of(rows)
    pairs = {name: one == other for name, one, other in zip(rows["name"][1::2], pools[::2], pools[1::2], strict=True)}
    assert pairs == dict.fromkeys(pairs, pooled)


def test_common_names_have_their_structures():
    rows = faults("missing-structures.csv")
    found = [key(compound.smiles.replace("@", "")) for compound in compounds_of(rows)[0]]
    assert found == [key(smiles) for smiles in rows["expected"]]


def test_a_wrong_record_of_the_dictionary_gives_no_structure():
    rows = faults("wrong-structures.csv")
    *drawn, isomenthol, glutarate, decenoate = compounds_of(rows)[0]
    assert [each.inchikey for each in drawn] == [key(text.split()[0].rstrip(",")) for text in rows["expected"][:3]]
    centres = [letter for _, letter in Chem.FindMolChiralCenters(Chem.MolFromSmiles(isomenthol.smiles))]
    assert isomenthol.smiles.endswith("1O") and centres in (list("RRS"), list("SSR"))  # of carbons 2, 5 and 1
    assert (glutarate.smiles, decenoate.smiles) == (None, None)


def test_geometry_follows_the_name():
    names = ["2-penten-1-ol", "(Z)-2-nonenal", "(E,E)-2,4-heptadienal", "β-ocimene"]
    expected = ["CCC=CCO", r"CCCCCC/C=C\C=O", "CC/C=C/C=C/C=O", "C=CC(C)=CCC=C(C)C"]
    assert [each.inchikey for each in named(*names)] == list(map(key, expected))


def test_an_enantiomer_gets_its_own_structure_or_none_of_its_centres():
    found = named("(-)-menthol", "(+)-menthol", "(+)-spathulenol")
    assert [each.inchikey[15:25] for each in found] == ["KXUCPTDWSA", "AEJSXWLSSA", "UHFFFAOYSA"]


def test_own_identifiers_outrank_the_dictionary():
    rows = faults("no-conflict.csv")
    compounds, _, labels = compounds_of(rows)
    assert [label.evidence.conflict for label in labels] == [None] * 4
    assert [each.inchikey for each in compounds] == list(map(key, rows["smiles"]))
    assert [code for code, _ in labels[2].evidence.faults] == ["dictionary_differs"]


def test_a_cas_number_of_another_known_compound_is_still_a_conflict():
    [label] = compounds_of([{"name": "toluene", "cas": "71-43-2", "smiles": "Cc1ccccc1"}])[2]
    assert "different compounds" in label.evidence.conflict


def test_nerol_drawn_as_geraniol_is_a_conflict(loaded):
    library = loaded("source,compound,phase,ri\nUs,linalool,DB-5,1100\n")
    assert "identity_conflict" in codes(
        library.import_values(FAULTS / "nerol-as-geraniol.csv", source="Us", phase="DB-5")
    )


def test_geometric_isomers_are_exported_under_their_own_keys(loaded, tmp_path):
    loaded((FAULTS / "geometric-isomers.csv").read_bytes(), source="Us", phase="DB-5").export(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as stream:
        keys = {row["name"]: row["inchikey"] for row in csv.DictReader(stream)}
    assert (keys["geraniol"], keys["nerol"]) == ("GLZPCOQZEFWAFX-JXMROGBWSA-N", "GLZPCOQZEFWAFX-YFHOEESVSA-N")
    assert len(set(filter(None, keys.values()))) == 4


def test_alkenes_without_a_position_stay_apart(loaded):
    library = loaded((FAULTS / "alkenes.csv").read_bytes(), source="Us", phase="DB-5")
    assert sorted(row["ri"] for row in library.search(2560, "DB-5", window=400).rows) == [2271, 2278, 2847, 2853, 2860]


def test_a_key_that_two_compounds_would_share_is_withheld_until_one_goes(loaded, tmp_path):
    def keys():
        with closing(sqlite3.connect(tmp_path / "loaded-0.db")) as connection:
            return dict(connection.execute("SELECT name, inchikey FROM compound WHERE smiles > '' AND NOT withdrawn"))

    library = loaded(
        "compound,ri\ncis-myrtanol,1250\n", "compound,ri\ntrans-myrtanol,1260\n", source="Us", phase="DB-5"
    )
    assert keys() == {"cis-myrtanol": None, "trans-myrtanol": None}
    library.undo(import_id=2, reason="Wrong file")
    assert keys() == {"cis-myrtanol": key("CC1(C)C2CCC(CO)C1C2")}


def test_a_general_name_keeps_the_general_keys():
    names = ["(E)-nerolidol", "(Z)-nerolidol", "nerolidol"]
    found = compounds_of({"name": names, "cas": "7212-44-4"})[0]
    assert [each.cas for each in found] == [None, None, "7212-44-4"]
    assert found[1].inchikey == key(r"C=CC(C)(O)CC/C=C(/C)CCC=C(C)C")


def test_a_compound_with_only_identifiers_gets_a_name(loaded):
    library = loaded(
        "name,cas,smiles,ri\n,106-42-3,,868\n,,c1ccccc1,660\n,,CCC(Br)CCCCCCF,1700\n", source="Us", phase="DB-5"
    )
    found = {row["name"] for row in library.search(1200, "DB-5", window=600).rows}
    assert found == {"p-xylene", "benzene", "CCC(Br)CCCCCCF"} and ris(library, "p-xylene") == [868]


def test_most_published_values_have_a_structure_and_no_key_is_shared(data):
    compounds, pools, _ = compounds_of(pd.read_csv(data / "essential-oils" / "values.csv")[["compound"]])
    assert sum(bool(each.smiles) for each in pools) / len(pools) >= 0.85
    keys = [text for each in set(compounds) for text in (each.inchikey, each.cas) if text]
    assert len(keys) == len(set(keys))


def test_structures_from_names_agree_with_massbank(data):
    """Some of its InChIs are not of the compound named. There OPSIN's reading of the name decides."""

    def agree(found, reference):
        one, other = (read_structure(text, derivatised=True) for text in (found, reference))
        return bool(other) and (one.skeletons == other.skeletons or tautomers(one, other))

    rows = pd.read_csv(data / "massbank" / "values.csv").dropna(subset="inchi").drop_duplicates("compound")
    compounds, _, labels = compounds_of(rows[["compound"]])
    rows = rows.assign(name=[label.name.text for label in labels], smiles=[each.smiles for each in compounds])
    given = rows.dropna(subset="smiles")
    doubted = [row for row in given.itertuples() if not agree(row.smiles, row.inchi)]
    # OPSIN takes a dash between an ether's two groups for one group, twice.
    spelled = {row.name: re.sub(r"(?<=yl)-(?=\d.*yl ether$)", " ", row.name) for row in doubted}
    readings = opsin(list(spelled.values()))
    wrong = [row.name for row in doubted if not agree(row.smiles, readings[spelled[row.name]])]
    print(f"{len(given)} structures, {len(doubted)} unlike MassBank's, wrong: {wrong}")
    assert len(given) > 400 and len(wrong) <= 0.005 * len(given), wrong
