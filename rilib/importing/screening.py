"""What every import does with a file's rows: sort out those to keep, and account for the rest."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from rilib.formats.reading import Reading
from rilib.model.errors import Finding, InputError, Severity
from rilib.model.report import Report, Row
from rilib.store.db import Db

# Every row of a file is counted under exactly one of these.
FATES = ("imported", "bad", "no_name", "no_ri", "markers", "lesser_hits", "marked_excluded", "already_imported")


@dataclass
class Intake:
    """One file on its way in. `rows` are those still in the running: a Reading's, plus what the importer adds."""

    path: Path
    reading: Reading
    rows: pd.DataFrame
    options: Row
    findings: list[Finding] = field(default_factory=list)
    bad: list[Finding] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(FATES, 0))
    import_id: int | None = None

    def column(self, name: str) -> pd.Series:
        return self.rows[name] if name in self.rows else self.reading.column(name).reindex(self.rows.index)

    def note(self, severity: Severity, code: str, message: str) -> None:
        self.findings.append(Finding(severity, code, message, self.reading.file))

    def pass_over(self, which: pd.Series, fate: str) -> None:
        if count := int(which.sum()):
            self.counts[fate] += count
            self.rows = self.rows[~which]

    def reject(self, which: pd.Series, code: str, why: str | pd.Series) -> None:
        """Set rows aside as bad, each with its reason."""
        if not which.any():
            return
        rows = self.rows[which].assign(why=why)
        files = rows["file"] if "file" in rows else [self.reading.file] * len(rows)
        for message, file, line in zip(rows["why"], files, rows["line"], strict=True):
            self.bad.append(Finding("error", code, message, file, int(line)))
        self.pass_over(which, "bad")

    def screen(self) -> None:
        """Leave the rows that are sound and have a name and an RI; of rival hits for one peak, the best."""
        if "name" not in self.rows:
            message = "It names no compounds. If a column holds the names, say which with --column compound=HEADER."
            raise InputError(message, code="no_names", file=self.reading.file)
        self.reject(self.column("problem").notna(), "bad_row", self.column("problem"))
        if "scan" in self.rows:
            ranked = self.rows.loc[self.column("match").sort_values(ascending=False, kind="stable").index]
            rivals = (
                ranked.duplicated([name for name in ("run", "scan", "rt_min") if name in ranked])
                & ranked["scan"].notna()
            )
            self.pass_over(rivals.reindex(self.rows.index), "lesser_hits")
        self.pass_over(self.column("status").isin(["excluded", "withdrawn"]), "marked_excluded")
        self.pass_over(self.column("name").isna(), "no_name")
        if 0 < (lacking := self.column("ri").isna()).sum() < len(self.rows):
            lines = self.rows["line"][lacking].tolist()
            where = ", ".join(map(str, lines[:10])) + ("..." if len(lines) > 10 else "")
            self.note("info", "no_ri", f"Passed over for having no RI: line{'s' * (len(lines) > 1)} {where}.")
        self.pass_over(lacking, "no_ri")

    def pass_over_stored(self, db: Db, observed: str) -> None:
        """Leave the rows that this same file has not given before, for this source and phase."""
        earlier = [
            row
            for row in db.rows(
                "SELECT * FROM import WHERE sha256 = :sha AND NOT withdrawn AND kind <> 'ladder' ORDER BY id",
                sha=self.reading.sha256,
            )
            if json.loads(row["options"]).get("sheet") == self.reading.sheet
        ]
        if not earlier or self.rows.empty:
            return
        key = ["line", "source_id", "phase_id", observed]
        stored = db.frame(
            "SELECT line, source_id, imported_phase_id AS phase_id, imported_ri AS ri, "
            "rt_min FROM measurement WHERE import_id IN :ids",
            ids=[row["id"] for row in earlier],
        )
        again = pd.MultiIndex.from_frame(self.rows[key]).isin(pd.MultiIndex.from_frame(stored[key]))
        first = earlier[0]
        before = (
            f"This file was imported before (import {first['id']}, {first['file_name']}, {first['imported_at'][:10]})"
        )
        undo = f"`rilib undo --import {first['id']} --reason ...`"
        if again.all():
            self.note(
                "warning",
                "already_imported",
                f"{before}, so nothing was added. To import it differently, first {undo}.",
            )
        elif self.rows["line"][~again].isin(stored["line"]).any():
            self.note(
                "warning",
                "imported_differently",
                f"{before}, with another source, phase or reading. Both count now; if that one was a mistake, {undo}.",
            )
        self.pass_over(pd.Series(again, index=self.rows.index), "already_imported")


def refuse_bad(intakes: list[Intake], skip_bad: bool) -> None:
    """All bad rows of all files at once."""
    bad = [finding for intake in intakes for finding in sorted(intake.bad, key=lambda each: (each.file, each.line))]
    if bad and not skip_bad:
        message = (
            f"{len(bad):,} bad row{'s' * (len(bad) > 1)}, so nothing was imported. Mend the file, "
            "or use --skip-bad to import the rest."
        )
        raise InputError(message, code="bad_rows", findings=bad)


def report_of(intakes: list[Intake]) -> Report:
    """A row per file."""
    rows, findings = [], []
    for intake in intakes:
        counts, reading = intake.counts, intake.reading
        if not counts["imported"] and not counts["already_imported"]:
            intake.note(
                "warning",
                "nothing_imported",
                "No row has both a name and an RI that can be used. `rilib inspect` shows how it is read.",
            )
        skipped = [
            Finding("warning", each.code, f"Skipped. {each.message}", each.file, each.line) for each in intake.bad
        ]
        findings += [*intake.findings, *skipped]
        rows.append(
            {"import_id": intake.import_id, "file": reading.file, "format": reading.format, "rows": len(reading.rows)}
            | counts
        )
    return Report(totals(rows), rows, findings)


def totals(rows: list[Row]) -> Row:
    return {"files": len(rows)} | {name: sum(row[name] for row in rows) for name in ("rows", *FATES)}
