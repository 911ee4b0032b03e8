"""A compound's names, identifiers and properties, each with where it came from."""

from collections.abc import Callable, Iterator, Sequence

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.describing import STRUCTURE_FACTS, RulingRow
from rilib.chemistry.identity.labels import Label
from rilib.model.decisions import Topic
from rilib.model.report import Report, Row
from rilib.store import labels, statements
from rilib.store.db import Db
from rilib.store.dossier import names_of

DICTIONARY = "the offline dictionary"
_CURATOR = "a curator"


def properties(stated: Sequence[RulingRow]) -> dict[str, str]:
    return {each.key: each.text for each in stated if each.kind == "property" and each.text}


def structure_from(compound: Compound, stated: Sequence[RulingRow]) -> str | None:
    if not (compound.inchikey or compound.smiles):
        return None
    if any(each.kind == "structure" for each in stated):
        return _CURATOR
    return DICTIONARY if compound.looked_up else "a source"


def origins(db: Db, compound: Compound) -> Report:
    """A row for each name, identifier and property. One that a curator has removed has no value."""
    stated = statements.of_compound(db, compound.id)
    summary = {
        "compound_id": compound.id,
        **{name: getattr(compound, name) for name in ("name", "cas", *STRUCTURE_FACTS)},
        "synonyms": sorted(set(names_of(db, compound.id)) - {compound.name}),
        "properties": properties(stated),
    }
    return Report(summary, list(_rows(db, compound, summary["synonyms"], stated)))


def _rows(db: Db, compound: Compound, synonyms: Sequence[str], stated: Sequence[RulingRow]) -> Iterator[Row]:
    own = [label for label in labels.of_compounds(db, [compound.id]) if not label.withdrawn]
    sources = statements.sources_of(db, [label.id for label in own])
    decided = {(each.kind, each.key): each.decision_id for each in stated if each.text or each.kind != "name"}

    def row(field: str, value: object, topic: Topic, gives: Callable[[Label], bool], otherwise: str) -> Row:
        givers = {source for label in own if gives(label) for source in sources.get(label.id, [_CURATOR])}
        origin = _CURATOR if topic in decided else "; ".join(sorted(givers)) or otherwise
        return {"field": field, "value": value, "from": origin, "decision_id": decided.get(topic)}

    def has_name(text: str) -> Callable[[Label], bool]:
        return lambda label: text in (label.name.text, *map(str.strip, (label.typed.synonyms or "").splitlines()))

    def has_structure(label: Label) -> bool:
        facts = label.evidence.facts
        same = facts.get("smiles") == compound.smiles and facts.get("formula") == compound.formula
        return same and not compound.looked_up and bool(label.structures or label.inchikey or label.typed.formula)

    yield row("name", compound.name, ("name", ""), has_name(compound.name), "rilib's rules for names")
    if compound.cas or ("cas", "") in decided:
        yield row("cas", compound.cas, ("cas", ""), lambda label: compound.cas in label.evidence.cas, DICTIONARY)
    for field in ("formula", "smiles", "inchi", "inchikey"):
        if (value := getattr(compound, field)) or (field == "smiles" and ("structure", "") in decided):
            yield row(field, value, ("structure", ""), has_structure, DICTIONARY)
    for text in synonyms:
        yield row("synonym", text, ("synonym", text.casefold()), has_name(text), DICTIONARY)
    for key, text in properties(stated).items():
        yield row(key, text, ("property", key), lambda _: False, _CURATOR)
