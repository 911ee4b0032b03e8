"""`properties`: the kinds of property that compounds have, and which of them go into releases."""

from collections import Counter

from rilib.compounds.statements import property_key
from rilib.model.decisions import SettingChange
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.model.report import Report
from rilib.store import decisions, settings, statements
from rilib.store.db import Db

_SETTING = "public_properties"


def public_kinds(db: Db) -> list[str]:
    return [kind for kind, public in settings.get(db, _SETTING, {}).items() if public]


def properties(db: Db, name: str | None, private: bool | None, reason: str) -> Report:
    """A row for each kind of property, or for the one that is named, after making it public or private."""
    counts = Counter(each.key for each in statements.every(db) if each.kind == "property" and each.text)
    kinds = sorted({*counts, *public_kinds(db)})
    if name is not None:
        if (kind := property_key(name)) not in kinds:
            see = advice(" ", command("properties"), " lists them.")
            raise NotFoundError(f'No compound has a property "{name}".' + see, code="unknown_property")
        kinds = [kind]
        if private is not None and private == (kind in public_kinds(db)):
            description = f"Made the property {kind} {'private' if private else 'public'}"
            decisions.record(db, SettingChange(_SETTING, {kind: not private}), description, reason)
            settings.update(db, _SETTING, {kind: not private})
    elif private is not None:
        raise InputError("Name the property, such as odour.")
    public = public_kinds(db)
    return Report(rows=[{"property": each, "compounds": counts[each], "private": each not in public} for each in kinds])
