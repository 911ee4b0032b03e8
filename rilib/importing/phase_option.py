"""An option such as the phase stands in for the rows of a table that do not say for themselves."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rilib.chemistry.phases.catalogue import Phase, find_phase
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.store.db import Db
from rilib.store.named import name_key
from rilib.store.phases import known_phase, own_phases


def apply_option(typed: pd.Series, name: str, option: str | None, file: str) -> tuple[pd.Series, list[Finding]]:
    """A column with the option in its empty cells, and a warning if other cells say something else."""
    if not option:
        return typed, []
    others = [text for text in typed.dropna().unique() if name_key(text) != name_key(option)]
    findings = []
    if others:
        kept = f"Rows that name their own {name} (such as {others[0]}) keep it; "
        message = kept + parameter(name) + " applies only to the others."
        message += advice(" To ignore that column, give ", parameter("column", f"{name}=none"), ".")
        findings.append(Finding("warning", f"own_{name}", message, file))
    return typed.fillna(option), findings


def apply_phase_option(db: Db, typed: pd.Series, phase: str, file: str) -> tuple[pd.Series, list[Finding]]:
    """The phase also replaces a name that says less than it does."""
    own = own_phases(db)
    meant = known_phase(phase, own)
    replaced = _replaced_by(meant, typed.dropna().unique().tolist(), own)
    findings = []
    if unknown := [text for text in replaced if not find_phase(text, own)]:
        taken = f'Its phase "{unknown[0]}" is not known, and was taken as {meant.name}, as '
        findings.append(Finding("warning", "phase_overridden", taken + parameter("phase") + " says.", file))
    filled, kept = apply_option(typed.mask(typed.isin(replaced)), "phase", phase, file)
    return filled, findings + kept


def _replaced_by(meant: Phase, spellings: Sequence[str], own: Mapping[str, Phase]) -> list[str]:
    """Its own name, its family, its class, or the file's one unknown name."""
    broader = (meant.name, meant.family, meant.phase_class)
    phases = {text: find_phase(text, own) for text in spellings}
    return [text for text, phase in phases.items() if (phase.name in broader if phase else len(spellings) == 1)]
