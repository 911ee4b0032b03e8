from contextlib import contextmanager

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rilib.compounds.matching import match_rows
from rilib.compounds.refresh import refresh_identities, store_labels
from rilib.formats.arrays import Arrays
from rilib.importing.sources import sources_named
from rilib.library import Library
from rilib.model.decisions import Merge
from rilib.store import decisions, session
from rilib.store.compounds import find_compounds, suggest_names
from rilib.store.location import Location

CINEOLE = "InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3"
R_LIMONENE, S_LIMONENE = "CC1=CC[C@@H](CC1)C(=C)C", "CC1=CC[C@H](CC1)C(=C)C"
GERANYL_ACETATE, FLAT_ACETATE = "CC(=CCC/C(=C/COC(=O)C)/C)C", "CC(=CCCC(=CCOC(=O)C)C)C"
LABELS = """
SELECT l.id AS label, l.conflict, a.id AS analyte, a.name, a.pool_id AS pool, a.pool_name, c.id AS compound,
       c.cas, c.inchikey, c.formula, c.looked_up
FROM label l JOIN analyte a ON a.id = l.analyte_id JOIN compound c ON c.id = a.compound_id
"""


@pytest.fixture
def db(db):
    sources_named(db, {"one": {}, "two": {}})
    return db


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    """One library for the many small cases."""
    with session.creating(Location.of(tmp_path_factory.mktemp("identity") / "rilib.db"), user="a curator") as db:
        sources_named(db, {"one": {}})
        yield db


@contextmanager
def taken_back(db):
    db.execute("SAVEPOINT trial")
    yield db
    db.execute("ROLLBACK TO trial")


def frame(*rows):
    """Rows are names, or dicts with a name."""
    table = pd.DataFrame(
        [{"source_id": 1, "ri": 1000.0} | ({"name": row} if isinstance(row, str) else row) for row in rows]
    )
    return table.assign(file="values.csv", line=table.index + 2)


def store(db, *rows):
    """What the library then says of each row, and the findings."""
    ids, findings = store_labels(db, Arrays.of(frame(*rows)))
    return db.frame(LABELS).set_index("label").loc[ids].reset_index(), findings


def pools(found):
    """The rows' pools, as "aab" where the first two share one."""
    return "".join("abcdefghijkl"[code] for code in pd.factorize(found["pool"])[0])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            ["Eucalyptol", "1,8-cineole", {"name": "my standard", "inchi": CINEOLE}, {"name": "x", "cas": "470826"}],
            "aaaa",
        ),
        ([{"name": "Peak 3", "inchikey": "WEEGYLXZBRQIMU-UHFFFAOYSA-N"}, "470-82-6", "eucalyptol"], "aaa"),
        (["acetophenone", "1-phenylethanone", "xylene", "o-xylene", "terpineol", "α-terpineol"], "aabcde"),
        (["neryl acetate", "geranyl acetate", "neryl propionate", "geranyl propionate"], "abcd"),
        (["menthyl acetate", "neomenthyl acetate", "α-selinene", "7-epi-α-selinene", "fenchol", "α-fenchol"], "abcdef"),
        ([{"name": "one", "smiles": FLAT_ACETATE}, {"name": "other", "smiles": FLAT_ACETATE}], "ab"),
        ([{"name": "one", "smiles": GERANYL_ACETATE}, {"name": "other", "cas": "105-87-3"}, "geranyl acetate"], "aaa"),
        ([{"name": name, "cas": "7212-44-4"} for name in ("(E)-nerolidol", "(Z)-nerolidol", "nerolidol")], "abc"),
        ([{"name": "ocimene", "cas": "3779-61-1"}, {"name": "ocimene", "cas": "3338-55-4"}, "ocimene"], "abc"),
        (["toluene", "toluene-d8", {"name": "toluene-d8", "cas": "108-88-3"}], "abc"),
        (
            ["valine", "Valine, 2TMS", {"name": "L-valine", "derivative": "2 TMS"}, "valine TMS", "valine, 1TMS"],
            "abbcd",
        ),
        (["glucose [major]", {"name": "D-glucose", "peak_label": "Major"}, "glucose [minor]", "glucose"], "aabc"),
        ([{"name": "valine, 2TMS", "cas": "7364-44-5"}, {"name": "valine, 2TMS", "cas": "72-18-4"}], "aa"),
        (["valine", {"name": "Valine, N,1-bis(trimethylsilyl)-", "cas": "72-18-4"}], "ab"),
        ([{"name": f"linalool oxide (isomer {each})", "cas": "60047-17-8"} for each in (1, 2)], "ab"),
    ],
)
def test_what_shares_a_consensus(empty, rows, expected):
    with taken_back(empty) as db:
        found, _ = store(db, *rows)
    assert pools(found) == expected


