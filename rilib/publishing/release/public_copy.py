"""Turns a scratch copy of a library into what a release holds. store/release/outgoing.py lists what that is.

Of each decision, a release shows its kind, its date and the records that it is about. A decision that names a hidden
record is left out, but what it did to public values stands.
"""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rilib.chemistry.phases.catalogue import shipped_phases
from rilib.curation.curate import curate
from rilib.curation.lab_settings import public_kinds
from rilib.model.decisions import (
    Acceptance,
    Change,
    Decision,
    DecisionUndo,
    Description,
    Exclusion,
    ImportUndo,
    MarkerCorrection,
    Merge,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    SettingChange,
    SourceChange,
    Split,
)
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, command
from rilib.model.wording import first_few
from rilib.publishing.without_private import remove_hidden, restated
from rilib.store import decisions, settings
from rilib.store.db import Db
from rilib.store.release import hidden, outgoing
from rilib.store.release.hidden import LibraryFlags, Subject
from rilib.store.release.outgoing import NOT_PUBLISHED

_FOLDERS = re.compile(
    r"""(?: (?<![A-Za-z0-9]) [A-Za-z]: (?: \\ | /(?!/) )          # a drive, but not the end of https://
          | \\\\                                                  # a network share
          | file://
          | (?<![\w:/)\].%]) ~?/ (?=[A-Za-z][\w.-]*/)             # a root folder, but not a unit such as mL/min
          | ~/
        )
        (?: [^\\/\n"]* [\\/] )*                                   # the folders that follow
    """,
    re.VERBOSE,
)
_PERSON = r"(?:operator|author|analyst|user|contributor|submitter|curator|contact|e-?mail|investigator|collector|by|pi)"
_KEY_OF_A_PERSON = re.compile(rf"(?i)(?<![a-z])(?:data)?{_PERSON}s?(?:name)?(?![a-z])")
# In a comment: "operator=Jane Okafor", operator="Jane Okafor", or operator=Jane Okafor up to the next field.
_PERSON_IN_COMMENT = re.compile(
    rf"""(?ix) "[\w ]*?(?<![a-z]){_PERSON}s?=[^"]*"
             | (?<![a-z]){_PERSON}s?\ ?[=:]\ ?(?: "[^"]*" | .*?(?=\ \w+[=:]|[;|"\n]|$) )"""
)

_IN_WORDS = {
    Exclusion: "Excluded values",
    Acceptance: "Accepted flags",
    Merge: "Merged two compounds",
    Split: "Kept two compounds apart",
    Description: "Described compounds",
    NameCorrection: "Corrected the name of values",
    PhaseCorrection: "Corrected the phase of values",
    MethodCorrection: "Corrected the method of values",
    MarkerCorrection: "Corrected a marker",
    DecisionUndo: "Undid a decision",
    ImportUndo: "Undid an import",
    SourceChange: "Described a source",
    SettingChange: "Changed a setting",
}


class Noted(NamedTuple):
    """What the refit must know of the library as it was."""

    last_decision: int
    was_stale: bool
    public_labels: set[int]
    flags: LibraryFlags


def leave_out(db: Db, *, with_text: bool) -> Noted:
    """Leave in an opened copy only what may go out. `refit` must follow.

    Deleted rows stay in the file's free pages: only a vacuumed copy of the result may be published.
    """
    last_decision, was_stale = decisions.count(db), settings.consensus_state(db) == "stale"
    properties = public_kinds(db)

    outgoing.forget_corrected_names(db)
    public_labels = remove_hidden(db)
    library_flags = hidden.library_flags(db)
    if with_text:
        outgoing.clean_own_text(db, without_folders, _without_people_and_folders)
    else:
        outgoing.keep_properties(db, properties)
        shipped = {name for phase in shipped_phases().values() for name in (phase.name, phase.family)}
        outgoing.neutralise_own_text(db, shipped)
    outgoing.keep_only_listed(db)
    return Noted(last_decision, was_stale, public_labels, library_flags)


