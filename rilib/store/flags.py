"""Storing and listing flags, the values that each covers (its *members*), and whether a curator has accepted it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from rilib.model.conditions import Conditions
from rilib.model.decisions import Acceptance, AcceptedFlag
from rilib.model.options import Regime
from rilib.model.record_types import Flag
from rilib.store import decisions, records, settings
from rilib.store.conditions import columns_of, only, same_conditions, temperature_of, under_conditions
from rilib.store.db import Db
from rilib.store.measurements import PROVENANCE

_MEMBERS = "flag_member JOIN measurement m ON m.id = flag_member.measurement_id"


class NewFlag(NamedTuple):
    """A flag to be stored: columns of the table `flag`, and then its members, of which the first stands for all."""

    key: str
    rule: str
    score: float
    message: str
    evidence: str
    source_id: int | None
    run_id: int | None
    measurements: list[int]
    sides: Mapping[int, int]  # by measurement, where the flag has sides
    held_back: Collection[int]  # those of the measurements


_STORED = NewFlag._fields.index("measurements")  # the fields before it


class ListedFlag(NamedTuple):
    """A flag beside the value that stands for it."""

    flag_id: int
    rule: str
    status: str
    score: float
    measurement_id: int
    name: str
    source: str
    ri: float | None
    message: str
    evidence: str
    analyte_id: int
    phase_family: str
    scale: str
    regime: Regime
    temperature_c: float | None
    run_id: int | None
    file: str
    line: int


class Member(NamedTuple):
    """A value that a flag covers."""

    flag_id: int
    rule: str
    measurement_id: int
    status: str  # the measurement's


def worst_first(
    db: Db, *, status: str | None, rule: str | None, source_id: int | None, phase_family: str | None
) -> list[ListedFlag]:
    """The flags that fit, the worst first. None stands for any. A flag counts for each source that it covers."""
    sql = f"""
    SELECT f.id, f.rule, f.status, f.score, e.measurement_id, e.name, e.source, e.ri, f.message, f.evidence,
           e.analyte_id, e.phase_family, e.scale, e.regime, e.temperature_c, f.run_id, e.file, e.line
    FROM flag f JOIN ({PROVENANCE}) e ON e.measurement_id = f.measurement_id
    WHERE f.status = COALESCE(:status, f.status) AND f.rule = COALESCE(:rule, f.rule)
      AND e.phase_family = COALESCE(:family, e.phase_family)
      {"" if source_id is None else f"AND f.id IN (SELECT flag_id FROM {_MEMBERS} WHERE m.source_id = :source_id)"}
    ORDER BY f.score DESC, f.id"""
    return db.records(ListedFlag, sql, status=status, rule=rule, source_id=source_id, family=phase_family)


def flags_on(db: Db, measurement_ids: Iterable[int]) -> list[Flag]:
    """The flags, open or accepted, that cover any of these values; the worst first."""
    covering = "SELECT flag_id FROM flag_member WHERE measurement_id IN :ids"
    sql = f"{records.select(Flag)} WHERE id IN ({covering}) ORDER BY score DESC, id"
    return db.records(Flag, sql, ids=measurement_ids)


def members(db: Db, flag_ids: Iterable[int]) -> dict[int, list[int]]:
    """The ids of the values that each of these flags covers, oldest first."""
    found: dict[int, list[int]] = {flag_id: [] for flag_id in flag_ids}
    sql = "SELECT flag_id, measurement_id FROM flag_member WHERE flag_id IN :ids ORDER BY measurement_id"
    for flag_id, measurement_id in db.execute(sql, ids=found):
        found[flag_id].append(measurement_id)
    return found


def sides_among(db: Db, flag_ids: Iterable[int], rule: str | None = None) -> dict[int, dict[int, int]]:
    """Each value's side, by flag, for those that have sides among these flags and the open ones of this rule."""
    sql = """SELECT flag_id, fm.measurement_id, side FROM flag_member fm JOIN flag f ON f.id = flag_id
             WHERE side IS NOT NULL AND (flag_id IN :ids OR (f.rule = :rule AND f.status = 'open')) ORDER BY 1"""
    found: dict[int, dict[int, int]] = defaultdict(dict)
    for flag_id, measurement_id, side in db.execute(sql, ids=flag_ids, rule=rule):
        found[flag_id][measurement_id] = side
    return dict(found)


