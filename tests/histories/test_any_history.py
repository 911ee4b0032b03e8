"""Whatever curators do, in whatever order.

No excluded value is in use, no private value is public, no number changes its meaning, and nothing is lost. Undoing
the latest step gives back the consensus from before it.
"""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from rilib import Library, RilibError, Selection
from rilib.model.doubts import DoubtError
from tests.builders import table

TIMES = {"stuff a": 6.5, "stuff b": 7.0, "stuff c": 8.75, "stuff d": 10.2}
INDICES = {"stuff a": 1025, "stuff b": 1050, "stuff c": 1150, "stuff d": 1250}
SOURCES = "ABCD"
compounds, sources, jitter = st.sampled_from(list(TIMES)), st.sampled_from(SOURCES), st.integers(-40, 40)
any_one = st.integers(0, 1000)
WHY = {"reason": "a test"}
MANIFEST = '[[source]]\nname = "{0}"\nprivate = false\n[[values]]\nfiles = "{0}.csv"\nsource = "{0}"\nphase = "DB-5"\n'
# What was observed, which stays the same when a value is imported again.
VALUES = """SELECT m.id, s.name, l.name, COALESCE(m.rt_min, m.imported_ri), m.status FROM measurement m
            JOIN source s ON s.id = m.source_id JOIN label l ON l.id = m.imported_label_id"""
AS_CORRECTED = VALUES.replace("m.imported_label_id", "m.label_id")  # a release has only a value's corrected name
NAMES = (
    """SELECT l.name, a.compound_id, a.id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE NOT l.withdrawn"""
)


def query(file, sql):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute(sql).fetchall()


