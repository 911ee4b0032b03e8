import sqlite3
import struct
from contextlib import closing

import pytest

from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.options import Selection
from rilib.publishing.release.public_copy import without_folders
from rilib.publishing.without_private import without_private_sources
from tests.store.kept_release import KEPT, rebuild_release

LADDER = "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n"
PUBLIC = [
    (lab, name, "DB-5", ri + shift)
    for lab, shift in (("North", 0), ("South", 1), ("West", 2))
    for name, ri in (("limonene", 1028), ("linalool", 1098), ("camphor", 1143))
]


def content(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file()).lower()


def query(folder, sql):
    with closing(sqlite3.connect(folder / "rilib.db")) as connection, connection:
        return connection.execute(sql).fetchall()


def consensus(folder):
    return query(folder, "SELECT name, phase_family, ri, tolerance, n, n_sources FROM candidate ORDER BY 1, 2")


@pytest.mark.parametrize("with_text", [False, True])
def test_nothing_private_is_anywhere_in_a_release(where, load, write, tmp_path, with_text):
    library = Library(where, user="Quentin Xylander")
    private = [("Zorbcorp", "limonene", "DB-5", 1031.8765), ("Zorbcorp", "zorbitone", "DB-5 (zorbline)", 1777.4321)]
    load(library, private + PUBLIC, file="zorbfolder/shared.csv")
    msp = "Name: linalool\nSynon: zorbynonym\nRI: 1099.6543\nNum Peaks: 2\n71 98765\n93 87654\n"
    library.import_values(write("zorbspectra.msp", msp), source="Zorbcorp", phase="DB-5")
    library.define_phase("Zorbwax", like="DB-Wax")
    library.import_run(
        write("zorbrun.csv", "compound,rt\nlinalool,7.54321\n"),
        ladder=write("zorbladder.csv", LADDER.replace("8.0", "8.01234")),
        source="Zorbcorp",
        phase="Zorbwax",
        method="zorbmethod",
        operator="Zorboperator",
    )
    library.import_run(
        write("run.csv", "compound,rt\nlimonene,6.58\n"),
        ladder=write("alkanes.csv", LADDER),
        source="North",
        phase="DB-5",
        operator="Wilhelmina",
    )
    undone = load(library, [("Zorbslip", "zorbundone", "DB-5", 1555.5678)], file="zorbwrong.csv")
    library.undo(import_id=undone.rows[0]["import_id"], reason="zorbmistake")
    library.source("Zorbcorp", private=True, citation="zorbcitation", reason="zorbcontract")
    library.correct_marker("C12", source="Zorbcorp", drop=True, reason="zorbmarker")
    library.exclude(Selection(compound="camphor", source="West"), reason="far from the others")
    mixed = library.exclude(Selection(compound="linalool"), reason="the zorbish one is 1099.6543")
    library.undo(mixed.summary["decision_id"], reason="zorbagain")
    library.exclude(Selection(compound="camphor", source="South"), reason=r"I saw it in C:\zorb data\x\log.txt")

    report = library.publish(tmp_path / "release", with_text=with_text)

    published = content(tmp_path / "release")
    numbers = ("1031.8765", "1777.4", "1099.6543", "98765", "7.54321", "8.01234", "1555.5")
    for secret in ("zorb", "quentin", "xylander", "wilhelmina", tmp_path.name.lower(), *numbers):
        assert secret.encode() not in published, secret
    for number in (1031.8765, 1777.4321, 1099.6543, 7.54321, 8.01234, 1555.5678):
        assert struct.pack(">d", number) not in (tmp_path / "release" / "rilib.db").read_bytes()
    assert (report.summary["measurements"], report.summary["private_values_left_out"]) == (10, 4)
    assert (b"saw it in log.txt" in published) == with_text
    assert Library(tmp_path / "release" / "rilib.db").verify().summary["ok"]


def test_private_values_do_not_shape_the_consensus(local, load, tmp_path):
    load(local, [("Secret", name, phase, ri + 9) for _, name, phase, ri in PUBLIC[:3]])
    load(local, PUBLIC)
    local.source("Secret", private=True)
    never = Library(tmp_path / "never.db")
    load(never, PUBLIC)

    local.publish(tmp_path / "a")
    never.publish(tmp_path / "b")

    assert consensus(tmp_path / "a") == consensus(tmp_path / "b")
    assert local.search(1030, "DB-5").rows[0]["n_sources"] == 4


