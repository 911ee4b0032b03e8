"""Decisions follow a value when its row is imported again, and an injection when it gains a peak."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace

from rilib.importing.table_rows import Pair, injection_of, same_conditions, setting_of
from rilib.model.decisions import Exclusion, MethodCorrection, NameCorrection, PhaseCorrection
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.store import decisions, measurements
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.methods import phase_names
from rilib.store.records import name_key

_MENDED = 10  # RI units: an excluded value that is edited by more than this is another value, and counts

_Following = Exclusion | NameCorrection | PhaseCorrection | MethodCorrection


class Injections:
    """Which stored injection each of a table's rows belongs to, going by the rows that are `known` as stored values."""

    def __init__(self, known: Sequence[Pair], rows: Sequence[TableRow]) -> None:
        self._known, self._strangers = known, []
        self.mates: list[Pair] = []  # with a value whose corrected phase and method its whole injection has
        self.runs: dict[int, TableRow] = {}  # by its place, for a row that can join a stored run: a value of that run
        stored, incoming = defaultdict[Hashable, list[TableRow]](list), defaultdict(list)
        for new, old in known:
            stored[setting_of(new)] += [old] if same_conditions(new, old) else []
        for row in rows if known else ():
            incoming[setting_of(row)].append(row)
        for setting, own in incoming.items():
            values = [each for each in stored[setting] if each.status != "withdrawn"] or stored[setting]
            # Runs that differ only in their place in the sequence may have been paired crosswise.
            ways = {(each.phase_id_now, each.method_now, each.position) for each in values}
            if not values:
                self._strangers += own
            elif len(ways) == 1:
                mate = values[-1]
                self.mates += [(row, mate) for row in own]
                said = zip(injection_of(own[0]), injection_of(mate), strict=True)
                if mate.run_id and mate.status != "withdrawn" and all(new in (None, old) for new, old in said):
                    self.runs |= {row.id: mate for row in own}

    def phase_doubts(self, db: Db, stored: Container[Hashable], file: str) -> list[Finding]:
        """A doubt for a new injection that states a phase from which all of its table's values were moved."""
        for phase in {row.phase_id for row in self._strangers if row.id in stored}:
            if (now := {old.phase_id_now for _, old in self._known if old.phase_id == phase}) and phase not in now:
                stated, right = (phase_names(db)[each] for each in (phase, min(now)))
                message = f"Its earlier runs were all moved from {stated} to {right}, and its new ones are on {stated}."
                choice = Choice.of(f"They are on {right} too", phase=right)
                return [doubt("phase_corrected", message, choice, file=file)]
        return []


def carry_decisions(db: Db, heirs: Iterable[Pair], mates: Iterable[Pair], occasion: str) -> list[Finding]:
    """Repeat for each pair's new value what was decided of its old one, and say so. Both are stored.

    An heir takes the old value's place. A mate is only of the same injection, so it shares its phase and method.
    """
    followers = defaultdict(list)
    for is_heir, given in ((True, heirs), (False, mates)):
        for new, old in given:
            followers[old.id].append((new, old, is_heir))
    findings = []
    covered: dict[int, set[int]] = {}  # by decision: the values that it, its original and all their repeats name
    for decision in decisions.in_force(db) if followers else ():
        if not isinstance(change := decision.change, _Following):
            continue
        done = covered[decision.id] = covered.get(decision.carried_from or 0, set())
        done.update(change.measurements)
        is_shared = isinstance(change, PhaseCorrection | MethodCorrection)
        pairs = [(new, old) for each in change.measurements for new, old, heir in followers[each] if heir or is_shared]
        holding = {new.id: (new, old) for new, old in pairs if new.id not in done and _holds(db, change, new, old)}
        done.update(holding)
        named = f'Decision {decision.id} ({decision.description}: "{decision.reason}")'
        if holding:
            repeated = replace(change, measurements=list(holding))
            if isinstance(change, NameCorrection):
                label_of = dict(zip(change.measurements, change.labels, strict=True))
                repeated = NameCorrection(list(holding), [label_of[old.id] for _, old in holding.values()])
            description = f"{decision.description}; again, {occasion}"
            number = decisions.record(db, repeated, description, decision.reason, carried_from=decision.id)
            what = "stays excluded" if isinstance(change, Exclusion) else "is corrected too"
            message = f"{named} applies again, as decision {number}: {_first(holding.values())} {what}."
            findings.append(Finding("info", "decision_carried", message))
        if others := [(new, old) for new, old in pairs if new.id not in done]:
            message = f"{named} was about what the table said before. It does not apply to {_first(others)}."
            findings.append(Finding("info", "decision_not_carried", message))
    return findings


def _holds(db: Db, change: _Following, new: TableRow, old: TableRow) -> bool:
    """A decision holds as far as the row still says what the decision was about."""
    if isinstance(change, MethodCorrection):
        return same_conditions(new._replace(source_id=old.source_id), old)
    if isinstance(change, PhaseCorrection):
        return new.phase_id == old.phase_id
    same_name = name_key(new.name) == name_key(old.name)
    if isinstance(change, NameCorrection):
        return same_name
    if abs(new.ri - old.ri) > _MENDED and (new.rt_min is None or new.rt_min != old.rt_min):
        return False
    return same_name or len({each.compound_id for each in measurements.with_ids(db, [new.id, old.id])}) == 1


def _first(pairs: Iterable[Pair]) -> str:
    (new, _), *others = pairs
    return f"{new.name} {new.ri:.6g}" + (f" (with {len(others):,} more)" if others else "")
