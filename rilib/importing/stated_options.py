"""The options of an import, against what its file says. An option stands in for the rows that do not say."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rilib.chemistry.phases.catalogue import Phase, find_phase
from rilib.formats.reading import Reading
from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.records import Source
from rilib.store.db import Db
from rilib.store.methods import known_phase, own_phases
from rilib.store.records import known_by_name, name_key, source_key


def apply_option(typed: pd.Series, name: str, option: str | None, file: str) -> tuple[pd.Series, list[Finding]]:
    """A column with the option in its empty cells, and what there is to say if other cells name something else."""
    if not option:
        return typed, []
    key = source_key if name == "source" else name_key
    others = [text for text in typed.dropna().unique() if key(text) != key(option)]
    contradicted = name == "source" or typed.isin(others).all()
    return typed.fillna(option), _kept(name, option, others, file, contradicted=bool(contradicted))


def apply_phase_option(db: Db, typed: pd.Series, phase: str, file: str) -> tuple[pd.Series, list[Finding]]:
    """The phase also replaces a name that says less than it does."""
    own = own_phases(db)
    meant, spellings = known_phase(phase, own), typed.dropna().unique().tolist()
    replaced = _replaced_by(meant, spellings, own)
    findings = []
    if unknown := [text for text in replaced if not find_phase(text, own)]:
        taken = f'Its phase "{unknown[0]}" is not known, and was taken as {meant.name}, as '
        findings.append(Finding("warning", "phase_overridden", taken + parameter("phase") + " says.", file))
    others = [text for text in spellings if text not in replaced]
    contradicted = typed.isin([text for text in others if _is_unlike(find_phase(text, own), meant)]).all()
    findings += _kept("phase", phase, others, file, contradicted=bool(contradicted))
    return typed.mask(typed.isin(replaced)).fillna(phase), findings


def _kept(name: str, option: str, others: Sequence[str], file: str, *, contradicted: bool) -> list[Finding]:
    """Rows keep the source, phase or method that they name. Where that contradicts the option, it is a doubt."""
    if not others:
        return []
    if not contradicted:
        return [Finding("info", f"own_{name}", f"Rows that name their own {name}, such as {others[0]}, keep it.", file)]
    evidence = f'The {name} was given as "{option}", but its rows name their own, such as "{others[0]}".'
    choice = Choice.of(f"Take {option} for all rows", column=f"{name}=none")
    return [doubt(f"own_{name}", evidence, choice, as_read=f"The rows keep their own {name}", file=file)]


def contradictions_of_run(db: Db, reading: Reading, source: str, phase: str) -> list[Doubt]:
    """A run is stored under one source and phase. These are the doubts if its peak table names another."""
    own = own_phases(db)
    meant = known_phase(phase, own)
    others = {
        "source": [
            text for text in reading.column("source").dropna().unique() if source_key(text) != source_key(source)
        ],
        "phase": [
            text for text in reading.column("phase").dropna().unique() if _is_unlike(find_phase(text, own), meant)
        ],
    }
    return [
        doubt(
            f"own_{name}",
            f'The {name} was given as "{option}", but its rows name "{others[name][0]}".',
            Choice.of(f"Take {others[name][0]}", **{name: others[name][0]}),
            as_read=f"Take {option}",
            file=reading.file,
        )
        for name, option in (("source", source), ("phase", phase))
        if others[name]
    ]


def contradictions_of_sheet(db: Db, reading: Reading, source: str | None, phase: str | None) -> list[Doubt]:
    """The doubts if a sheet whose rows do not say is named after another phase or source than the option's."""
    if not reading.sheet:
        return []
    own, named = own_phases(db), {}
    if phase and reading.column("phase").hasnans:
        in_name = _phase_in(reading.sheet, own)
        if in_name and _is_unlike(in_name, known_phase(phase, own)):
            named["phase"] = (phase, in_name.name)
    other = known_by_name(db, Source, reading.sheet)
    if source and other and source_key(other.name) != source_key(source) and reading.column("source").hasnans:
        named["source"] = (source, other.name)
    return [
        doubt(
            "sheet_name",
            f'The {name} was given as "{option}", but the sheet is named "{reading.sheet}".',
            Choice.of(f"Take {other}", **{name: other}),
            as_read=f"Take {option}",
            file=reading.file,
        )
        for name, (option, other) in named.items()
    ]


def _phase_in(title: str, own: Mapping[str, Phase]) -> Phase | None:
    """The phase that a title is, or the trade name that it holds: "RIs on DB-Wax" has one, and "Leaf wax" has none."""
    words = title.replace("_", " ").split()
    spans = (" ".join(words[start : start + count]).strip("()") for count in (2, 1) for start in range(len(words)))
    trade_names = (phase for span in spans if (phase := find_phase(span, own)) and phase.name != phase.family)
    return find_phase(title, own) or next(trade_names, None)


def _is_unlike(phase: Phase | None, meant: Phase) -> bool:
    """Whether a phase is known, and is neither of the family that is meant nor the name of its class."""
    return phase is not None and phase.family != meant.family and phase.name != meant.phase_class


def _replaced_by(meant: Phase, spellings: Sequence[str], own: Mapping[str, Phase]) -> list[str]:
    """Its own name, its family, its class, or the file's one unknown name."""
    broader = (meant.name, meant.family, meant.phase_class)
    phases = {text: find_phase(text, own) for text in spellings}
    return [text for text, phase in phases.items() if (phase.name in broader if phase else len(spellings) == 1)]
