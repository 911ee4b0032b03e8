"""Carrying a curator's decisions over to a row that is imported again, and to a new peak of a stored run."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from rilib.importing.table_rows import Pair, circumstances_of, injection_of, same_conditions
from rilib.model.decisions import Decision, Exclusion, MethodCorrection, NameCorrection, PhaseCorrection
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, command
from rilib.store import decisions, measurements
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.methods import phase_names
from rilib.store.records import name_key

_Carried = Exclusion | NameCorrection | PhaseCorrection | MethodCorrection


class StoredInjections:
    """Works out which stored injection each of a file's rows belongs to, from the rows that are `known` to be stored.

    `joining` pairs each such row with a value of its injection, whose corrected phase and method it is to share.
    `runs` has that value by the row's place, if the row can also go into the value's stored run.
    """

    def __init__(self, known: Sequence[Pair], rows: Sequence[TableRow]) -> None:
        self._known, self._of_new_injections = known, []
        self.joining: list[Pair] = []
        self.runs: dict[int, TableRow] = {}
        stored, incoming = defaultdict(list), defaultdict(list)
        for new, old in known:
            if same_conditions(new, old):
                stored[circumstances_of(new)].append(old)
        for row in rows if known else ():
            incoming[circumstances_of(row)].append(row)
        for injection, own in incoming.items():
            values = [each for each in stored[injection] if each.status != "withdrawn"] or stored[injection]
            if not values:
                self._of_new_injections += own
            # The values must agree: runs that differ only in their position may have been paired crosswise.
            elif len({(each.phase_id_now, each.method_now, each.position) for each in values}) == 1:
                value = values[-1]
                self.joining += [(row, value) for row in own]
                stated = zip(injection_of(own[0]), injection_of(value), strict=True)
                if value.run_id and value.status != "withdrawn" and all(new in (None, old) for new, old in stated):
                    self.runs |= {row.id: value for row in own}

    def phase_doubts(self, db: Db, stored: Container[Hashable], file: str) -> list[Finding]:
        """A doubt if a new injection states a phase from which a curator has moved all the table's earlier values."""
        for phase in {row.phase_id for row in self._of_new_injections if row.id in stored}:
            if (now := {old.phase_id_now for _, old in self._known if old.phase_id == phase}) and phase not in now:
                stated, right = (phase_names(db)[each] for each in (phase, min(now)))
                message = f"Its earlier runs were all moved from {stated} to {right}, and its new ones are on {stated}."
                choice = Choice.of(f"They are on {right} too", phase=right)
                return [doubt("phase_corrected", message, choice, file=file)]
        return []


def carry_decisions(db: Db, successors: Iterable[Pair], joining: Iterable[Pair], occasion: str) -> list[Finding]:
    """Repeat for each pair's new value what was decided of its old one, and say so. Both values are stored by now.

    A successor takes the old value's place, so any decision may apply to it. A value that is only joining the old
    one's injection shares its corrected phase and method, and nothing else.
    """
    successors_of, joining_of = _by_old_value(successors), _by_old_value(joining)
    findings = []
    covered: dict[int, set[int]] = {}  # by decision: the values that it, its original or any repeat of that is about
    for decision in decisions.in_force(db) if successors_of or joining_of else ():
        if not isinstance(change := decision.change, _Carried):
            continue
        done = covered[decision.id] = covered.get(decision.carried_from or 0, set())
        done.update(change.measurements)
        sharing = joining_of if isinstance(change, PhaseCorrection | MethodCorrection) else {}
        pairs = [pair for each in change.measurements for pair in successors_of.get(each, []) + sharing.get(each, [])]
        applying = {new.id: (new, old) for new, old in pairs if new.id not in done and _applies(db, change, new, old)}
        done.update(applying)
        if applying:
            findings.append(_repeat(db, decision, list(applying.values()), occasion))
        if others := [(new, old) for new, old in pairs if new.id not in done]:
            message = f"{_named(decision)} was about what the table said before. It does not apply to {_first(others)}."
            findings.append(Finding("info", "decision_not_carried", message))
    return findings


def _by_old_value(pairs: Iterable[Pair]) -> dict[int, list[Pair]]:
    grouped = defaultdict(list)
    for new, old in pairs:
        grouped[old.id].append((new, old))
    return grouped


def _repeat(db: Db, decision: Decision[Any], pairs: list[Pair], occasion: str) -> Finding:
    """Record a decision again, for the new values of these pairs."""
    change = replace(decision.change, measurements=[new.id for new, _ in pairs])
    if isinstance(change, NameCorrection):
        label_of = dict(zip(decision.change.measurements, change.labels, strict=True))
        change = replace(change, labels=[label_of[old.id] for _, old in pairs])
    description = f"{decision.description}; again, {occasion}"
    number = decisions.record(db, change, description, decision.reason, carried_from=decision.id)
    again = f"{_named(decision)} applies again, as decision {number}: {_first(pairs)}"
    if not isinstance(change, Exclusion):
        return Finding("info", "decision_carried", f"{again} is corrected too.")
    undo = advice(" If that is no longer right, ", command(f"undo {number} --reason ..."), " ends the exclusion.")
    is_edited = any(new.ri != old.ri for new, old in pairs)  # perhaps in order to mend it
    return Finding("warning" if is_edited else "info", "decision_carried", f"{again} stays excluded." + undo)


def _applies(db: Db, change: _Carried, new: TableRow, old: TableRow) -> bool:
    """Whether the new row still says what the decision was about, such as the wrong name or the wrong phase."""
    if isinstance(change, MethodCorrection):
        return same_conditions(new._replace(source_id=old.source_id), old)
    if isinstance(change, PhaseCorrection):
        return new.phase_id == old.phase_id
    same_name = name_key(new.name) == name_key(old.name)
    if isinstance(change, NameCorrection):
        return same_name
    # An exclusion holds however far the value has moved, as long as it is the same compound's.
    return same_name or len({each.compound_id for each in measurements.with_ids(db, [new.id, old.id])}) == 1


def _named(decision: Decision[Any]) -> str:
    return f'Decision {decision.id} ({decision.description}: "{decision.reason}")'


def _first(pairs: Iterable[Pair]) -> str:
    """Such as "camphor 1145 (with 2 more)"."""
    (new, _), *others = pairs
    return f"{new.name} {new.ri:.6g}" + (f" (with {len(others):,} more)" if others else "")