def test_enantiomers_are_separate_analytes_in_one_pool(db):
    rows = [
        "(S)-limonene",
        "D-Limonene",
        "(+)-limonene",
        {"name": "Limonene", "smiles": R_LIMONENE},
        "limonene",
        "dl-limonene",
    ]
    found, findings = store(db, *rows)
    assert list(found["analyte"]) == [1, 2, 2, 2, 5, 5]
    assert (set(found["pool"]), set(found["pool_name"]), findings) == ({5}, {"limonene"}, [])


def test_enantiomers_known_only_by_structure_are_told_apart(db):
    found, _ = store(db, {"name": "limonene", "smiles": R_LIMONENE}, {"name": "limonene", "smiles": S_LIMONENE})
    assert list(found["name"]) == ["(R)-limonene", "(S)-limonene"]
    assert list(found["pool_name"]) == ["limonene", "limonene"]


def test_the_dictionary_fills_in_only_what_is_unambiguous(db):
    found, _ = store(db, "Linalool", "neryl acetate", "β-copaene", "my own compound", "xylene")
    assert list(found["cas"].fillna("")) == ["78-70-6", "141-12-8", "18252-44-3", "", ""]
    assert list(found["formula"].fillna("")) == ["C10H18O", "C12H20O2", "C15H24", "", ""]
    assert list(found["inchikey"][:2]) == ["CDOSHBSSFJOMGT-UHFFFAOYSA-N", "HIGQPQRQIQDZMP-FLIBITNWSA-N"]
    assert list(found["looked_up"].astype(bool)) == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"name": "α-pinene", "cas": "127-91-3"}, "that of β-pinene"),
        ({"name": "neryl acetate", "smiles": GERANYL_ACETATE}, "that of geranyl acetate"),
        ({"name": "toluene", "cas": "71-43-2"}, "C6H6 against C7H8"),
        ({"name": "mine", "inchi": CINEOLE, "cas": "78-70-6"}, "different compounds"),
        ({"name": "mine", "inchi": CINEOLE, "smiles": R_LIMONENE}, "different compounds"),
        ({"name": "mine", "inchi": CINEOLE, "inchikey": "AAAAAAAAAAAAAA-UHFFFAOYSA-N"}, "not the key of"),
        ({"name": "mine", "inchi": CINEOLE, "formula": "C15H24"}, "formula"),
        ({"name": "(Z)-2-heptenal", "smiles": "CCCC/C=C/C=O"}, "is (E)"),
        ({"name": "valine, 2TMS", "derivative": "1 TMS"}, "the name says 2 TMS"),
    ],
)
def test_contradicting_identifiers_are_reported_and_kept_apart(empty, row, cause):
    with taken_back(empty) as db:
        found, findings = store(db, row["name"], "1,8-cineole", row)
    [finding] = findings
    assert (finding.code, finding.file, finding.line) == ("identity_conflict", "values.csv", 4)
    assert cause in finding.message
    assert cause in found["conflict"][2]
    assert pools(found) == "abc"


def test_a_bad_identifier_is_a_warning_and_is_not_used(db):
    found, findings = store(db, {"name": "one", "cas": "78-70-5"}, {"name": "two", "cas": "78-70-5", "smiles": "C("})
    assert [(each.code, each.line) for each in findings] == [("bad_cas", 2), ("bad_cas", 3), ("bad_structure", 3)]
    assert pools(found) == "ab"
    assert found["cas"].isna().all()


def test_a_merge_joins_compounds_under_the_name_that_stays(db):
    store(db, "Linalyl actate", "linalyl acetate", "linalyl actate")
    decisions.record(db, Merge(1, into=2), "Merged", "a slip")
    refresh_identities(db)
    assert db.rows("SELECT id, name, cas FROM compound") == [{"id": 2, "name": "linalyl acetate", "cas": "115-95-7"}]
    assert list(store(db, "LINALYL ACTATE")[0]["analyte"]) == [2]
    db.execute("UPDATE label SET withdrawn = TRUE WHERE id = 1")
    refresh_identities(db)
    assert find_compounds(db, "linalyl actate") == [2]


def test_a_withdrawn_label_lends_nothing_until_it_comes_back(db):
    link = {"name": "my standard", "cas": "78-70-6"}
    assert pools(store(db, link, "my standard", "linalool")[0]) == "aaa"
    db.execute("UPDATE label SET withdrawn = TRUE WHERE id = 1")
    refresh_identities(db)
    assert db.column("SELECT name FROM compound WHERE NOT withdrawn ORDER BY id") == ["my standard", "linalool"]
    assert pools(store(db, link, "my standard", "linalool")[0]) == "aaa"