def members_among(db: Db, analytes: Iterable[int]) -> list[Member]:
    """The flagged values of these analytes, once for each of their flags."""
    sql = f"SELECT flag_id, f.rule, m.id, m.status FROM {_MEMBERS} JOIN flag f ON f.id = flag_id"
    return db.records(Member, f"{sql} WHERE analyte_id IN :analytes", analytes=analytes)


def reaching_beyond(db: Db, flag_ids: Iterable[int], analytes: Iterable[int]) -> set[int]:
    """Those of the flags that cover a value of any other analyte."""
    sql = f"SELECT DISTINCT flag_id FROM {_MEMBERS} WHERE flag_id IN :ids AND analyte_id NOT IN :analytes"
    return set(db.column(sql, ids=flag_ids, analytes=analytes))


def held_back(db: Db, analytes: Iterable[int] | None = None) -> dict[int, int]:
    """The values that give no answers until their flag is accepted, each with that flag's number."""
    sql = f"SELECT m.id, flag_id FROM {_MEMBERS} WHERE held_back AND {only(analytes)}"
    return db.mapping(sql, analytes=analytes)


def stored_keys(db: Db, keys: Iterable[str]) -> set[str]:
    """Those of these keys that a stored flag has."""
    return set(db.column("SELECT key FROM flag WHERE key IN :keys", keys=keys))


def count_open(db: Db) -> int:
    return int(db.value("SELECT COUNT(*) FROM flag WHERE status = 'open'"))


def open_ids(db: Db) -> set[int]:
    return set(db.column("SELECT id FROM flag WHERE status = 'open'"))


def flagged_ris(db: Db, flag_ids: Iterable[int]) -> dict[int, dict[int, float]]:
    """For each flag, its values' RIs by measurement, oldest first."""
    found: dict[int, dict[int, float]] = {flag_id: {} for flag_id in flag_ids}
    sql = f"SELECT flag_id, m.id, m.ri FROM {_MEMBERS} WHERE flag_id IN :ids ORDER BY m.id"
    for flag_id, measurement_id, ri in db.execute(sql, ids=found):
        found[flag_id][measurement_id] = ri
    return found


def covered_by(db: Db, accepted: Collection[AcceptedFlag]) -> dict[int, AcceptedFlag]:
    """The flags that these acceptances close, by id: those of the same rule that are about the accepted values alone.

    A flag's key plays no part, since it changes with the analyte that its values belong to.
    """
    by_value: dict[tuple[str, int], list[AcceptedFlag]] = defaultdict(list)
    for each in accepted:
        for measurement_id in each.measurements:
            by_value[each.rule, measurement_id].append(each)
    sql = "SELECT id, rule, measurement_id FROM flag WHERE measurement_id IN :ids"
    found = db.execute(sql, ids={each for _, each in by_value}).fetchall()
    with_sides = sides_among(db, [flag_id for flag_id, *_ in found])
    # To accept that two sources differ is not to accept one of them once a third has shown it to be off.
    possible = {
        flag_id: [each for each in by_value[rule, first] if flag_id in with_sides or not each.has_sides]
        for flag_id, rule, first in found
    }
    ris = flagged_ris(db, possible)
    return {flag_id: each for flag_id in possible for each in possible[flag_id] if each.covers(ris[flag_id])}


def accepted(db: Db) -> list[AcceptedFlag]:
    """The flags that the decisions in force accept, as they stood when they were accepted."""
    return [flag for each in decisions.changes_in_force(db, Acceptance) for flag in each.flags]