def test_a_structure_that_only_a_private_source_gave_is_left_out(local, load, tmp_path):
    load(local, [("Secret", "frobnol", "DB-5", 1200, "CCCCCC(F)CCO")], "smiles")
    load(local, [("North", "frobnol", "DB-5", 1201)])
    local.source("Secret", private=True)
    local.publish(tmp_path / "release")
    assert query(tmp_path / "release", "SELECT name, smiles, formula FROM compound") == [("frobnol", None, None)]


@pytest.mark.parametrize(
    "merges", [[("frobnol", "zorbol"), ("zorbol", "quuxol")], [("frobnol", "zorbol"), ("quuxol", "zorbol")]]
)
def test_merges_through_a_private_name_still_hold(local, load, tmp_path, merges):
    load(local, [("Secret", "zorbol", "DB-5", 1200), ("Secret", "FROBNOL", "DB-5", 1200)])
    load(local, [("North", "frobnol", "DB-5", 1201), ("South", "quuxol", "DB-5", 1203)])
    for goes, stays in merges:
        local.merge(goes, stays, reason="one compound")
    local.source("Secret", private=True)
    local.publish(tmp_path / "release")
    assert query(tmp_path / "release", "SELECT n_sources FROM candidate") == [(2,)]
    assert b"zorb" not in content(tmp_path / "release")


def test_corrections_and_accepted_flags_outlast_the_private_labels(local, load, tmp_path):
    load(local, [("Secret", "Limonene", "DB-5", 1029.5)])
    load(local, [*PUBLIC, ("East", "limonene", "DB-5", 1130), ("East", "camphr", "DB-5", 1144)])
    local.correct_name(Selection(compound="camphr"), "camphorr", reason="typo")
    local.correct_name(Selection(compound="camphorr"), "camphor", reason="another typo")
    local.accept([row["flag_id"] for row in local.flags().rows], reason="as printed")
    local.source("Secret", private=True)

    assert local.publish(tmp_path / "release").summary["open_flags"] == 0
    assert query(tmp_path / "release", "SELECT status FROM flag") == [("accepted",)]
    assert query(tmp_path / "release", "SELECT name FROM compound WHERE name LIKE 'camph%' AND NOT withdrawn") == [
        ("camphor",)
    ]
    assert Library(tmp_path / "release" / "rilib.db").verify().summary["ok"]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"D:\GC data\Ann Lee\mix 1.qgd", "mix 1.qgd"),
        (r"see \\server\share\a.csv", "see a.csv"),
        ("see /home/ann/my runs/a.csv", "see a.csv"),
        ("~/a.csv", "a.csv"),
        ("40 °C, 3 °C /min to 240 °C /10 min", "40 °C, 3 °C /min to 240 °C /10 min"),
        ("https://doi.org/10.1021/x (+/-)-linalool E/Z/E", "https://doi.org/10.1021/x (+/-)-linalool E/Z/E"),
    ],
)
def test_own_text_loses_folders_only(text, shown):
    assert without_folders(text) == shown


def refusal_of(job):
    with pytest.raises(DoubtError) as refusal:
        job()
    return refusal.value


def test_a_client_under_another_name_is_private_too(rilib, write, tmp_path):
    def add(text, source, *options, **expected):
        file = write(f"{len(text)}.csv", text)
        return rilib("import", "values", file, "--source", source, "--phase", "DB-5", *options, **expected)

    assert "private" not in add("compound,ri\nlimonene,1029\nlinalool,1099\n", "Our lab").output
    add("compound,ri\nlimonene,1030\ncamphor,1146\n", "Client X")
    rilib("source", "Client X", "--private")
    with_sources = "compound,ri,source\nSecretone K7,1412,Sigma\nthymol,1291,in-house\n"
    add(with_sources, "Client X", code=1)
    said = add(with_sources, "Client X", "--confirm", "own_source").output
    assert 'The new source "Sigma" is private' in said and "rilib source Sigma --public" in said
    add("compound,ri\nSecretol Z9,1555\ncarvone,1243\n", "Client-X")

    rilib("publish", "release")
    assert [each for each in (b"secret", b"client", b"sigma") if each in content(tmp_path / "release")] == []
    rilib("source", "in-house", "--public")
    rilib("publish", "next")
    assert [name for name, *_ in consensus(tmp_path / "next")] == ["limonene", "linalool", "thymol"]


