"""Library, the Python API. Every command has its twin here, which opens a transaction and calls one job.

A method's parameters are the fields of its request, and the first paragraph of its docstring is the command's help.
Jobs are imported when they are called, so that a search does not wait for pandas.
"""

import getpass
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rilib.model import requests
from rilib.model.declaring import takes
from rilib.model.options import PathLike
from rilib.model.report import Report
from rilib.store import session, upkeep
from rilib.store.db import Db
from rilib.store.location import Location


class Library:
    """A retention index library in a SQLite file or at a PostgreSQL URL; by default $RILIB_DB, then rilib.db.

    Making one opens nothing. Each method is one transaction, returns a Report, and raises a RilibError, with nothing
    changed, if it refuses. `user` is recorded with imports and decisions; by default $RILIB_USER, then the login name.
    """

    def __init__(self, db: PathLike | None = None, *, user: str | None = None) -> None:
        self._location = Location.of(db)
        self._user = user or os.environ.get("RILIB_USER") or _login()

    def __repr__(self) -> str:
        return f"Library({str(self._location)!r})"

    def _write(self, job: Callable[[Db], Report], *, create: bool = False, dry_run: bool = False) -> Report:
        """Run a job that writes. A library of an older format is upgraded first; for a dry run, only a copy is."""
        opened = session.creating if create else partial(session.transaction, write=True)

        def write(location: Location) -> Report:
            with opened(location, keep=not dry_run, user=self._user) as db:
                return job(db)

        if not session.is_outdated(self._location):
            return write(self._location)
        from rilib.curation.upgrade import write_to_outdated

        return write_to_outdated(self._location, write, dry_run=dry_run)

    def _import(self, job: Callable[[Db], Report], curate: bool, dry_run: bool) -> Report:
        from rilib.curation.after_change import importing

        return self._write(
            lambda db: importing(db, job, curate_now=curate, dry_run=dry_run), create=True, dry_run=dry_run
        )

    def _decide(self, decide: Callable[[Db], Report], dry_run: bool) -> Report:
        from rilib.curation.after_change import deciding

        return self._write(lambda db: deciding(db, decide, dry_run=dry_run), dry_run=dry_run)

    def _read(self, job: Callable[[Db], Report]) -> Report:
        with session.transaction(self._location) as db:
            return job(db)

    @takes(requests.ImportRunRequest)
    def import_run(self, request: requests.ImportRunRequest) -> Report:
        """Import standard runs: rilib checks the ladder and computes the RIs."""
        from rilib.importing.runs import import_run

        return self._import(lambda db: import_run(db, request), request.curate, request.dry_run)

    @takes(requests.ImportValuesRequest)
    def import_values(self, request: requests.ImportValuesRequest) -> Report:
        """Import ready-made RIs. The options stand in wherever a row does not say for itself."""
        from rilib.importing.values import import_values

        return self._import(lambda db: import_values(db, request), request.curate, request.dry_run)

    @takes(requests.ImportStudyRequest)
    def import_study(self, request: requests.ImportStudyRequest) -> Report:
        """Store a study's confirmed rows and recurring unknowns, as samples' values. Give it what `tabulate` had."""
        from rilib.importing.study import import_study

        return self._import(lambda db: import_study(db, request), curate=True, dry_run=request.dry_run)

    @takes(requests.ImportManifestRequest)
    def import_manifest(self, request: requests.ImportManifestRequest) -> Report:
        """Import sources, methods and a whole campaign at once."""
        from rilib.importing.manifest import import_manifest

        return self._import(lambda db: import_manifest(db, request), request.curate, request.dry_run)

    @takes(requests.ImportCompoundsRequest)
    def import_compounds(self, request: requests.ImportCompoundsRequest) -> Report:
        """Import compounds' names, CAS numbers, structures and properties, also of those that have no RI yet."""
        from rilib.curation.decisions.import_compounds import import_compounds

        return self._import(lambda db: import_compounds(db, request), curate=True, dry_run=request.dry_run)

    @takes(requests.CompoundRequest)
    def compound(self, request: requests.CompoundRequest) -> Report:
        """Show where a compound's names and identifiers came from, or set them and its properties."""
        from rilib.curation.after_change import importing
        from rilib.curation.decisions import describe

        job = partial(describe.compound, request=request)
        if not request.changes_anything:
            return self._read(job)
        return self._write(lambda db: importing(db, job, dry_run=request.dry_run), dry_run=request.dry_run)

    @takes(requests.LookupRequest)
    def lookup(self, request: requests.LookupRequest) -> Report:
        """Ask PubChem for the structures that are lacking, and write a table of proposals. Names leave the lab.

        This alone uses a network, and says so on standard error first. $RILIB_PUBCHEM_URL names another address.
        """
        from rilib.compounds.lookup import lookup, questions_for
        from rilib.compounds.pubchem import ADDRESS_VARIABLE, PUBCHEM, PubChem

        pubchem = PubChem(os.environ.get(ADDRESS_VARIABLE) or PUBCHEM)
        with session.transaction(self._location) as db:
            questions = questions_for(db)
        tell = partial(print, file=sys.stderr, flush=True)
        return lookup(questions, Path(request.output or "proposals.csv"), pubchem, tell, dry_run=request.dry_run)

    @takes(requests.PhaseRequest)
    def phase(self, request: requests.PhaseRequest) -> Report:
        """Say what column names mean. This works without a library, too."""
        from rilib.importing.phases import phases

        if not session.revision_of(self._location):
            return phases(None, request.names)
        return self._read(lambda db: phases(db, request.names))

    @takes(requests.DefinePhaseRequest)
    def define_phase(self, request: requests.DefinePhaseRequest) -> Report:
        """Define column names of your own: like a known phase, or in a new family."""
        from rilib.importing.phases import define_phases

        return self._write(lambda db: define_phases(db, request), create=True)

    @takes(requests.SourceRequest)
    def source(self, request: requests.SourceRequest) -> Report:
        """Show a source, or mark it as reference-grade, literature or private."""
        from rilib.curation.after_change import importing
        from rilib.importing.sources import source

        job = partial(source, request=request)
        if not request.changes_anything:
            return self._read(job)
        return self._write(lambda db: importing(db, job))

    @takes(requests.MethodRequest)
    def method(self, request: requests.MethodRequest) -> Report:
        """Show a method, describe a new one, or add to what is known of one."""
        from rilib.curation.after_change import importing
        from rilib.importing.methods import method

        job = partial(method, request=request)
        if not request.changes_anything:
            return self._read(job)
        return self._write(lambda db: importing(db, job), create=True)

    @takes(requests.CheckRequest)
    def check(self, request: requests.CheckRequest) -> Report:
        """Score a table's values against the library, storing nothing."""
        from rilib.importing.check import check

        return self._read(lambda db: check(db, request))

    def curate(self) -> Report:
        """Refit the consensus, tolerances and flags."""
        from rilib.curation.curate import curate

        return self._write(curate)

    @takes(requests.FlagsRequest)
    def flags(self, request: requests.FlagsRequest) -> Report:
        """List what a curator should look at, the worst first."""
        from rilib.curation.flags.listing import list_flags

        return self._read(lambda db: list_flags(db, request))

    @takes(requests.ReviewRequest)
    def review(self, request: requests.ReviewRequest) -> Report:
        """Show one flag, with the values that it is about and those around them. Without one, list the open flags."""
        from rilib.curation.flags.listing import review

        flag = request.flag
        return self.flags() if flag is None else self._read(lambda db: review(db, flag))

    @takes(requests.ValidateRequest)
    def validate(self, request: requests.ValidateRequest) -> Report:
        """Test the tolerances on sources and batches left out of the fit, beside the usual rules."""
        from rilib.studies.validate import validate

        return self._read(lambda db: validate(db, request))

    @takes(requests.PolicyRequest)
    def policy(self, request: requests.PolicyRequest) -> Report:
        """Show or set the rule for the consensus and its tolerance, where a procedure demands one."""
        from rilib.curation.curate import policy

        run = self._write if request.centre or request.window or request.sd or request.reset else self._read
        return run(lambda db: policy(db, request))

    def duplicates(self) -> Report:
        """Propose compounds to merge, from their names, structures and RIs. Nothing is merged."""
        from rilib.compounds.duplicates import duplicates

        return self._read(duplicates)

    @takes(requests.ExcludeRequest)
    def exclude(self, request: requests.ExcludeRequest) -> Report:
        """Keep values out of the consensus. They stay in the library, marked."""
        from rilib.curation.decisions.decide import exclude

        return self._decide(lambda db: exclude(db, request), request.dry_run)

    @takes(requests.AcceptRequest)
    def accept(self, request: requests.AcceptRequest) -> Report:
        """Close flags and keep their values; those held back then count. However many they are, it is one decision."""
        from rilib.curation.decisions.decide import accept

        return self._write(lambda db: accept(db, request))

    @takes(requests.MergeRequest)
    def merge(self, request: requests.MergeRequest) -> Report:
        """Make two compounds one."""
        from rilib.curation.decisions.decide import merge

        return self._decide(lambda db: merge(db, request), request.dry_run)

    @takes(requests.SplitRequest)
    def split(self, request: requests.SplitRequest) -> Report:
        """Part two names that rilib joined, or keep two compounds apart. It holds for later imports too."""
        from rilib.curation.decisions.decide import split

        return self._decide(lambda db: split(db, request), request.dry_run)

    @takes(requests.CorrectMarkerRequest)
    def correct_marker(self, request: requests.CorrectMarkerRequest) -> Report:
        """Correct a marker in one ladder, or in all of a source's or method's, and recompute their RIs."""
        from rilib.curation.decisions.correct import correct_marker

        return self._decide(lambda db: correct_marker(db, request), request.dry_run)

    @takes(requests.CorrectNameRequest)
    def correct_name(self, request: requests.CorrectNameRequest) -> Report:
        """Give values the right identity."""
        from rilib.curation.decisions.correct import correct_name

        return self._decide(lambda db: correct_name(db, request), request.dry_run)

    @takes(requests.CorrectPhaseRequest)
    def correct_phase(self, request: requests.CorrectPhaseRequest) -> Report:
        """Move a run's values, or any others, to the phase that they were really measured on."""
        from rilib.curation.decisions.correct import correct_phase

        return self._decide(lambda db: correct_phase(db, request), request.dry_run)

    @takes(requests.CorrectMethodRequest)
    def correct_method(self, request: requests.CorrectMethodRequest) -> Report:
        """Move runs to a method of their own, such as those since a column was replaced."""
        from rilib.curation.decisions.correct import correct_method

        return self._decide(lambda db: correct_method(db, request), request.dry_run)

    @takes(requests.UndoRequest)
    def undo(self, request: requests.UndoRequest) -> Report:
        """Take back a decision or a whole import. The log keeps both."""
        from rilib.curation.decisions.undo import undo

        return self._decide(lambda db: undo(db, request), request.dry_run)

    def log(self) -> Report:
        """List every import and decision: who, when, what and why."""
        from rilib.curation.decisions.undo import log

        return self._read(log)

    @takes(requests.InterlabRequest)
    def interlab(self, request: requests.InterlabRequest) -> Report:
        """Compare the sources: precision by ISO 5725-2, and z-scores by ISO 13528."""
        from rilib.studies.interlab import interlab

        return self._read(lambda db: interlab(db, request))

    @takes(requests.QcRequest)
    def qc(self, request: requests.QcRequest) -> Report:
        """Watch each method over time: control charts, drift, and the lab's limits."""
        from rilib.studies.qc.qc import qc

        return self._read(lambda db: qc(db, request))

    @takes(requests.LimitsRequest)
    def limits(self, request: requests.LimitsRequest) -> Report:
        """Show or set the quality limits that `qc` applies.

        In `changes`, None restores a limit's default.
        """
        from rilib.curation.lab_settings import limits

        run = self._write if request.changes else self._read
        return run(lambda db: limits(db, request))

    @takes(requests.TransferRequest)
    def transfer(self, request: requests.TransferRequest) -> Report:
        """Carry the library over to another method, or to the alkane scale."""
        from rilib.studies.transfer import transfer

        return self._read(lambda db: transfer(db, request))

    @takes(requests.SearchRequest)
    def search(self, request: requests.SearchRequest) -> Report:
        """List the compounds that fit an RI, best first. RI alone gives candidates, never an identification."""
        from rilib.identify.search import search

        return self._read(lambda db: search(db, request))

    @takes(requests.ShowRequest)
    def show(self, request: requests.ShowRequest) -> Report:
        """Show a compound: its consensus, when each method elutes it, each value down to file and line, and its
        history.
        """
        from rilib.identify.show import show

        return self._read(lambda db: show(db, request))

    @takes(requests.SeparateRequest)
    def separate(self, request: requests.SeparateRequest) -> Report:
        """Show on which of the library's phases two compounds are best told apart."""
        from rilib.identify.show import separate

        return self._read(lambda db: separate(db, request))

    @takes(requests.CalcRequest)
    def calc(self, request: requests.CalcRequest) -> Report:
        """Calculate retention indices from a ladder, from markers among the peaks, or from a few known compounds.

        The library is opened only to look up, on `phase`, the `anchors` that state no RI.
        """
        from rilib.indexing.calc import calculate
        from rilib.indexing.calc_with_library import calc_with_library

        if request.phase and request.anchors and not request.ladder:
            return self._read(lambda db: calc_with_library(db, request))
        return calculate(request)

    @takes(requests.AnnotateRequest)
    def annotate(self, request: requests.AnnotateRequest) -> Report:
        """Rank the candidates for every peak, by RI and by any hit, spectrum, accurate mass or second time."""
        from rilib.identify.annotate.annotate import annotate

        return self._read(lambda db: annotate(db, request))

    @takes(requests.TabulateRequest)
    def tabulate(self, request: requests.TabulateRequest) -> Report:
        """Make one table of compounds by samples from a study's runs, as a paper prints it."""
        from rilib.identify.tabulate.tabulate import tabulate

        return self._read(lambda db: tabulate(db, request))

    @takes(requests.FilterRequest)
    def filter(self, request: requests.FilterRequest) -> Report:
        """Keep the spectral hits whose RI fits, as the GNPS Kovats filter does; with a ladder or without."""
        from rilib.identify.filter_hits import filter_hits

        return self._read(lambda db: filter_hits(db, request))

    @takes(requests.ExportRequest)
    def export(self, request: requests.ExportRequest) -> Report:
        """Write the library to `file`: as a table, or for NIST, MS-DIAL, MZmine, matchms, AMDIS or GNPS."""
        from rilib.publishing.export.export import export_library

        return export_library(self._location, request)

    @takes(requests.PublishRequest)
    def publish(self, request: requests.PublishRequest) -> Report:
        """Write a release: public sources' values, refitted, without the lab's own text, with downloads and
        checksums.
        """
        from rilib.publishing.release.publish import publish

        return publish(self._location, request)

    @takes(requests.PropertiesRequest)
    def properties(self, request: requests.PropertiesRequest) -> Report:
        """List the kinds of property that compounds have, or let one go into every release."""
        from rilib.curation.lab_settings import properties

        run = self._read if request.private is None else self._write
        return run(lambda db: properties(db, request))

    @takes(requests.DiffRequest)
    def diff(self, request: requests.DiffRequest) -> Report:
        """Tell which consensus values were added, removed or moved from A to B, and why."""
        from rilib.publishing.diff.diff import diff

        return diff(Location.of(request.before), Location.of(request.after) if request.after else self._location)

    @takes(requests.InitRequest)
    def init(self, request: requests.InitRequest) -> Report:
        """Make an empty library, or name an existing one. Importing makes one too."""
        existed = session.revision_of(self._location) is not None
        job = partial(upkeep.init, location=self._location, existed=existed, **vars(request))
        if request.lab and existed:
            return self._import(job, curate=True, dry_run=False)
        return self._write(job, create=True)

    def status(self) -> Report:
        """Say what the library holds, and whether its consensus is current."""
        return self._read(lambda db: upkeep.status(db, str(self._location)))

    @takes(requests.RecordsRequest)
    def records(self, request: requests.RecordsRequest) -> Report:
        """List the sources, methods, phases, runs, ladders or imports, with their numbers."""
        return self._read(lambda db: upkeep.list_records(db, request.kind))

    def upgrade(self) -> Report:
        """Bring a library of an older rilib to the current format, after backing it up."""
        from rilib.curation.upgrade import upgrade

        return upgrade(self._location)

    def verify(self) -> Report:
        """Check integrity, recompute every RI, and look for edits made outside rilib. Exits 1 on a fault.

        In Python, `summary["ok"]` tells whether all is well.
        """
        from rilib.curation.verify import verify

        return self._read(verify)

    @takes(requests.BackupRequest)
    def backup(self, request: requests.BackupRequest) -> Report:
        """Save a consistent copy, even while others are writing."""
        return upkeep.backup(self._location, Path(request.file) if request.file else None)

    def copy(self, to: PathLike) -> Report:
        """Copy the whole library to a new file or an empty PostgreSQL database."""
        return upkeep.copy(self._location, Location.of(to))


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
