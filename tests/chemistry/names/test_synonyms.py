"""synonyms.csv is model-written, so each row is held against whatever else there is. `-s` prints the counts.

systematic_names.csv is model-written too: it has OPSIN draw a row a second time, from a name in place of a SMILES.
"""

import csv
from collections import Counter
from pathlib import Path

import pandas as pd
from rdkit import Chem

from rilib.chemistry.names.parsing import read_name, well_known
from rilib.chemistry.structures.dictionary import look_up
from rilib.chemistry.structures.molecules import bonds_of, read_structure
from rilib.chemistry.structures.trusted import shipped_structure
from tests.opsin import opsin

# Where the other side is the one that is wrong: it has another formula, bond position or diastereomer than the name.
WRONG_IN_DICTIONARY = {"neryl formate", "neryl isovalerate", "isomenthol", "β-copaene", "cubenol"}
WRONG_IN_DICTIONARY |= {"isoborneol", "isobornyl acetate"}
WRONG_IN_MASSBANK = {"elaidic acid"}


def compared(references):
    """From pairs of a row's key and an InChI or SMILES: the rows confirmed, by aspect, and those refuted."""
    confirmed, refuted = {"connectivity": set(), "geometry": set(), "centres": set()}, set()
    for key, text in references:
        ours, theirs, name = shipped_structure(key), read_structure(text, derivatised=True), well_known()[key].name
        aspects = {"connectivity": (ours.skeletons, theirs.skeletons), "geometry": (bonds_of(ours), bonds_of(theirs))}
        if "@" in ours.smiles:
            aspects["centres"] = (ours.shape, theirs.shape)
        for aspect, (one, other) in aspects.items():
            if one and other:
                (confirmed[aspect] if one == other else refuted).add(name)
    return {aspect: names - refuted for aspect, names in confirmed.items()}, refuted


def test_each_row_has_its_formula_its_geometry_and_a_structure_of_its_own():
    structures = {known.name: shipped_structure(key) for key, known in well_known().items()}
    assert [known.formula for known in well_known().values()] == [each.formula for each in structures.values()]
    open_bonds = {
        name
        for name, each in structures.items()
        for element in Chem.FindPotentialStereo(Chem.MolFromSmiles(each.smiles))
        if element.type == Chem.StereoType.Bond_Double and element.specified != Chem.StereoSpecified.Specified
    }
    assert open_bonds == {"citral", "allo-ocimene"}  # these name mixtures
    assert max(Counter(each.shape for each in structures.values() if each.shape).values()) == 1


def test_the_rows_agree_with_opsin_the_dictionary_and_massbank(data):
    with Path(__file__).with_name("systematic_names.csv").open(encoding="utf-8", newline="") as stream:
        systematic = {row["name"]: row["systematic"] for row in csv.DictReader(stream)}
    rows = well_known()
    names = {key: systematic.get(row.name, row.name) for key, row in rows.items()}
    readings = opsin(sorted({name.replace("α", "alpha").replace("β", "beta") for name in names.values()}))
    drawn = {key: readings[name.replace("α", "alpha").replace("β", "beta")] for key, name in names.items()}
    records = look_up(number for row in rows.values() for number in row.cas)
    massbank = pd.read_csv(data / "massbank" / "values.csv").dropna(subset="inchi")
    checks = {
        "OPSIN": compared((key, smiles) for key, smiles in drawn.items() if smiles),
        "dictionary": compared(
            (key, record.inchi)
            for key, row in rows.items()
            for number in row.cas[:1]
            for record in records.get(number, ())
            if record.cas == number
        ),
        "MassBank": compared(
            (key, inchi)
            for name, inchi in set(zip(massbank["compound"], massbank["inchi"], strict=True))
            if (key := read_name(name).key) in rows
        ),
    }
    stated = {
        "connectivity": {row.name for row in rows.values()},
        "geometry": {row.name for key, row in rows.items() if bonds_of(shipped_structure(key))},
        "centres": {row.name for row in rows.values() if "@" in row.smiles},
    }
    unchecked = {}
    for aspect, all_names in stated.items():
        by = {source: confirmed[aspect] for source, (confirmed, _) in checks.items()}
        unchecked[aspect] = all_names.difference(*by.values())
        counts = {source: len(each) for source, each in by.items()}
        print(
            aspect, len(all_names), counts, len(by["dictionary"] | by["MassBank"]), "unchecked:", len(unchecked[aspect])
        )
    assert [refuted for _, refuted in checks.values()] == [set(), WRONG_IN_DICTIONARY, WRONG_IN_MASSBANK]
    assert unchecked["connectivity"] == unchecked["geometry"] == set()