def test_a_manifest_can_say_that_a_new_source_is_public(local, load, write):
    load(local, PUBLIC)
    local.source("West", private=True)
    report = local.import_manifest(write("m.toml", '[[source]]\nname = "A"\nprivate = false\n[[source]]\nname = "B"\n'))
    assert [row["name"] for row in local.records("sources").rows if row["private"]] == ["West", "B"]
    assert [each.code for each in report.findings] == ["new_private_source"]


def test_a_private_sources_text_and_the_labs_own_stay_in(local, write, tmp_path):
    local.define_phase("ZorbCol 5", like="DB-5")
    public = "source,compound,phase,ri,method\n" + "".join(
        f"Our lab,{name},DB-5,{ri},GC1\n"
        for name, ri in (("limonene", 1029), ("linalool", 1099), ("Wax ester A", 1790), ("Peak ester B", 1500))
    )
    private = (
        "source,compound,phase,ri,method,smiles,cas,synonyms,run,operator\n"
        "Zorbex Ltd,Wax ester A,DB-5,1793.7,GC1,CCCCCCCCCCOC(=O)CCCCC,52363-43-6,ZX-777,Zrun-batch9,Quentin\n"
        "Zorbex Ltd,Secretone,DB-5,1501.3,GC1,CCCCCCC(=O)CCCCCCC,,,Zrun-batch9,Quentin\n"
        "Zorbex Ltd,limonene,ZorbCol 5,1033.3,Zmethod,,,,Zrun-batch10,Quentin\n"
    )
    local.import_values([write("pub.csv", public), write("priv.csv", private)])
    local.source("Zorbex Ltd", private=True)
    local.correct_phase(Selection(compound="limonene", source="Our lab"), "ZorbCol 5", reason="As Zorbex told us")
    local.compound("Peak ester B", synonyms="Zorbex base 12", properties={"client": "Zorbex", "price": "EUR 4711"})

    refusal = refusal_of(lambda: local.publish(tmp_path / "release"))
    assert refusal.code == "private_name" and '"Zorbex base 12"' in str(refusal)
    assert not (tmp_path / "release").exists()
    local.compound("Peak ester B", remove="Zorbex base 12")
    local.publish(tmp_path / "release")

    secrets = (b"zorb", b"zx-777", b"zrun", b"zmethod", b"quentin", b"secretone", b"52363", b"eur 4711", b"price")
    assert [each for each in secrets if each in content(tmp_path / "release")] == []
    release = Library(tmp_path / "release")
    assert [row["name"] for row in release.records("methods").rows] == ["Method 1"]
    assert [row["name"] for row in release.search(1029, "Column 1").rows] == ["limonene"]
    assert release.verify().findings == []


def test_one_kind_of_property_goes_into_every_release(local, load, rilib, tmp_path):
    load(local, PUBLIC)
    local.compound("limonene", properties={"odour": "citrus", "price": "EUR 40"})
    misspelt = rilib("properties", "odor", "--public", "--db", "local.db", code=1)
    assert 'No compound has a property "odor"' in misspelt.output
    rilib("properties", "Odour", "--public", "--db", "local.db")
    local.compound("camphor", properties={"odour": "mothballs"})
    assert local.properties().rows == [
        {"property": "odour", "compounds": 2, "private": False},
        {"property": "price", "compounds": 1, "private": True},
    ]

    def published(name, **options):
        local.publish(tmp_path / name, **options)
        return [Library(tmp_path / name).show(each).summary["properties"] for each in ("limonene", "camphor")]

    assert published("a") == [{"odour": "citrus"}, {"odour": "mothballs"}]
    assert b"mothballs" in (tmp_path / "a" / "downloads" / "consensus.csv").read_bytes()
    assert published("b", with_text=True)[0] == {"odour": "citrus", "price": "EUR 40"}
    local.properties("odour", private=True)
    assert published("c") == [{}, {}] and b"odour" not in content(tmp_path / "c")