def refit(db: Db, library: Noted) -> list[Finding]:
    """Fit what was left in, and keep those of the library's flags and decisions that may go out. No value changes."""
    curate(db)
    holding = hidden.no_longer_holding(db, library.flags)
    unknown_flags = hidden.keep_library_flags(db, library.flags)
    outgoing.finish(db)
    _keep_public_decisions(db, library.last_decision, library.public_labels)
    doubts = [_unseen_flags(unknown_flags)] if library.was_stale and unknown_flags else []
    return [*doubts, _held_back_values(holding)] if holding else doubts


def without_folders(text: str) -> str:
    """Shorten each path in the text to its file's name."""
    return _FOLDERS.sub("", text) or outgoing.NOT_PUBLISHED


def _without_people_and_folders(fields: str) -> str:
    """Remove people and folders from a record's other fields, which are pairs of key and value as JSON."""
    pairs = [(key, _PERSON_IN_COMMENT.sub("", value)) for key, value in json.loads(fields)]
    kept = [(key, without_folders(text)) for key, text in pairs if text and not _KEY_OF_A_PERSON.search(key)]
    return json.dumps(kept, ensure_ascii=False)


def _unseen_flags(count: int) -> Finding:
    evidence = (
        "The library has changed since its last fit, and the release would lack flags that nobody has seen "
        f"({count:,}). " + advice("Run ", command("curate"), ", and look at them.")
    )
    return doubt("unseen_flags", evidence, as_read="Publish without these flags")


def _held_back_values(flags: Sequence[int]) -> Finding:
    evidence = (
        f"The library holds values back as grossly shifted (flag {first_few(flags, 10)}), and without the "
        "private values nothing shows that. The release would give them as answers, unmarked."
    )
    remedy = advice(" ", command("review"), " lets you exclude or accept them.")
    return doubt("held_back_values", evidence + remedy, as_read="Publish them as they are")


def _keep_public_decisions(db: Db, last: int, public_labels: Collection[int]) -> None:
    """Reduce the log to what a release shows. This follows the refit, which needs all decisions.

    `last` is the number of the library's latest decision; later ones are the copy's own stand-ins.
    """
    kept: dict[int, Decision[Change]] = {}
    for decision in restated(db, decisions.every(db), public_labels):
        change = _public_change(db, decision.change)
        if change is None or decision.id > last:
            continue
        if isinstance(change, DecisionUndo) and change.decision_id not in kept:
            continue
        decision = replace(decision, change=change, description=_IN_WORDS[type(change)])
        if decision.carried_from and decision.carried_from not in kept:  # its reason was first given for hidden values
            decision = replace(decision, reason=NOT_PUBLISHED, carried_from=None)
        kept[decision.id] = decision
    decisions.replace_all(db, kept.values())
    hidden.unlink_missing_decisions(db)


def _public_change(db: Db, change: Change) -> Change | None:
    """Strip a change of all text but statements. Returns None if it names a hidden record, or is not listed here."""
    match change:
        case Exclusion(values):
            return _if_all_remain(db, Exclusion(values), {"measurement": values})
        case Acceptance(flags):
            by_rule = [replace(each, key=each.rule) for each in flags]  # a key may name a file or a batch
            return _if_all_remain(db, Acceptance(by_rule), {"measurement": change.measurements})
        case NameCorrection(values, labels):
            return _if_all_remain(db, NameCorrection(values, labels), {"measurement": values, "label": labels})
        case PhaseCorrection(values, phase):
            return _if_all_remain(db, PhaseCorrection(values, phase), {"measurement": values, "phase": [phase]})
        case MethodCorrection(values, method):
            return _if_all_remain(db, MethodCorrection(values, method), {"measurement": values, "method": [method]})
        case MarkerCorrection(ladders, markers):
            return _if_all_remain(db, MarkerCorrection(ladders, markers), {"ladder": ladders})
        case Merge() | Split() | Description():
            return _if_all_remain(db, change, {"label": change.labels})
        case SourceChange(source):
            return _if_all_remain(db, SourceChange(source, {}), {"source": [source]})
        case ImportUndo(imported):
            return _if_all_remain(db, ImportUndo(imported), {"import": [imported]})
        case DecisionUndo() | SettingChange("policy" | "limits"):
            return change
    return None


def _if_all_remain(db: Db, change: Change, named: Mapping[Subject, Sequence[int]]) -> Change | None:
    return change if all(hidden.all_remain(db, kind, ids) for kind, ids in named.items()) else None
