"""Only what is listed goes out: a marker word is typed wherever a user can type, and looked for in every byte."""

import os
import random
import re
import sqlite3
from contextlib import closing
from dataclasses import fields, is_dataclass

import pytest
from openpyxl import Workbook

from rilib import IndexOptions, Library, ReadOptions, RilibError, Selection
from rilib.model import decisions
from rilib.model.doubts import DoubtError
from rilib.store import session
from rilib.store.location import Location
from rilib.store.release import outgoing
from tests.builders import table

MARKED = re.compile(rb"qzx[a-z]*")  # what follows the marker says where it was typed
INDICES = {"limonene": 1029, "linalool": 1099, "camphor": 1145, "decanal": 1206, "carvone": 1243, "thymol": 1290}
# The marked text that goes out when the lab's own is asked for.
OWN_TEXT = {
    *("file", "run", "batch", "ladder", "method", "lot", "instrument", "column", "family", "reason", "kind", "value"),
    *("comment", "key", "record", "manifest"),
}


class Lab:
    """Types a marker into everything. Names of public compounds and sources, citations and conditions have none."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.count = folder / "qzxfolder", random.Random(seed), 0
        self.folder.mkdir()
        self.library = Library(self.folder / "qzxlibrary.db", user="Qzxcurator")
        self.why = {"reason": r"qzxreason, see C:\qzxpath\log.txt"}

    def write(self, text, suffix="csv", stem="qzxfile"):
        self.count += 1
        (file := self.folder / f"{stem} {self.count}.{suffix}").write_text(text, encoding="utf-8")
        return file

    def ri(self, name):
        return round(INDICES[name] + self.random.uniform(-2, 2), 2)

    def imported(self, job, *files, **options):
        try:
            return job(*files, replicate=True, **options)
        except DoubtError as refusal:
            return job(*files, replicate=True, confirm=[each.code for each in refusal.doubts], **options)

    def values(self, source, header, rows, **options):
        file = self.write(table(header, *rows))
        return self.imported(self.library.import_values, file, source=source, **{"phase": "DB-5"} | options)

    def any_values(self):
        return Selection(compound=self.random.choice(list(INDICES)), source=self.random.choice([None, "North", "West"]))

    def start(self):
        self.library.init(name="Oils", licence="CC0", lab="Qzxclient")
        self.library.define_phase("Qzxcolumn 5", like="DB-5")
        self.library.define_phase("Qzxcolumn IL", family="qzxfamily")
        self.library.method(
            "qzxmethod A", phase="Qzxcolumn 5", column_lot="qzxlot", instrument="qzxinstrument", programme="3 °C/min"
        )
        for source in ("North", "South", "West", "Qzxclient"):
            self.values(source, "compound,ri", [(name, self.ri(name)) for name in INDICES])
        self.library.source("Qzxclient", private=True, citation="qzxcitation", doi="10.1/qzxdoi", **self.why)

    def import_private_names(self):
        rows = [("qzxcompound", 1500, "qzxsynonym", "qzxprivatemethod"), ("limonene", 1030, "qzxsynonym", "")]
        self.values("Qzxclient", "compound,ri,synonyms,method", [*rows, ("qzxdescribed", 1600, "", "")])
        self.library.compound("qzxdescribed", synonyms="qzxstated", properties={"odour": "qzxprivateodour"}, **self.why)

    def import_batches_that_raise_flags(self):
        header = "compound,ri,run,batch,operator,method,tailing,qzxheader"
        rows = [
            (
                name,
                self.ri(name) + shift,
                f"qzxrun {batch}",
                f"qzxbatch {batch}",
                "Qzxoperator",
                "qzxmethod A",
                3,
                "qzxcell",
            )
            for batch, shift in enumerate([0, 0, 0, 30])
            for name in INDICES
        ]
        self.values("North", header, rows, phase="Qzxcolumn 5")

    def import_a_run(self):
        times = [(name, round(6 + (self.ri(name) - 1000) / 50, 3), r"D:\qzxpath\qzxrun.D") for name in INDICES]
        ladder = self.write(table("carbon,rt", (9, 4), (10, 6), (11, 8), (12, 10)), stem="qzxladder")
        self.imported(
            self.library.import_run,
            self.write(table("compound,rt,run", *times)),
            ladder=ladder,
            source="South",
            phase="DB-5 (qzxspelling)",
            operator="Qzxoperator",
            index=IndexOptions(extrapolate=True),
        )
        self.library.correct_marker("C9", source="South", drop=True, **self.why)

    def import_a_workbook(self):
        book = Workbook()
        book.active.title = "qzxsheet"
        for row in [("compound", "qzxheader"), *((name, self.ri(name) + 300) for name in INDICES)]:
            book.active.append(row)
        book.save(file := self.folder / "qzxfile.xlsx")
        read = ReadOptions(sheet="qzxsheet", columns={"ri": "qzxheader"})
        self.imported(self.library.import_values, file, source="West", phase="Qzxcolumn IL", read=read)

    def import_spectra(self):
        record = (
            f'Name: camphor\nRI: {self.ri("camphor")}\nComments: "note=qzxcomment" "operator=Qzxperson"\nqzxkey: 7\n'
            "Authors: Qzxperson\nRawFile: C:\\qzxpath\\a.D\nNum Peaks: 2\n81 700\n95 999\n"
        )
        self.imported(self.library.import_values, self.write(record, "msp"), source="West", phase="DB-5")
        (folder := self.folder / "qzxfile records").mkdir()
        (folder / "qzxrecord.txt").write_text(
            "ACCESSION: X1\nRECORD_TITLE: thymol; GC-EI\nAUTHORS: Qzxperson\nCH$NAME: thymol\n"
            f"AC$CHROMATOGRAPHY: KOVATS_RTI {self.ri('thymol')}\n"
            "PK$NUM_PEAK: 1\nPK$PEAK: m/z int. rel.int.\n  135 999 999\n//\n",
            encoding="utf-8",
        )
        self.imported(self.library.import_values, folder, source="West", phase="DB-5")

    def import_names_in_conflict_and_unknowns(self):
        rows = [("glucose 1", 1890, "50-99-7"), ("glucose 2", 1910, "50-99-7"), ("nerol", 1228, "78-70-6")]
        rows += [("carvone", 1243, ""), ("carvone", 1643, ""), ("unknown", 1400, ""), ("Unknown 7", 1450, "")]
        self.values("West", "compound,ri,cas", rows)

    def import_a_manifest(self):
        self.library.import_manifest(
            self.write('[[source]]\nname = "West"\nkind = "reference"\n', "toml", "qzxmanifest")
        )

    def undo_an_import(self):
        report = self.values("Qzxslip", "compound,ri", [("qzxundone", 1555), ("linalool", 1098.5)])
        self.library.undo(import_id=report.rows[0]["import_id"], **self.why)

    def correct_a_name(self):
        self.values("North", "compound,ri", [("qzxmisnamed", 1777)])
        self.library.correct_name(Selection(compound="qzxmisnamed"), "our ester", **self.why)

    def describe_and_take_back(self):
        self.values("North", "compound,ri,synonyms", [("our ketone", 1666, "qzxremoved")])
        self.library.compound("our ketone", name="qzxreplaced", properties={"qzxgone": "qzxgone"}, **self.why)
        self.library.compound("our ketone", name="ketone 9", remove=["qzxremoved", "qzxgone"], **self.why)
        self.library.undo(self.library.compound("thymol", synonyms="qzxundone").summary["decision_id"], **self.why)
        self.library.source("North", citation="qzxreplaced", **self.why)
        self.library.source("North", citation="North et al.", **self.why)

    def import_properties(self):
        rows = [("camphor", "qzxvalue", "mothballs"), ("qzxunmeasured", "qzxprivatevalue", "qzxprivateodour")]
        self.library.import_compounds(self.write(table("compound,qzxkind,odour", *rows)), **self.why)
        for kind, private in (("odour", False), ("qzxkind", False), ("qzxkind", True)):
            self.library.properties(kind, private=private, **self.why)

    def decide(self):
        library, why = self.library, self.why
        decisions = [
            lambda: library.exclude(self.any_values(), **why),
            lambda: library.correct_phase(self.any_values(), "Qzxcolumn 5", **why),
            lambda: library.correct_method(self.any_values(), "qzxmethod B", **why),
            lambda: library.accept([self.random.choice([{"flag_id": 0}, *library.flags().rows])["flag_id"]], **why),
            lambda: library.merge("qzxcompound", self.random.choice(list(INDICES)), **why),
            lambda: library.merge("our ester", "qzxcompound", **why),
            lambda: library.undo(self.random.randint(1, library.log().summary["decisions"]), **why),
            lambda: library.policy(window=self.random.randint(5, 9), **why),
        ]
        for decision in self.random.sample(decisions, 6):
            try:
                decision()
            except RilibError:
                continue


def marked_lab(folder, seed):
    lab = Lab(folder, seed)
    lab.start()
    steps = [getattr(lab, name) for name in vars(Lab) if name.startswith("import_")]
    steps += [lab.undo_an_import, lab.correct_a_name, lab.describe_and_take_back]
    for step in lab.random.sample(steps, len(steps)):
        step()
    lab.decide()
    return lab


def markers_in(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    content = b" ".join(path.relative_to(folder).as_posix().encode() + b" " + path.read_bytes() for path in files)
    return {each.decode() for each in MARKED.findall(content.lower())}


def marked_texts(file):
    """By table and column, the marked words that it holds."""
    sql = """SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c
             WHERE t.type = 'table' AND t.name NOT LIKE '%fts%'"""
    found = {}
    with closing(sqlite3.connect(file)) as connection:
        for name, column in connection.execute(sql).fetchall():
            texts = " ".join(str(text) for (text,) in connection.execute(f'SELECT "{column}" FROM {name}'))
            if words := set(re.findall(r"qzx([a-z]*)", texts.lower())):
                found[name, column] = words
    return found


@pytest.mark.parametrize("seed", range(int(os.environ.get("RILIB_HISTORIES", 2))))
def test_no_marked_text_is_in_any_byte_of_a_release(tmp_path, seed):
    lab = marked_lab(tmp_path, seed)
    kept_in = {(name, column) for name, each in outgoing.LISTED.items() for column in (*each.own_text, *each.stays_in)}
    cannot_be_marked = {("import", "sha256"), ("label", "digest"), ("marker", "name")}
    assert kept_in - marked_texts(lab.folder / "qzxlibrary.db").keys() == cannot_be_marked

    lab.library.publish(tmp_path / "release")
    lab.library.publish(tmp_path / "with text", with_text=True)

    assert marked_texts(tmp_path / "release" / "rilib.db") == {}
    assert markers_in(tmp_path / "release") == set()
    assert set().union(*marked_texts(tmp_path / "with text" / "rilib.db").values()) == OWN_TEXT
    assert [word for word in markers_in(tmp_path / "with text") if not word[3:].startswith(tuple(OWN_TEXT))] == []
    for name in ("release", "with text"):
        assert Library(tmp_path / name).verify().findings == []
    assert Library(tmp_path / "release").flags().rows
    assert lab.library.diff(tmp_path / "release", tmp_path / "with text").rows == []


def test_every_table_and_column_is_classified(local, tmp_path):
    local.init()
    with session.transaction(Location(tmp_path / "local.db")) as db:
        assert outgoing.unlisted(db) == [], "Say in rilib/store/release/outgoing.py whether these may go out."


def test_every_text_in_a_decision_is_classified():
    """A new one must be left out, or let through, in rilib/publishing/release/public_copy.py."""
    kinds = [each for each in vars(decisions).values() if is_dataclass(each) and each.__module__ == decisions.__name__]
    may_be_text = {
        kind.__name__: names
        for kind in kinds
        if (names := [each.name for each in fields(kind) if re.search(r"\b(str|Any)\b", str(each.type))])
    }
    assert may_be_text == {
        "AcceptedFlag": ["key"],
        "StatedStructure": ["inchi", "inchikey", "smiles", "formula", "skeletons", "keys"],
        "Statement": ["key", "text"],
        "SourceChange": ["values"],
        "SettingChange": ["setting", "values"],
        "Decision": ["decided_at", "decided_by", "description", "reason"],
    }


def test_a_table_or_column_that_is_not_listed_stays_in(local, load, tmp_path):
    load(local, [("North", "limonene", "DB-5", 1029)])
    with closing(sqlite3.connect(tmp_path / "local.db")) as connection:
        connection.executescript(
            """CREATE TABLE invoice (text TEXT); INSERT INTO invoice VALUES ('qzxtable');
               ALTER TABLE source ADD COLUMN contact TEXT; UPDATE source SET contact = 'qzxcolumn';
               ALTER TABLE label ADD COLUMN vial TEXT NOT NULL DEFAULT ''; UPDATE label SET vial = 'qzxrequired';
               INSERT INTO setting VALUES ('printer', '"qzxsetting"');"""
        )
    with session.transaction(Location(tmp_path / "local.db")) as db:
        assert sorted(outgoing.unlisted(db)) == ["invoice", "label.vial", "source.contact"]
    for with_text in (False, True):
        local.publish(tmp_path / str(with_text), with_text=with_text)
        assert markers_in(tmp_path / str(with_text)) == set()
