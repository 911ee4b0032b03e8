"""Whatever curators do, in whatever order: undoing the latest step gives back the consensus from before it."""

import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from rilib.library import Library
from rilib.model.errors import RilibError
from rilib.model.options import Selection
from tests.builders import table

TIMES = {"stuff a": 6.5, "stuff b": 7.0, "stuff c": 8.75, "stuff d": 10.2}
compounds, sources, jitter = st.sampled_from(list(TIMES)), st.sampled_from("ABC"), st.integers(-40, 40)
WHY = {"reason": "a test"}


class Curators(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.library = Library(Path(self.folder.name, "rilib.db"))
        self.library.init()
        self.steps = []  # how to undo each, and the consensus before it
        self.files = 0

    def consensus(self):
        found = (row for phase in ("DB-5", "DB-1") for row in self.library.search(1150, phase, window=1000).rows)
        return sorted((row["name"], row["phase_family"], row["ri"], row["tolerance"], row["n"]) for row in found)

    def write(self, text):
        self.files += 1
        path = Path(self.folder.name, f"{self.files}.csv")
        path.write_text(text + "\n" * self.files, encoding="utf-8")
        return path

    def attempt(self, step):
        before = self.consensus()
        try:
            report = step()
        except RilibError:
            assert self.consensus() == before
        else:
            decision = report.summary.get("decision_id")
            self.steps.append(
                ({"decision": decision} if decision else {"import_id": report.rows[0]["import_id"]}, before)
            )

    @initialize()
    def start(self):
        self.import_run("A", 0, 0)
        self.import_run("B", 10, -10)

    @rule(source=sources, peaks=jitter, marker=jitter)
    def import_run(self, source, peaks, marker):
        run = self.write(table("compound,rt", *((name, time + peaks / 1000) for name, time in TIMES.items())))
        ladder = self.write(table("carbon,rt", (10, 6), (11, 8 + marker / 1000), (12, 9.5), (13, 10.9)))
        self.attempt(lambda: self.library.import_run(run, ladder=ladder, source=source, phase="DB-5"))

    @rule(source=sources, compound=compounds)
    def exclude(self, source, compound):
        self.attempt(lambda: self.library.exclude(Selection(source=source, compound=compound), **WHY))

    @rule(
        source=sources,
        marker=st.sampled_from(["C10", "C11", "C13"]),
        how=st.sampled_from([{"drop": True}, {"to": "C14", "and_later": True}]),
    )
    def correct_marker(self, source, marker, how):
        self.attempt(lambda: self.library.correct_marker(marker, source=source, **how, **WHY))

    @rule(value=st.integers(1, 8), name=compounds)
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
    def undo(self):
        target, before = self.steps.pop()
        self.library.undo(**target, **WHY)
        assert self.consensus() == before

    def teardown(self):
        assert self.library.verify().findings == []
        while self.steps:
            self.undo()
        self.folder.cleanup()


TestCurators = Curators.TestCase
TestCurators.settings = settings(max_examples=8, stateful_step_count=8)