def mark_accepted(db: Db) -> None:
    """Give every flag the status that the decisions in force give it, and mark what rests on the open ones."""
    db.execute("UPDATE flag SET status = 'open' WHERE status = 'accepted'")
    db.execute("UPDATE flag SET status = 'accepted' WHERE id IN :ids", ids=covered_by(db, accepted(db)))
    _mark_candidates(db)


def _mark_candidates(db: Db) -> None:
    """Mark a candidate as `flagged` where open flags cover at least half the values of at least half its sources."""
    flagged = f"""
    SELECT m.analyte_id, m.source_id, p.family AS phase_family, m.scale, m.regime,
           {temperature_of("m")} AS temperature_c, COUNT(*) AS n
    FROM measurement m JOIN phase p ON p.id = m.phase_id
    WHERE m.status = 'used' AND m.id IN (SELECT fm.measurement_id FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
                                         WHERE f.status = 'open' AND NOT fm.held_back)
    GROUP BY 1, 2, 3, 4, 5, 6"""
    sql = f"""SELECT c.analyte_id, {columns_of("c")} FROM ({flagged}) x
              JOIN source_value v ON v.analyte_id = x.analyte_id AND v.source_id = x.source_id
                   AND {same_conditions("v", "x")}
              JOIN candidate c ON c.analyte_id = x.analyte_id AND {same_conditions("c", "x")}
              WHERE 2 * x.n >= v.n GROUP BY 1, 2, 3, 4, 5 HAVING 2 * COUNT(*) >= MAX(c.n_sources)"""
    analytes = defaultdict(list)
    for analyte_id, *conditions in db.execute(sql).fetchall():
        analytes[Conditions(*conditions)].append(analyte_id)
    db.execute("UPDATE candidate SET flagged = FALSE WHERE flagged")
    for under, ids in analytes.items():
        sql = f"UPDATE candidate SET flagged = TRUE WHERE analyte_id IN :ids AND {under_conditions('candidate')}"
        db.execute(sql, ids=ids, **under.as_row())


def _numbers(db: Db, keys: Sequence[str]) -> dict[str, int]:
    """The permanent number of each flag's key. New keys get the next numbers, and none is ever given twice."""
    known = db.mapping("SELECT key, id FROM flag_number WHERE key IN :keys", keys=keys)
    last = settings.get(db, "last_flag", 0)
    new = {key: number for number, key in enumerate((key for key in keys if key not in known), last + 1)}
    db.insert_rows("flag_number", ("key", "id"), new.items())
    settings.put(db, "last_flag", last + len(new))
    return known | new


def add(db: Db, new: Sequence[NewFlag]) -> None:
    """Store these flags as open."""
    ids = _numbers(db, [flag.key for flag in new])
    rows = ((ids[flag.key], "open", flag.measurements[0], *flag[:_STORED]) for flag in new)
    db.insert_rows("flag", ("id", "status", "measurement_id", *NewFlag._fields[:_STORED]), rows)
    covered = (
        (ids[flag.key], value, flag.sides.get(value), value in flag.held_back)
        for flag in new
        for value in flag.measurements
    )
    db.insert_rows("flag_member", ("flag_id", "measurement_id", "side", "held_back"), covered)


def delete_all(db: Db) -> None:
    db.execute("DELETE FROM flag_member")
    db.execute("DELETE FROM flag")


def delete(db: Db, flag_ids: Collection[int]) -> None:
    db.execute("DELETE FROM flag WHERE id IN :ids", ids=flag_ids)


def remove_members(db: Db, measurements: Collection[int]) -> None:
    """Take these values out of all flags. A flag that loses the one that stood for it takes its oldest instead."""
    db.execute("DELETE FROM flag_member WHERE measurement_id IN :gone", gone=measurements)
    oldest = "SELECT MIN(measurement_id) FROM flag_member WHERE flag_id = flag.id"
    sql = f"UPDATE flag SET measurement_id = ({oldest}) WHERE measurement_id IN :gone"
    db.execute(sql, gone=measurements)