@pytest.mark.parametrize(
    ("source", "text", "is_doubt"),
    [
        ("Zorbex Ltd", "ZORBEX-12", True),
        ("Zorbex Ltd", "zorbexolide", True),
        ("Zorbex Ltd", "Acme Ltd base", False),
        ("Müller & Söhne GmbH", "Muller base", True),
        ("IFF contract", "IFF_4711", True),
        ("IFF contract", "tiffanol from a contract", False),
        ("Client X", "ClientX ester", True),
        ("Client X", "client xylene mix", False),
        ("Lab C", "lab standard C", False),
        ("Lab C", "Lab C ketone", True),
        ("Client 4711", "client-4711 base", True),
        ("Smith 2019, unpublished", "2019 base", False),
        ("in-house", "in-house blend", False),
        ("3M", "3M fluid", True),
        ("C", "base C", False),
        ("Rose Flavours Inc", "rose oxide", False),
        ("Rose Flavours Inc", "Rose base 7", True),
        ("University wax study", "wax ester of the study", False),
        ("資生堂", "資生堂の香料", True),
    ],
)
def test_a_distinctive_word_of_a_private_source_is_a_doubt(local, load, tmp_path, source, text, is_doubt):
    load(local, [(source, "limonene", "DB-5", 1030), ("North", text, "DB-5", 1111)])
    local.source(source, private=True)
    findings = local.publish(tmp_path / "release", dry_run=True).findings
    assert [each.code for each in findings if each.severity == "error"] == ["private_name"] * is_doubt


def test_what_the_numbers_of_public_papers_begin_with_is_not_distinctive(local, load, tmp_path):
    load(local, [("PMC5551175", "limonene", "DB-5", 1030), ("PMC2900066", "limonene", "DB-5", 1029)])
    local.source("PMC5551175", private=True)
    local.publish(tmp_path / "release")
    local.source("PMC2900066", citation="Reprinted in PMC 5551175")
    assert refusal_of(lambda: local.publish(tmp_path / "next")).code == "private_name"


@pytest.mark.parametrize("file", ["okafor_03.csv", "JOkaforMix.csv", "mix for Jane.csv"])
def test_a_persons_name_in_own_text_is_a_doubt_that_can_be_confirmed(local, write, tmp_path, file):
    for day, (name, operator) in enumerate([(file, "Jane Okafor"), ("GC-MS mix on HP-5MS.csv", "M.S.")], 1):
        peaks, ladder = write(name, f"compound,rt\nlimonene,6.6{day}\n"), write("l.csv", LADDER)
        local.import_run(peaks, ladder=ladder, source="Us", phase="HP-5MS", operator=operator, date=f"2026-01-0{day}")
    local.publish(tmp_path / "usual")
    assert query(tmp_path / "usual", "SELECT name FROM method") == [("Us on HP-5MS",)]

    refusal = refusal_of(lambda: local.publish(tmp_path / "release", with_text=True))
    assert refusal.code == "persons_name" and file in str(refusal) and "GC-MS" not in str(refusal)
    local.publish(tmp_path / "release", with_text=True, confirm="persons_name")
    assert (file,) in query(tmp_path / "release", "SELECT file_name FROM import")
    assert query(tmp_path / "release", "SELECT DISTINCT operator FROM run") == [(None,)]


