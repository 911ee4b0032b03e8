"""Joining the sources of an older format whose names differ only in punctuation or spaces."""

from rilib.model.records import Source
from rilib.store import named, records, seals, settings
from rilib.store.db import Db
from rilib.store.digests import import_digest

_OF_AN_IMPORT = ("measurement", "run", "ladder")


def join_twins(db: Db) -> list[tuple[str, str]]:
    """Give each twin's values to the oldest source of that name. Returns the names: that of the twin, and that kept."""
    oldest: dict[str, Source] = {}
    joined = []
    for each in records.every(db, Source):
        key = named.source_key(each.name)
        if (kept := oldest.setdefault(key, each)) is not each:
            _move_values(db, each.id, kept.id)
            described = {name: getattr(kept, name) or getattr(each, name) for name in ("citation", "doi", "licence")}
            oldest[key] = named.update(db, kept, described | {"private": bool(kept.private or each.private)})
            db.execute("DELETE FROM source WHERE id = :id", id=each.id)
            if settings.get(db, "lab") == each.name:
                settings.put(db, "lab", kept.name)
            joined.append((each.name, kept.name))
    return joined


def _move_values(db: Db, twin: int, kept: int) -> None:
    """An import's checksum covers its values' source. It is renewed if it was right, so that no edit is hidden."""
    ids = " UNION ".join(f"SELECT import_id FROM {table} WHERE source_id = :twin" for table in _OF_AN_IMPORT)
    stored = dict(db.execute(f"SELECT id, digest FROM import WHERE id IN ({ids})", twin=twin).fetchall())
    intact = [number for number, digest in stored.items() if digest == import_digest(db, number)]
    for table in (*_OF_AN_IMPORT, "label"):
        db.execute(f"UPDATE {table} SET source_id = :kept WHERE source_id = :twin", kept=kept, twin=twin)
    for number in intact:
        digest = import_digest(db, number)
        db.execute("UPDATE import SET digest = :digest WHERE id = :id", digest=digest, id=number)
        seals.exchange(db, "import", stored[number], digest)