MIXED = [
    *[
        "limonene",
        "D-limonene",
        "(S)-limonene",
        "Eucalyptol",
        "mine",
        "Mine, 2TMS",
        "nerolidol",
        "(E)-nerolidol",
        "yours",
    ],
    {"name": "mine", "cas": "470-82-6"},
    {"name": "mine", "smiles": R_LIMONENE},
    {"name": "yours", "smiles": S_LIMONENE},
    {"name": "yours", "inchikey": "XMGQYMWWDOXHJM-JTQLQIEISA-N"},
    {"name": "nerolidol", "cas": "40716-66-3"},
    {"name": "limonene", "inchi": CINEOLE},
]


@settings(max_examples=4)
@given(st.permutations(MIXED), st.integers(1, len(MIXED) - 1))
def test_the_order_of_imports_changes_nothing(empty, rows, cut):
    def outcome(*imports):
        with taken_back(empty) as db:
            for each in imports:
                store(db, *each)
            found = store(db, *MIXED)[0]
            numbered = {name: pd.factorize(found[name])[0] for name in ("label", "analyte", "pool", "compound")}
            return found.assign(**numbered), sorted(db.execute("SELECT text, kind, key FROM synonym"))

    (found, synonyms), (expected, expected_synonyms) = outcome(rows[:cut], rows[cut:]), outcome()
    pd.testing.assert_frame_equal(found, expected)
    assert synonyms == expected_synonyms


def test_values_follow_their_label_and_part_on_a_chiral_phase(library, write):
    text = "source,compound,phase,ri\n" + "".join(
        f"lab,{name},{phase},{ri}\n"
        for name, phase, ri in [
            ("(R)-limonene", "DB-5", 1030),
            ("(R)-limonene", "Cyclosil-B", 1080),
            ("(S)-limonene", "Cyclosil-B", 1070),
        ]
    )
    library.import_values(write("enantiomers.csv", text))
    library.import_values(write("plain.csv", "source,compound,phase,ri\nother,Limonene,DB-5,1032\n"))
    [pooled] = library.search(1031, phase="DB-5").rows
    assert (pooled["name"], pooled["n_sources"]) == ("limonene", 2)
    parted = library.search(1075, phase="Cyclosil-B", window=20).rows
    assert {row["name"]: row["ri"] for row in parted} == {"(R)-limonene": 1080, "(S)-limonene": 1070}


def test_rows_are_matched_without_storing_them(db):
    store(db, "1,8-cineole", "L-valine, 2TMS", "(R)-limonene")
    rows = frame(
        {"name": "x", "inchi": CINEOLE},
        "Valine (2TMS)",
        "valine, 1TMS",
        "(S)-limonene",
        "unknown",
        "new",
        "1,8-cineole",
    )
    found = match_rows(db, rows.set_axis(list("abcdefg"))).fillna(0)
    assert found["compound_id"].to_dict() == dict(zip("abcdefg", [1, 2, 2, 3, 0, 0, 1], strict=True))
    assert list(found["analyte_id"]) == [1, 2, 0, 3, 0, 0, 1]
    assert list(match_rows(db, frame("(S)-limonene", "(+)-limonene"), chiral=True)["analyte_id"].fillna(0)) == [0, 3]
    assert list(match_rows(db, pd.DataFrame({"cas": ["470-82-6", None]}))["analyte_id"].fillna(0)) == [1, 0]
    assert match_rows(db, rows[:0]).empty
    assert db.value("SELECT COUNT(*) FROM label") == 3


def test_a_compound_is_found_by_any_name_or_identifier(db):
    key = "ABCDEFGHIJKLMN-UHFFFAOYSA-N"
    store(db, "Eucalyptol", {"name": "rarene", "inchikey": key, "synonyms": "oddene\nEucalyptol"}, "L-valine", "valine")
    for text in ["1,8-Cineol", "cineole <1,8->", "470-82-6", "470826", "WEEGYLXZBRQIMU-UHFFFAOYSA-N", "weegylxzbrqimu"]:
        assert find_compounds(db, text) == [1], text
    assert [find_compounds(db, text) for text in ("Rarene", key, "oddene")] == [[2]] * 3
    assert [find_compounds(db, text) for text in ("l-Valine", "Valine", "D-valine")] == [[3], [4], [4]]
    assert [find_compounds(db, text) for text in ("valin3", "", "'; drop table")] == [[]] * 3
    assert [suggest_names(db, text) for text in ("vailne", "cineole", "zzz")] == [
        ["valine"],
        ["1,8-cineole", "rarene"],
        [],
    ]


def test_published_names_pool_as_their_indices_say(tmp_path, data):
    library = Library(tmp_path / "rilib.db")
    library.import_values(data / "essential-oils" / "values.csv")
    names = {row["name"]: row["n_sources"] for row in library.search(1030, phase="HP-5MS").rows}
    assert min(names["limonene"], names["1,8-cineole"]) >= 36
    acetates = {row["name"]: row["ri"] for row in library.search(1373, phase="DB-5", window=20).rows}
    assert [acetates["neryl acetate"], acetates["geranyl acetate"]] == pytest.approx([1364, 1383], abs=4)