class Curators(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self.scratch.name)
        self.file = self.folder / "rilib.db"
        self.library = Library(self.file)
        self.steps = []  # how to undo each, and the consensus before it, while an undo must give that back
        self.count = 0  # makes names and values that none has had
        self.sheets = {source: [] for source in SOURCES}
        self.excluded = {}  # by decision: what was observed
        self.private = set()
        self.meanings = {}  # by kind and number

    def unique(self):
        self.count += 1
        return self.count

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def consensus(self):
        return query(self.file, "SELECT name, phase_family, ri, tolerance, n FROM candidate ORDER BY 1, 2, 3")

    def observed(self, status):
        return {tuple(row[1:4]) for row in query(self.file, VALUES) if row[4] == status}

    def attempt(self, step):
        before, logged = self.consensus(), self.library.log().summary
        try:
            report = step()
        except RilibError as refusal:
            self.refusal = refusal
            assert (self.consensus(), self.library.log().summary) == (before, logged)
            return None
        if decision := report.summary.get("decision_id"):
            self.steps.append(({"decision": decision}, before))
        elif imported := [row["import_id"] for row in report.rows if row["import_id"]]:
            self.steps += [({"import_id": each}, before if len(imported) == 1 else None) for each in imported]
        elif report.summary["replaced"]:
            self.steps.append(({"decision": logged["decisions"] + 1}, before))
        return report

    def add_row(self, source, name, off):
        self.sheets[source].append((name, INDICES[name] + off + self.unique() / 100))

    def save(self, source, name=None, shuffle=None):
        rows = list(self.sheets[source])
        if shuffle:
            shuffle.shuffle(rows)
        return self.write(name or f"{source}.csv", table("compound,ri", *rows))

    @initialize()
    def start(self):
        """D's first value is far off, so there is a flag."""
        for source in SOURCES:
            for name in INDICES:
                self.add_row(source, name, 90 if (source, name) == ("D", "stuff a") else 0)
            self.save(source)
        self.library.init()
        self.import_manifest()
        self.import_run("A", 0)

    @rule(source=sources, marker=jitter)
    def import_run(self, source, marker):
        late = self.unique() / 1000
        run = self.write(
            f"run{self.count}.csv", table("compound,rt", *((name, rt + late) for name, rt in TIMES.items()))
        )
        ladder = self.write("ladder.csv", table("carbon,rt", (10, 6), (11, 8 + marker / 1000), (12, 9.5), (13, 10.9)))
        self.attempt(lambda: self.library.import_run(run, ladder=ladder, source=source, phase="DB-5"))

    def in_force(self, source):
        return {tuple(row[2:4]) for row in query(self.file, VALUES) if row[1] == source and row[4] != "withdrawn"}

    def import_sheet(self, source, file, rows, **options):
        """Exit 0 means that every row is in the library."""
        report = self.attempt(lambda: self.library.import_values(file, source=source, phase="DB-5", **options))
        assert set(rows) <= self.in_force(source) if report else isinstance(self.refusal, DoubtError)
        return report

    @rule(source=sources, grown=st.none() | compounds, shuffle=st.none() | st.randoms(use_true_random=False))
    def import_the_same_or_a_grown_or_sorted_sheet(self, source, grown, shuffle):
        if grown:
            self.add_row(source, grown, 0)
        file = self.save(source, f"copy {self.unique()}.csv" if shuffle else None, shuffle)
        self.save(source)
        self.import_sheet(source, file, self.sheets[source])

    @rule(source=sources, row=any_one, by=st.sampled_from([0, 25, None]))
    def edit_a_row(self, source, row, by):
        """Its value changes a little or much, or the row goes. Nothing happens until that is asked for."""
        sheet = self.sheets[source]
        name, ri = sheet.pop(row % len(sheet))
        if by is not None or not sheet:
            sheet.append((name, round(ri + (by or 0) + self.unique() / 10_000, 4)))
        file, before = self.save(source), self.in_force(source)
        was_excluded = (source, name, ri) in self.observed("excluded")
        if (name, ri) in before:
            assert not self.import_sheet(source, file, sheet, confirm="changed_table")
        if report := self.import_sheet(source, file, sheet, replace=True):
            assert report.summary["replaced"] == len(before - self.in_force(source))
            assert (name, ri) not in self.in_force(source)
            assert by is None or not was_excluded or (source, *sheet[-1]) in self.observed("excluded")

    @rule(source=sources)
    def reuse_a_file_name(self, source):
        """Each day's standards are saved as today.csv, and none takes the place of another."""
        rows = [(name, ri + self.unique() / 1000 + 0.00005) for name, ri in INDICES.items()]
        file, before = self.write("today.csv", table("compound,ri", *rows)), self.in_force(source)
        assert self.import_sheet(source, file, rows) or self.import_sheet(source, file, rows, replicate=True)
        assert self.in_force(source) == before | set(rows)

    @rule()
    def import_manifest(self):
        manifest = self.write("m.toml", "".join(map(MANIFEST.format, SOURCES)))
        withdrawn = {
            tuple(row[1:4])
            for row in query(self.file, f"{VALUES} JOIN import i ON i.id = m.import_id WHERE i.withdrawn")
        }
        out_of_use = withdrawn - self.observed("used")
        if not self.attempt(lambda: self.library.import_manifest(manifest)):  # a sheet's edit was undone
            assert self.refusal.code in ("changed_table", "missing_rows")
        assert out_of_use.isdisjoint(self.observed("used"))

    @rule(source=sources, compound=compounds)
    def exclude(self, source, compound):
        before = self.observed("excluded")
        if report := self.attempt(lambda: self.library.exclude(Selection(source=source, compound=compound), **WHY)):
            self.excluded[report.summary["decision_id"]] = self.observed("excluded") - before

    @rule()
    def accept_the_open_flags(self):
        if self.attempt(lambda: self.library.accept([row["flag_id"] for row in self.library.flags().rows], **WHY)):
            assert self.library.curate().summary["open_flags"] == 0

    @rule(
        source=sources,
        marker=st.sampled_from(["C10", "C11", "C13"]),
        how=st.sampled_from([{"drop": True}, {"to": "C14", "and_later": True}]),
    )
    def correct_marker(self, source, marker, how):
        self.attempt(lambda: self.library.correct_marker(marker, source=source, **how, **WHY))

    @rule(value=st.integers(1, 20), name=compounds)
    def correct_name(self, value, name):
        self.attempt(lambda: self.library.correct_name(Selection([value]), name, **WHY))

    @rule(source=sources)
    def correct_phase(self, source):
        self.attempt(lambda: self.library.correct_phase(Selection(source=source), "DB-1", **WHY))

    @rule(compound=compounds, into=compounds)
    def merge(self, compound, into):
        self.attempt(lambda: self.library.merge(compound, into, **WHY))

    @rule()
    def curate_changes_nothing(self):
        before = self.consensus()
        self.library.curate()
        assert self.consensus() == before

    @precondition(lambda self: self.steps)
    @rule()
    def undo_the_latest_step(self):
        target, before = self.steps.pop()
        if before is None:
            self.undo(target)
        else:
            assert self.undo(target) and self.consensus() == before

    @precondition(lambda self: self.steps)
    @rule(step=any_one)
    def undo_any_step(self, step):
        if self.undo(self.steps[step % len(self.steps)][0]):
            self.steps = [(target, None) for target, _ in self.steps]

    def undo(self, target):
        before = self.consensus()
        try:
            self.library.undo(**target, **WHY)
        except RilibError:
            assert self.consensus() == before
            return False
        self.excluded.pop(target.get("decision"), None)
        return True

    @rule(hide=st.none() | sources)
    def publish(self, hide):
        if hide:
            self.library.source(hide, private=True)
            self.private.add(hide)
        release = self.folder / f"release {self.unique()}"
        try:
            self.library.publish(release)
        except RilibError as refusal:
            assert refusal.code == "empty"
            return
        file = release / "rilib.db"
        values = query(self.file, AS_CORRECTED)
        public = [row for row in values if row[1] not in self.private and row[4] != "withdrawn"]
        assert sorted(query(file, VALUES)) == sorted(query(file, AS_CORRECTED)) == sorted(public)
        assert set(query(file, NAMES)) <= set(query(self.file, NAMES))
        self.check_meanings(file, values=[])  # they are the library's, as has just been checked
        assert Library(release).verify().findings == []

    def check_meanings(self, file, values):
        found = {("value", row[0]): row[1:4] for row in values}
        found |= {
            ("decision", number): rest for number, *rest in query(file, "SELECT id, decided_at, action FROM decision")
        }
        sql = "SELECT f.id, f.rule, f.source_id FROM flag f"
        found |= {("flag", number): rest for number, *rest in query(file, sql)}
        assert found == {key: self.meanings.setdefault(key, meaning) for key, meaning in found.items()}
        return found

    @invariant()
    def no_excluded_value_is_in_use(self):
        assert self.observed("used").isdisjoint(set().union(*self.excluded.values()))

    @invariant()
    def no_value_counts_twice(self):
        in_force = [row[1:4] for row in query(self.file, VALUES) if row[4] != "withdrawn"]
        assert len(in_force) == len(set(in_force))

    @invariant()
    def numbers_keep_their_meaning_and_nothing_is_lost(self):
        found = self.check_meanings(self.file, query(self.file, VALUES))
        assert {key for key in self.meanings if key[0] in ("value", "decision")} <= found.keys()
        for name, compound, _ in query(self.file, NAMES):
            first = self.meanings.setdefault(("name", name), compound)
            assert self.library.show(f"#{first}").summary["compound_id"] == compound

    def teardown(self):
        assert self.library.verify().findings == []
        self.scratch.cleanup()


TestCurators = Curators.TestCase
TestCurators.settings = settings(max_examples=int(os.environ.get("RILIB_HISTORIES", 6)), stateful_step_count=14)


def test_a_history_in_which_a_corrected_name_is_published():
    history = Curators()
    history.start()
    history.correct_name(1, "stuff b")
    assert history.library.log().summary["decisions"] == 1
    history.publish(None)
    history.numbers_keep_their_meaning_and_nothing_is_lost()
    history.teardown()
