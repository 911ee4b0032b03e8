"""Library, the Python API. Every command has its twin here, which opens a transaction and calls one job.

Jobs are imported when they are called, so that a search does not wait for pandas.
"""

import datetime as dt
import getpass
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from rilib.model import requests
from rilib.model.doubts import Codes
from rilib.model.options import (
    DETECT,
    USUAL,
    Files,
    IndexOptions,
    PathLike,
    ReadOptions,
    Records,
    Regime,
    Selection,
    SourceKind,
)
from rilib.model.report import Report
from rilib.model.requests import DESCRIBED, arguments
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
        """A library of an older format is upgraded first; for a dry run, only a copy of it is."""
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

    def import_run(
        self,
        peaks: Files,
        *,
        ladder: Files = (),
        raw: Files = (),
        source: str,
        phase: str | None = None,
        method: str | None = None,
        temperature: float | None = None,
        date: str | dt.date | None = None,
        operator: str | None = None,
        skip_bad: bool = False,
        replace: bool = False,
        replace_import: int | None = None,
        replicate: bool = False,
        curate: bool = True,
        dry_run: bool = False,
        read: ReadOptions = DETECT,
        index: IndexOptions = USUAL,
        confirm: Codes = (),
    ) -> Report:
        """Import peak tables of standard runs, indexed with their ladders. `raw` runs give them their spectra."""
        request = requests.ImportRunRequest(**arguments(locals()))
        from rilib.importing.runs import import_run

        return self._import(lambda db: import_run(db, request), curate, dry_run)

    def import_values(
        self,
        files: Files,
        *,
        source: str | None = None,
        phase: str | None = None,
        method: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        temperature: float | None = None,
        skip_bad: bool = False,
        replace: bool = False,
        replace_import: int | None = None,
        replicate: bool = False,
        curate: bool = True,
        dry_run: bool = False,
        read: ReadOptions = DETECT,
        confirm: Codes = (),
    ) -> Report:
        """Import ready-made RIs from tables and libraries. The options stand in where a row does not say."""
        request = requests.ImportValuesRequest(**arguments(locals()))
        from rilib.importing.values import import_values

        return self._import(lambda db: import_values(db, request), curate, dry_run)

    def import_manifest(
        self,
        file: PathLike,
        *,
        skip_bad: bool = False,
        replace: bool = False,
        curate: bool = True,
        dry_run: bool = False,
        confirm: Codes = (),
    ) -> Report:
        """Import the phases, sources, methods, runs and values that a TOML manifest describes."""
        from rilib.importing.manifest import import_manifest

        return self._import(
            lambda db: import_manifest(db, Path(file), skip_bad=skip_bad, replace=replace, confirm=confirm),
            curate,
            dry_run,
        )

    def import_compounds(
        self,
        file: PathLike,
        *,
        reason: str = DESCRIBED,
        dry_run: bool = False,
        read: ReadOptions = DETECT,
        confirm: Codes = (),
    ) -> Report:
        """Set what `compound` sets from a table, also for compounds that have no RI yet. It is one decision."""
        request = requests.ImportCompoundsRequest(**arguments(locals()))
        from rilib.curation.decisions.import_compounds import import_compounds

        return self._import(lambda db: import_compounds(db, request), True, dry_run)

    def compound(
        self,
        compound: str,
        *,
        name: str | None = None,
        cas: str | None = None,
        smiles: str | None = None,
        inchi: str | None = None,
        synonyms: str | Sequence[str] = (),
        properties: Mapping[str, str] | None = None,
        remove: str | Sequence[str] = (),
        reason: str = DESCRIBED,
        dry_run: bool = False,
    ) -> Report:
        """A compound's names, identifiers and properties, after any changes; a row for each, with its origin.

        `remove` takes a property's name, a synonym, "name", "cas" or "structure".
        """
        request = requests.CompoundRequest(**arguments(locals()))
        from rilib.curation.after_change import importing
        from rilib.curation.decisions import describe

        job = partial(describe.compound, request=request)
        if not request.changes_anything:
            return self._read(job)
        return self._write(lambda db: importing(db, job, dry_run=dry_run), dry_run=dry_run)

    def lookup(self, output: PathLike | None = None, *, dry_run: bool = False) -> Report:
        """Ask PubChem for the structures that are lacking, and write proposals for `import_compounds` to `output`.

        This alone uses a network, and says so on standard error first. $RILIB_PUBCHEM_URL names another address.
        """
        from rilib.compounds.lookup import lookup, questions_for
        from rilib.compounds.pubchem import ADDRESS_VARIABLE, PUBCHEM, PubChem

        pubchem = PubChem(os.environ.get(ADDRESS_VARIABLE) or PUBCHEM)
        with session.transaction(self._location) as db:
            questions = questions_for(db)
        tell = partial(print, file=sys.stderr, flush=True)
        return lookup(questions, Path(output or "proposals.csv"), pubchem, tell, dry_run=dry_run)

    def phase(self, names: str | Sequence[str]) -> Report:
        """What column names mean. Works without a library, too."""
        from rilib.importing.phases import phases

        if not session.revision_of(self._location):
            return phases(None, names)
        return self._read(lambda db: phases(db, names))

    def define_phase(
        self,
        names: str | Sequence[str],
        *,
        like: str | None = None,
        family: str | None = None,
        phase_class: str | None = None,
        chiral: bool = False,
    ) -> Report:
        """Define column names of your own: like a known phase, or in a new family."""
        request = requests.DefinePhaseRequest(**arguments(locals()))
        from rilib.importing.phases import define_phases

        return self._write(lambda db: define_phases(db, request), create=True)

    def source(
        self,
        name: str,
        *,
        kind: SourceKind | None = None,
        private: bool | None = None,
        citation: str | None = None,
        doi: str | None = None,
        licence: str | None = None,
        reason: str = DESCRIBED,
    ) -> Report:
        """A source, after any changes given."""
        request = requests.SourceRequest(**arguments(locals()))
        from rilib.curation.after_change import importing
        from rilib.importing.sources import source

        if all(each is None for each in (kind, private, citation, doi, licence)):
            return self._read(lambda db: source(db, request))
        return self._write(lambda db: importing(db, lambda db: source(db, request)))

    def method(
        self,
        name: str,
        *,
        phase: str | None = None,
        regime: Regime | None = None,
        temperature: float | None = None,
        length_m: float | None = None,
        diameter_mm: float | None = None,
        film_um: float | None = None,
        column_lot: str | None = None,
        carrier_gas: str | None = None,
        flow_ml_min: float | None = None,
        programme: str | None = None,
        dead_time: float | None = None,
        instrument: str | None = None,
    ) -> Report:
        """A method, after making it or adding to what is known of it."""
        request = requests.MethodRequest(**arguments(locals()))
        from rilib.curation.after_change import importing
        from rilib.importing.methods import method

        if request == requests.MethodRequest(name):
            return self._read(lambda db: method(db, request))
        return self._write(lambda db: importing(db, lambda db: method(db, request)), create=True)

    def check(
        self,
        file: PathLike,
        *,
        source: str | None = None,
        phase: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        method: str | None = None,
        temperature: float | None = None,
        align: bool = False,
        read: ReadOptions = DETECT,
    ) -> Report:
        """Score a table's values against the library, storing nothing; a row per input row."""
        request = requests.CheckRequest(**arguments(locals()))
        from rilib.importing.check import check

        return self._read(lambda db: check(db, request))

    def curate(self) -> Report:
        """Refit the consensus, tolerances and flags."""
        from rilib.curation.curate import curate

        return self._write(curate)

    def flags(
        self,
        *,
        rule: str | None = None,
        source: str | None = None,
        phase: str | None = None,
        accepted: bool = False,
        limit: int | None = None,
    ) -> Report:
        """The open flags, the worst first; with `accepted`, those too."""
        request = requests.FlagsRequest(**arguments(locals()))
        from rilib.curation.flags.listing import list_flags

        return self._read(lambda db: list_flags(db, request))

    def validate(self, *, phase: str | None = None, folds: int = 5, seed: int = 0) -> Report:
        """Cross-validate the tolerances by source and by batch, beside the usual rules."""
        request = requests.ValidateRequest(**arguments(locals()))
        from rilib.studies.validate import validate

        return self._read(lambda db: validate(db, request))

    def policy(
        self,
        *,
        centre: str | None = None,
        window: float | None = None,
        sd: float | None = None,
        reset: bool = False,
        reason: str | None = None,
    ) -> Report:
        """Show the rule for the consensus and its tolerance, after any change."""
        request = requests.PolicyRequest(**arguments(locals()))
        from rilib.curation.curate import policy

        run = self._write if centre or window or sd or reset else self._read
        return run(lambda db: policy(db, request))

    def duplicates(self) -> Report:
        """Propose compounds to merge, from their names, structures and RIs."""
        from rilib.compounds.duplicates import duplicates

        return self._read(duplicates)

    def review(self, flag: int) -> Report:
        """One flag, with the values that it is about and those around them."""
        from rilib.curation.flags.listing import review

        return self._read(lambda db: review(db, flag))

    def exclude(self, which: Selection, *, reason: str, dry_run: bool = False) -> Report:
        """Keep values out of the consensus. Here and below, the rows are the consensus values that moved."""
        from rilib.curation.decisions.decide import exclude

        return self._decide(lambda db: exclude(db, which, reason), dry_run)

    def accept(
        self, flags: Sequence[int] = (), *, reason: str, rule: str | None = None, source: str | None = None
    ) -> Report:
        """Close flags and keep their values: by number, or all that are open of a rule or a source. One decision."""
        from rilib.curation.decisions.decide import accept

        return self._write(lambda db: accept(db, flags, rule, source, reason))

    def merge(self, compound: str, into: str, *, reason: str, dry_run: bool = False) -> Report:
        """Make two compounds one, under the second's name."""
        from rilib.curation.decisions.decide import merge

        return self._decide(lambda db: merge(db, compound, into, reason), dry_run)

    def split(self, first: str, second: str, *, reason: str, dry_run: bool = False) -> Report:
        """Part two names that rilib joined, or keep two compounds apart. It holds for later imports too."""
        from rilib.curation.decisions.decide import split

        return self._decide(lambda db: split(db, first, second, reason), dry_run)

    def correct_marker(
        self,
        marker: str,
        *,
        reason: str,
        ladders: Sequence[int] = (),
        source: str | None = None,
        method: str | None = None,
        drop: bool = False,
        rt_min: float | None = None,
        to: str | None = None,
        and_later: bool = False,
        dry_run: bool = False,
    ) -> Report:
        """Drop, move or renumber a marker in some ladders, and recompute every RI that rests on them."""
        request = requests.CorrectMarkerRequest(**arguments(locals()))
        from rilib.curation.decisions.correct import correct_marker

        return self._decide(lambda db: correct_marker(db, request), dry_run)

    def correct_name(
        self,
        which: Selection,
        to: str,
        *,
        reason: str,
        cas: str | None = None,
        smiles: str | None = None,
        dry_run: bool = False,
    ) -> Report:
        """Give values the right identity."""
        request = requests.CorrectNameRequest(**arguments(locals()))
        from rilib.curation.decisions.correct import correct_name

        return self._decide(lambda db: correct_name(db, request), dry_run)

    def correct_phase(self, which: Selection, to: str, *, reason: str, dry_run: bool = False) -> Report:
        """Move values to the phase that they were really measured on."""
        from rilib.curation.decisions.correct import correct_phase

        return self._decide(lambda db: correct_phase(db, which, to, reason), dry_run)

    def correct_method(self, which: Selection, to: str, *, reason: str, dry_run: bool = False) -> Report:
        """Move values to another method, or to a new one: those since a column was replaced, say."""
        from rilib.curation.decisions.correct import correct_method

        return self._decide(lambda db: correct_method(db, which, to, reason), dry_run)

    def undo(
        self, decision: int | None = None, *, import_id: int | None = None, reason: str, dry_run: bool = False
    ) -> Report:
        """Take back a decision or a whole import."""
        from rilib.curation.decisions.undo import undo

        return self._decide(lambda db: undo(db, decision, import_id, reason), dry_run)

    def log(self) -> Report:
        """Every import and decision, oldest first."""
        from rilib.curation.decisions.undo import log

        return self._read(log)

    def interlab(
        self,
        *,
        phase: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        by: str = "analyte",
        sigma: float | None = None,
        min_sources: int = 2,
        anonymous: bool = False,
        title: str | None = None,
        plot: PathLike | None = None,
        report: PathLike | None = None,
    ) -> Report:
        """Compare the sources by ISO 5725-2 and ISO 13528; a row by analyte, source or result."""
        request = requests.InterlabRequest(**arguments(locals()))
        from rilib.studies.interlab import interlab

        return self._read(lambda db: interlab(db, request))

    def qc(
        self,
        *,
        method: str | None = None,
        source: str | None = None,
        controls: Sequence[str] = (),
        since: str | None = None,
        until: str | None = None,
        strict: bool = False,
        plot: PathLike | None = None,
        report: PathLike | None = None,
    ) -> Report:
        """Follow marker times and control compounds over time, against the lab's limits."""
        request = requests.QcRequest(**arguments(locals()))
        from rilib.studies.qc.qc import qc

        return self._read(lambda db: qc(db, request))

    def limits(self, changes: Mapping[str, float | None] | None = None, *, reason: str | None = None) -> Report:
        """Show the quality limits, after any changes; None restores a limit's default."""
        from rilib.curation.lab_settings import limits

        run = self._write if changes else self._read
        return run(lambda db: limits(db, changes or {}, reason))

    def transfer(
        self,
        to: str | None = None,
        *,
        from_: str | None = None,
        both: PathLike | None = None,
        phase: str | None = None,
        scale: str | None = None,
        degree: int | None = None,
        plot: PathLike | None = None,
        read: ReadOptions = DETECT,
        confirm: Codes = (),
    ) -> Report:
        """Predict the library on another method or source; or, by a run with `both` series, on the alkane scale."""
        request = requests.TransferRequest(**arguments(locals()))
        from rilib.studies.transfer import transfer

        return self._read(lambda db: transfer(db, request))

    def search(
        self,
        ri: float | Sequence[float],
        phase: str | Sequence[str] = (),
        *,
        window: float | None = None,
        source: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        method: str | None = None,
        temperature: float | None = None,
        formula: str | None = None,
        derivative: str | None = None,
        min_sources: int = 1,
    ) -> Report:
        """The analytes that fit an RI on a phase, or one RI on each of several phases; best first."""
        request = requests.SearchRequest(**arguments(locals()))
        from rilib.identify.search import search

        return self._read(lambda db: search(db, request))

    def show(self, compound: str, *, method: str | None = None, ladder: int | PathLike | None = None) -> Report:
        """A compound by name, CAS or InChIKey: a row per measurement, the rest in the summary."""
        from rilib.identify.show import show

        return self._read(lambda db: show(db, compound, method, ladder))

    def separate(self, first: str, second: str) -> Report:
        """On which phases two compounds are best told apart."""
        from rilib.identify.show import separate

        return self._read(lambda db: separate(db, first, second))

    def calc(
        self,
        peaks: Files,
        *,
        anchors: PathLike,
        phase: str,
        regime: Regime | None = None,
        degree: int = 1,
        plot: PathLike | None = None,
        read: ReadOptions = DETECT,
        index: IndexOptions = USUAL,
        output: PathLike | None = None,
        confirm: Codes = (),
    ) -> Report:
        """Estimate RIs from a few known peaks, looking up those that state no RI. With a ladder, use `rilib.calc`."""
        request = requests.CalcRequest(**arguments(locals()))
        from rilib.indexing.calc_with_library import calc_with_library

        return self._read(lambda db: calc_with_library(db, request))

    def annotate(
        self,
        peaks: Files,
        phase: str | None = None,
        *,
        ladder: Files = (),
        raw: Files = (),
        source: str | None = None,
        method: str | None = None,
        regime: Regime | None = None,
        temperature: float | None = None,
        window: float | None = None,
        top: int | None = None,
        align: bool | None = None,
        ppm: float = 5.0,
        plot: PathLike | None = None,
        read: ReadOptions = DETECT,
        index: IndexOptions = USUAL,
        confirm: Codes = (),
    ) -> Report:
        """Ranked candidates for every peak; a peak that has none keeps a row with the reason.

        A run that is clearly shifted is aligned. `align=True` aligns every run, and `align=False` none.
        """
        request = requests.AnnotateRequest(**arguments(locals()))
        from rilib.identify.annotate.annotate import annotate

        return self._read(lambda db: annotate(db, request))

    def filter(
        self,
        hits: PathLike,
        phase: str | None = None,
        *,
        out_dir: PathLike | None = None,
        ladder: Files = (),
        tolerance: float | str | None = None,
        source: str | None = None,
        regime: Regime | None = None,
        method: str | None = None,
        temperature: float | None = None,
        top: int | None = None,
        degree: int | None = None,
        min_match: float | None = None,
        plot: PathLike | None = None,
        read: ReadOptions = DETECT,
        index: IndexOptions = USUAL,
        confirm: Codes = (),
    ) -> Report:
        """A verdict on every spectral hit, by its RI. `tolerance` is in index units, or text such as "10%"."""
        request = requests.FilterRequest(**arguments(locals()))
        from rilib.identify.filter_hits import filter_hits

        return self._read(lambda db: filter_hits(db, request))

    def export(
        self,
        file: PathLike,
        *,
        format: str | None = None,
        level: str = "consensus",
        phase: str | None = None,
        scale: str | None = None,
        regime: Regime | None = None,
        method: str | None = None,
        temperature: float | None = None,
        min_sources: int = 1,
        with_spectrum: bool = False,
        into: PathLike | None = None,
        ladder: int | PathLike | None = None,
        source: str | None = None,
        max_change: float | None = None,
        private: requests.Private | None = None,
        confirm: Codes = (),
    ) -> Report:
        """Write the consensus or the measurements; or the RIs `into` a copy of an MSP file; or a stored `ladder`.

        If the library has private sources, `private` says whether to write it "with" or "without" them.
        """
        request = requests.ExportRequest(**arguments(locals()))
        from rilib.publishing.export.export import export_library

        return export_library(self._location, request)

    def publish(
        self,
        folder: PathLike,
        *,
        version: str | None = None,
        with_text: bool = False,
        dry_run: bool = False,
        since: PathLike | None = None,
        confirm: Codes = (),
    ) -> Report:
        """Write a release into a new folder, without what is private. The version is today's date unless given.

        `with_text` adds the lab's own text. A dry run tells what would change `since` a release, or the last one.
        """
        request = requests.PublishRequest(**arguments(locals()))
        from rilib.publishing.release.publish import publish

        return publish(self._location, request)

    def properties(self, name: str | None = None, *, private: bool | None = None, reason: str = DESCRIBED) -> Report:
        """The kinds of property that compounds have; or one of them, after making it public or private."""
        from rilib.curation.lab_settings import properties

        return (self._read if private is None else self._write)(lambda db: properties(db, name, private, reason))

    def diff(self, before: PathLike, after: PathLike | None = None) -> Report:
        """What differs, and why, from one release or library to another; by default to this one."""
        from rilib.publishing.diff.diff import diff

        return diff(Location.of(before), Location.of(after) if after else self._location)

    def init(
        self,
        *,
        name: str | None = None,
        description: str | None = None,
        licence: str | None = None,
        citation: str | None = None,
        lab: str | None = None,
    ) -> Report:
        """Make an empty library, or change what an existing one says about itself.

        `lab` is the source whose windows apply unless another is named, and that settles ties;
        "none" goes back to the consensus.
        """
        about, existed = arguments(locals()), session.revision_of(self._location) is not None
        job = partial(upkeep.init, location=self._location, existed=existed, **about)
        return self._import(job, curate=True, dry_run=False) if lab and existed else self._write(job, create=True)

    def status(self) -> Report:
        """What the library holds, and whether its consensus is current."""
        return self._read(lambda db: upkeep.status(db, str(self._location)))

    def records(self, kind: Records) -> Report:
        """The sources, methods, phases, runs, ladders or imports, with their numbers. The twin of `rilib list`."""
        return self._read(lambda db: upkeep.list_records(db, kind))

    def upgrade(self) -> Report:
        """Bring a library of an older rilib to the current format, after backing it up. Any write does so too."""
        from rilib.curation.upgrade import upgrade

        return upgrade(self._location)

    def verify(self) -> Report:
        """Check integrity, recompute every RI, and look for edits made outside rilib. See `summary["ok"]`."""
        from rilib.curation.verify import verify

        return self._read(verify)

    def backup(self, file: PathLike | None = None) -> Report:
        """Save a consistent copy as a new SQLite file; by default a dated one beside the library."""
        return upkeep.backup(self._location, Path(file) if file else None)

    def copy(self, to: PathLike) -> Report:
        """Copy the whole library to a new file or an empty PostgreSQL database."""
        return upkeep.copy(self._location, Location.of(to))


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