def test_a_decision_that_touches_hidden_values_is_left_out_and_its_effect_stands(local, load, write, tmp_path):
    load(local, [*PUBLIC, ("Secret", "camphor", "DB-5", 1144), ("Secret", "limonene", "DB-5", 1029)])
    for source in ("North", "Secret"):
        peaks = write(f"{source}.csv", f"compound,rt\nnonanal,{7 + len(source) / 10}\n")
        local.import_run(peaks, ladder=write("l.csv", LADDER), source=source, phase="DB-5", method="Method 2")
    local.source("Secret", private=True)
    local.exclude(Selection(compound="camphor"), reason="all of them")
    local.correct_name(Selection(compound="limonene"), "sylvestrene", reason="all of them")
    local.correct_marker("C11", method="Method 2", drop=True, reason="both ladders")
    local.correct_method(Selection(source="South"), "Method 1", reason="a name that is another's stand-in")
    public = local.exclude(Selection(compound="linalool", source="West"), reason="ours alone").summary["decision_id"]

    local.publish(tmp_path / "release", with_text=True)
    local.publish(tmp_path / "usual")

    assert query(tmp_path / "release", "SELECT id, reason FROM decision")[1:] == [(public, "ours alone")]
    assert query(tmp_path / "usual", "SELECT id, name FROM method ORDER BY id") == [(1, "Method 1"), (2, "Method 2")]
    ris = {name: ri for name, _, ri, *_ in consensus(tmp_path / "release")}
    assert ris.keys() == {"sylvestrene", "linalool", "nonanal"} and ris["nonanal"] == 1085.71  # 1.5 of 3.5 min
    assert Library(tmp_path / "release").verify().findings == []


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE measurement SET status = 'used' WHERE status = 'excluded'",
        "UPDATE measurement SET status = 'excluded' WHERE id = 1",
        "UPDATE measurement SET ri = ri + 1 WHERE id = 1",
    ],
)
def test_an_edited_release_fails_to_verify(local, load, tmp_path, edit):
    load(local, [*PUBLIC, ("Secret", "camphor", "DB-5", 1144)])
    local.source("Secret", private=True)
    local.exclude(Selection(compound="camphor"), reason="all of them")
    local.publish(tmp_path / "release")
    (tmp_path / "release" / "rilib.db").chmod(0o644)
    query(tmp_path / "release", edit)
    assert not Library(tmp_path / "release").verify().summary["ok"]


def test_a_release_has_no_flag_that_the_library_cannot_decide(local, load, tmp_path):
    wrong = [("East", "limonene", "DB-5", 1130), ("Secret", "linalool", "DB-5", 999)]
    load(local, [*PUBLIC, *wrong])
    local.source("Secret", private=True)
    flags = {row["source"]: row["flag_id"] for row in local.flags().rows}
    local.publish(tmp_path / "open")
    assert query(tmp_path / "open", "SELECT id, status FROM flag") == [(flags["East"], "open")]
    local.accept(list(flags.values()), reason="as printed")
    local.publish(tmp_path / "closed")
    assert query(tmp_path / "closed", "SELECT id, status FROM flag") == [(flags["East"], "accepted")]
    assert query(tmp_path / "closed", "SELECT id FROM decision") == []


def test_values_that_only_private_ones_show_to_be_wrong_are_a_doubt(local, load, tmp_path):
    true = {"limonene": 1029, "linalool": 1099, "camphor": 1145, "carvone": 1243, "thymol": 1290, "eugenol": 1357}
    shifts = {"Secret 1": 0, "Secret 2": 1.5, "Paper": 200}
    load(
        local,
        [(lab, name, "DB-5", ri + shifts[lab] + len(lab + name) % 3) for lab in shifts for name, ri in true.items()],
    )
    load(local, [("North", "nerol", "DB-5", 1228)])
    for source in ("Secret 1", "Secret 2"):
        local.source(source, private=True)
    assert refusal_of(lambda: local.publish(tmp_path / "release")).code == "held_back_values"
    local.exclude(Selection(source="Paper"), reason="misnumbered ladder")
    assert local.publish(tmp_path / "release").summary["analytes"] == 1


def test_compounds_are_as_if_the_private_source_had_never_named_them(local, load, tmp_path):
    """It gives the mirror image's name, a further peak, a CAS number, and a number that is another compound's."""
    secret = [("limonene", 1029, ""), ("glucose", 1890, ""), ("glucose", 1930, ""), ("frobnol", 1400, "64-17-5")]
    secret += [("zorbol", 1700, "80-56-8"), ("Unknown 7", 1450, "")]
    public = [("(R)-limonene", 1030, ""), ("glucose", 1891, ""), ("frobnol", 1401, ""), ("Unknown 7", 1451, "")]
    public += [("quuxol", 1500, "80-56-8"), ("fructose", 1850, ""), ("fructose", 1880, "")]
    never = Library(tmp_path / "never.db")
    for library, source, rows in ((local, "Secret", secret), (local, "North", public), (never, "North", public)):
        load(library, [(source, name, "DB-5", ri, cas) for name, ri, cas in rows], "cas")
    local.source("Secret", private=True)
    local.publish(tmp_path / "a")
    never.publish(tmp_path / "b")
    for sql in (
        "SELECT name, ri, n, cas, inchikey FROM candidate ORDER BY ri",
        "SELECT name, pool_name FROM analyte ORDER BY 1",
        "SELECT name, conflict FROM label ORDER BY 1",
        "SELECT text FROM synonym ORDER BY 1",
    ):
        assert query(tmp_path / "a", sql) == query(tmp_path / "b", sql)
    assert Library(tmp_path / "a").verify().findings == []


