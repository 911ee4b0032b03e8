"""`show` and `separate`: what the library knows of one compound, and which phase separates two best."""

from rilib.chemistry.identity.compounds import Compound
from rilib.model.errors import Finding, InputError
from rilib.model.message import command
from rilib.model.report import Report, Row
from rilib.store import consensus_rows, measurements, settings
from rilib.store.analytes import of_compound
from rilib.store.compounds import one_compound
from rilib.store.consensus_rows import ConsensusRow
from rilib.store.db import Db
from rilib.store.dossier import flags_on, synonyms_of
from rilib.store.effects import log_rows
from rilib.store.history import history

_IDENTIFIERS = ("name", "cas", "formula", "exact_mass", "inchikey", "inchi", "smiles")


def show(db: Db, text: str) -> Report:
    """A row per measurement; the summary has the identifiers, consensus values, flags and decisions."""
    return dossier(db, one_compound(db, text))


def dossier(db: Db, compound: Compound) -> Report:
    """On achiral phases this takes in the compound's mirror image, whose consensus it shares."""
    analytes = of_compound(db, compound.id)
    values = measurements.of_analytes(db, analytes)
    flags = flags_on(db, [value.measurement_id for value in values])
    identifiers = {name: getattr(compound, name) for name in _IDENTIFIERS}
    summary = {
        "compound_id": compound.id,
        **identifiers,
        "structure_from": compound.inchikey and ("the offline dictionary" if compound.looked_up else "a source"),
        "synonyms": sorted(set(synonyms_of(db, compound.id)) - set(identifiers.values())),
        "consensus": [each._asdict() for each in consensus_rows.of_analytes(db, analytes)],
        "flags": [{"flag_id": f.id, "rule": f.rule, "status": f.status, "message": f.message} for f in flags],
        "decisions": log_rows(db, history(db, values)),
    }
    return Report(summary, [value._asdict() for value in values if value.status != "withdrawn"], settings.staleness(db))


def separate(db: Db, first: str, second: str) -> Report:
    """A row for each phase family that has both, best first. `separation` over 1: their windows do not meet."""
    compounds = [one_compound(db, text) for text in (first, second)]
    if compounds[0].id == compounds[1].id:
        raise InputError(f'"{first}" and "{second}" are one compound: {compounds[0].name}.')
    ones, others = (consensus_rows.of_analytes(db, of_compound(db, each.id)) for each in compounds)
    rows = [_separation(one, other) for one in ones for other in others if one.conditions == other.conditions]
    rows.sort(key=lambda row: -row["separation"])
    findings = settings.staleness(db)
    if not rows:
        see = command("show") + " tells which phases each one has."
        findings.append(Finding("info", "no_common_phase", "The library has no phase with a value for both. " + see))
    return Report({"best": rows[0]["phase_family"] if rows else None}, rows, findings)


def _separation(one: ConsensusRow, other: ConsensusRow) -> Row:
    difference = other.ri - one.ri
    separation = round(abs(difference) / (one.tolerance + other.tolerance), 2)
    return {
        **one.conditions.as_row(),
        "name": one.name,
        "ri": one.ri,
        "tolerance": one.tolerance,
        "name_2": other.name,
        "ri_2": other.ri,
        "tolerance_2": other.tolerance,
        "difference": round(difference, 2),
        "separation": separation,
        "told_apart": separation > 1,
    }
