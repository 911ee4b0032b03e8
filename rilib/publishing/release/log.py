"""The decisions as a release shows them: only what concerns its own records, and with nobody's name."""

import json
from collections.abc import Callable, Collection
from dataclasses import asdict, replace

from rilib.chemistry.identity.compounds import derive
from rilib.compounds.labels import stored_labels
from rilib.curation.decisions.selection import in_words
from rilib.publishing.release.redaction import WITHHELD, mentions
from rilib.store import decisions
from rilib.store.db import Db
from rilib.store.decisions import Decision
from rilib.store.evidence import EVIDENCE

_TABLES = {"measurements": "measurement", "ladders": "ladder"}


def keep_merges(db: Db) -> None:
    """Once hidden values are gone, and before their labels go: let each merge name labels that will stay."""
    if not (merges := decisions.in_force(db, "merge")):
        return
    labels, staying = stored_labels(db), set(db.column("SELECT DISTINCT label_id FROM measurement"))
    unmerged = derive(labels).analyte_of
    in_use = {(each.name.key, each.name.hand): each.id for each in labels if not each.withdrawn}
    group = {
        each.id: unmerged[in_use.get((each.name.key, each.name.hand), each.id) if each.withdrawn else each.id][1]
        for each in labels
    }
    stand_in = {group[label]: label for label in sorted(staying, reverse=True)}
    joined: dict[int, int] = {}

    def root(label: int) -> int:
        found = group[label]
        while found in joined:
            found = joined[found]
        return found

    for merge in merges:
        ends = [merge.target_id or 0, merge.details["into"]]
        goes, stays = (label if label in staying else stand_in.get(root(label)) for label in ends)
        if goes and stays and goes != stays:
            sql = "UPDATE decision SET target_id = :goes, details = :details WHERE id = :id"
            db.execute(sql, id=merge.id, goes=goes, details=json.dumps({"into": stays}))
        else:
            db.execute("DELETE FROM decision WHERE id = :id", id=merge.id)
        old, new = map(root, ends)
        if old != new:
            joined[old] = new
            if heir := stays or goes:
                stand_in[new] = heir


def rewrite(db: Db, redact: Callable[[str], str], secrets: Collection[str], *, reword: bool) -> None:
    """After the refit. A reason is withheld whole if it was also about hidden records, or names one of `secrets`.

    With `reword`, descriptions are made anew: they quote names and numbers that hidden values had a part in.
    """
    every = decisions.every(db)
    reasons = "\n".join(each.reason for each in every).casefold()
    secret = mentions(name for name in secrets if name.casefold().split()[0] in reasons)
    kept: dict[int | None, Decision] = {}
    for was in every:
        if was.action == "undo":
            undone = kept.get(was.target_id) if was.target_kind == "decision" else None
            now = undone and replace(was, description=f"Undid decision {undone.id}: {undone.description}")
            now = now or (was if was.target_kind == "import" and _exists(db, "import", was.target_id) else None)
            partial = bool(undone and undone.reason == WITHHELD)
        else:
            now = _narrowed(db, was)
            partial = bool(now and any(now.details.get(key) != was.details.get(key) for key in _TABLES))
            now = now and replace(now, description=_described(db, now) if reword else now.description)
        if now:
            reason = WITHHELD if partial or secret.search(was.reason) else redact(was.reason)
            kept[now.id] = replace(now, decided_by=None, description=redact(now.description), reason=reason)
    db.execute("DELETE FROM decision")
    for decision in kept.values():
        row = asdict(decision) | {"details": json.dumps(decision.details)}
        if not row.pop("undone") and decision.action == "accept":
            db.execute("UPDATE flag SET status = 'accepted' WHERE id = :id", id=decision.target_id)
        decisions.seal(db, "decision", digest := decisions.digest_of(row))
        db.insert("decision", **row, digest=digest)


def _narrowed(db: Db, decision: Decision) -> Decision | None:
    """The decision about only those of its records that are left; None if none is."""
    details = dict(decision.details)
    for key in details.keys() & _TABLES:
        left = set(db.column(f"SELECT id FROM {_TABLES[key]} WHERE id IN :ids", ids=details[key]))
        if not left:
            return None
        if "labels" in details:
            details["labels"] = [one for one, of in zip(details["labels"], details[key], strict=True) if of in left]
        details[key] = [each for each in details[key] if each in left]
    if "markers" in details:
        details["markers"] = [each for each in details["markers"] if _exists(db, "marker", each["id"])]
    if decision.action == "accept":
        return _of_present_flag(db, replace(decision, details=details))
    about = {"source": [decision.target_id], "compound": [decision.target_id, details.get("into")]}
    table = "label" if decision.target_kind == "compound" else "source"
    present = all(_exists(db, table, each) for each in about.get(decision.target_kind, []))
    return replace(decision, details=details) if present else None


def _of_present_flag(db: Db, accept: Decision) -> Decision | None:
    """The refit may raise the accepted flag under another key, or not at all."""
    flag = db.row(
        """SELECT id, key FROM flag f WHERE key = :key OR (rule = :rule AND measurement_id IN :ids AND NOT EXISTS
           (SELECT 1 FROM flag_member WHERE flag_id = f.id AND measurement_id NOT IN :ids)) ORDER BY key <> :key""",
        key=accept.details["flag"],
        rule=accept.details["flag"].split()[0],
        ids=accept.details["measurements"],
    )
    return replace(accept, target_id=flag["id"], details=accept.details | {"flag": flag["key"]}) if flag else None


def _described(db: Db, decision: Decision) -> str:
    details = decision.details
    if decision.action == "accept":
        return f"Accepted flag {decision.target_id}: {_field(db, 'flag', 'message', decision.target_id)}"
    if decision.action == "merge":
        return "Merged {} into {}".format(
            *(_field(db, "label", "name", n) for n in (decision.target_id, details["into"]))
        )
    if "ladders" in details:
        change = decision.description.rpartition(" in ")[0]
        return f"{change} in ladder{'s' * (len(details['ladders']) > 1)} {', '.join(map(str, details['ladders']))}"
    if "measurements" not in details:
        return decision.description
    rows = db.rows(f"SELECT * FROM ({EVIDENCE}) e WHERE measurement_id IN :ids", ids=details["measurements"])
    sources = {row["source"] for row in rows}
    values = in_words(rows, f"from {min(sources)}" if len(sources) == 1 else "")
    if "labels" in details:
        return f"Renamed {values} to {_field(db, 'label', 'name', details['labels'][0])}"
    if "phase_id" in details:
        return f"Moved {values} to {_field(db, 'phase', 'name', details['phase_id'])}"
    return f"Excluded {values}"


def _exists(db: Db, table: str, record_id: int | None) -> bool:
    return bool(db.value(f"SELECT 1 FROM {table} WHERE id = :id", id=record_id))


def _field(db: Db, table: str, column: str, record_id: int | None) -> str:
    return str(db.value(f"SELECT {column} FROM {table} WHERE id = :id", id=record_id) or WITHHELD)
