"""Reconciling an import's options with what its file says. An option stands in for the rows that say nothing."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rilib.chemistry.phases.catalogue import Phase, find_phase, is_unlike
from rilib.formats.reading import Reading
from rilib.identify.peaks import sheet_of_other_phase
from rilib.model.doubts import Choice, Doubt, contradiction, doubt
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.record_types import Source
from rilib.store.db import Db
from rilib.store.methods import known_phase, own_phases
from rilib.store.records import known_by_name, name_key, source_key


def apply_option(typed: pd.Series, name: str, option: str | None, file: str) -> tuple[pd.Series, list[Finding]]:
    """Put an option into a column's empty cells. The findings tell of other cells that name something else."""
    if not option:
        return typed, []
    key = source_key if name == "source" else name_key
    others = [text for text in typed.dropna().unique() if key(text) != key(option)]
    contradicted = name == "source" or typed.isin(others).all()
    return typed.fillna(option), _own_values_kept(name, option, others, file, contradicted=bool(contradicted))


def apply_phase_option(db: Db, typed: pd.Series, phase: str, file: str) -> tuple[pd.Series, list[Finding]]:
    """Put a phase into the empty cells, and into those that say less than it does, such as "5% phenyl" for DB-5."""
    own = own_phases(db)
    meant, spellings = known_phase(phase, own), typed.dropna().unique().tolist()
    replaced = _replaced_by(meant, spellings, own)
    findings = []
    if unknown := [text for text in replaced if not find_phase(text, own)]:
        taken = f'Its phase "{unknown[0]}" is not known, and was taken as {meant.name}, as '
        findings.append(Finding("warning", "phase_overridden", taken + parameter("phase") + " says.", file))
    others = [text for text in spellings if text not in replaced]
    unlike = {text: found.family for text in others if (found := find_phase(text, own)) and is_unlike(found, meant)}
    # A file of several phases cannot be meant to have one, so there the option is only for rows that name none.
    contradicted = len(set(unlike.values())) == 1 and typed.isin(list(unlike)).all()
    findings += _own_values_kept("phase", phase, others, file, contradicted=bool(contradicted))
    return typed.mask(typed.isin(replaced)).fillna(phase), findings


def _own_values_kept(name: str, option: str, others: Sequence[str], file: str, *, contradicted: bool) -> list[Finding]:
    """Say that rows keep the source, phase or method that they name. That is a doubt if it contradicts the option."""
    if not others:
        return []
    if not contradicted:
        return [Finding("info", f"own_{name}", f"Rows that name their own {name}, such as {others[0]}, keep it.", file)]
    evidence = f'The {name} was given as "{option}", but its rows name their own, such as "{others[0]}".'
    choice = Choice.of(f"Take {option} for all rows", column=f"{name}=none")
    return [doubt(f"own_{name}", evidence, choice, as_read=f"The rows keep their own {name}", file=file)]


def contradictions_of_run(db: Db, reading: Reading, source: str, phase: str) -> list[Doubt]:
    """The doubts if a peak table names another source or phase than the one that its run is to be stored under."""
    other_sources = [text for text in reading.arrays.distinct("source") if source_key(text) != source_key(source)]
    phases = reading.arrays.distinct("phase")
    own = own_phases(db) if phases else {}
    other_phases = [text for text in phases if is_unlike(find_phase(text, own), known_phase(phase, own))]
    return [
        contradiction(f"own_{name}", name, option, others[0], f'its rows name "{others[0]}"', reading.file)
        for name, option, others in (("source", source, other_sources), ("phase", phase, other_phases))
        if others
    ]


def contradictions_of_sheet(db: Db, reading: Reading, source: str | None, phase: str | None) -> list[Doubt]:
    """The doubts if a sheet is named after another phase or source than the option gives to its rows."""
    if not reading.sheet:
        return []
    doubts = sheet_of_other_phase(db, reading, phase) if phase else []
    other = known_by_name(db, Source, reading.sheet)
    if source and other and source_key(other.name) != source_key(source) and reading.column("source").hasnans:
        where = f'the sheet is named "{reading.sheet}"'
        doubts.append(contradiction("sheet_name", "source", source, other.name, where, reading.file))
    return doubts


def _replaced_by(meant: Phase, spellings: Sequence[str], own: Mapping[str, Phase]) -> list[str]:
    """The spellings that a phase replaces: its own name, its family, its class, or the file's one unknown name."""
    broader = (meant.name, meant.family, meant.phase_class)
    phases = {text: find_phase(text, own) for text in spellings}
    return [text for text, phase in phases.items() if (phase.name in broader if phase else len(spellings) == 1)]