def test_a_phase_that_has_only_disputed_values_gets_no_msp(local, load, tmp_path):
    load(local, [*PUBLIC, ("North", "limonene", "DB-Wax", 1200), ("South", "limonene", "DB-Wax", 1400)])
    files = [row["file"] for row in local.publish(tmp_path / "release").rows]
    assert [file for file in files if file.endswith(".msp")] == ["downloads/5-phenyl-alkane-programmed.msp"]


def test_a_split_holds_when_one_of_its_labels_is_private(local, load, tmp_path):
    load(local, [("Secret", "Eucalyptol", "DB-5", 1031)])
    load(local, [("North", "eucalyptol", "DB-5", 1030), ("South", "cineole", "DB-5", 1016)])
    local.split("eucalyptol", "cineole", reason="theirs is the 1,4 isomer")
    local.source("Secret", private=True)
    local.publish(tmp_path / "release")
    assert sorted(ri for _, _, ri, *_ in consensus(tmp_path / "release")) == [1016, 1030]


def test_a_copy_without_private_sources_keeps_the_labs_own_text(local, load):
    load(local, [("Secret", "limonene", "DB-5", 1040, "GC 9"), ("North", "limonene", "DB-5", 1028, "GC 1")], "method")
    local.source("Secret", private=True)
    local.compound("limonene", properties={"price": "EUR 40"})
    with without_private_sources(local._location) as db:
        assert db.column("SELECT ri FROM candidate") == [1028]
        assert db.column("SELECT name FROM method UNION SELECT text FROM statement") == ["EUR 40", "GC 1"]


def kept_library(folder, revision):
    with closing(sqlite3.connect(folder / "rilib.db")) as connection:
        connection.executescript((KEPT / f"{revision}.sql").read_text(encoding="utf-8"))
    return Library(folder / "rilib.db")


@pytest.mark.parametrize(("revision", "left_out"), [("0001", {2, 9, 10}), ("0002", {2, 9, 10, 14})])
def test_an_older_library_is_published_by_these_rules_with_its_numbers_and_decisions(tmp_path, revision, left_out):
    """Decisions 2 and 10 are about the private Lab D, 9 undid an import, and 14 replaced a value."""
    library = kept_library(tmp_path, revision)
    public = "FROM measurement WHERE status <> 'withdrawn' AND source_id IN (SELECT id FROM source WHERE NOT private)"
    values, numbers = (f"SELECT id, {columns} {public} ORDER BY 1" for columns in ("ri, status", "analyte_id"))
    decisions = "SELECT id, decided_at, action FROM decision ORDER BY 1"
    as_stored, decided = query(tmp_path, values), query(tmp_path, decisions)
    library.publish(tmp_path / "before")
    library.upgrade()
    library.publish(tmp_path / "after")

    for release in (tmp_path / "before", tmp_path / "after"):
        assert query(release, values) == as_stored and query(release, numbers) == query(tmp_path, numbers)
        assert query(release, decisions) == [each for each in decided if each[0] not in left_out]
        assert [each for each in (b"for the test", b"spearmint", b"lab d", b".csv,") if each in content(release)] == []
        assert Library(release).verify().findings == []


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_a_dry_run_compares_with_a_release_of_an_older_format(tmp_path, revision):
    library, earlier = kept_library(tmp_path, revision), rebuild_release(tmp_path / "earlier", revision)
    library.exclude(Selection(compound="nerol"), reason="Wrong vial")
    summary = library.publish(tmp_path / "next", dry_run=True).summary
    assert summary["last_release"] == str(earlier)
    assert "nerol" in [row["name"] for row in summary["changes"] if row["change"] == "removed"]
    assert b"for the test" in content(earlier) and Library(earlier).verify().findings == []
