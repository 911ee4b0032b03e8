"""`show` and `separate`: what the library knows of one compound, and where two part best."""

from rilib.chemistry.identity.compounds import Compound
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report
from rilib.store import measurements, settings
from rilib.store.compounds import one_compound
from rilib.store.db import Db
from rilib.store.history import history

_IDENTIFIERS = ("name", "cas", "formula", "exact_mass", "inchikey", "inchi", "smiles")
_CONSENSUS = """
SELECT c.name, k.* FROM consensus k JOIN candidate c USING (analyte_id, phase_family, scale, regime)
WHERE k.analyte_id IN :analytes ORDER BY c.name, k.n_sources DESC, k.phase_family, k.scale, k.regime"""


def show(db: Db, text: str) -> Report:
    """A row per measurement; the summary has the identifiers, consensus values, flags and decisions."""
    return dossier(db, one_compound(db, text))


def dossier(db: Db, compound: Compound) -> Report:
    """On achiral phases this takes in the compound's mirror image, whose consensus it shares."""
    analytes = _analytes(db, compound)
    evidence = measurements.of_analytes(db, analytes)
    flags = db.rows(
        "SELECT f.id AS flag_id, f.rule, f.status, f.message FROM flag f WHERE f.id IN "
        "(SELECT flag_id FROM flag_member WHERE measurement_id IN :ids) ORDER BY f.score DESC, f.id",
        ids=[each.measurement_id for each in evidence],
    )
    synonyms = db.column("SELECT text FROM synonym WHERE compound_id = :id", id=compound.id)
    summary = {"compound_id": compound.id} | {key: getattr(compound, key) for key in _IDENTIFIERS}
    summary |= {
        "structure_from": compound.inchikey and ("the offline dictionary" if compound.looked_up else "a source"),
        "synonyms": sorted(set(synonyms) - set(summary.values())),
        "consensus": db.rows(_CONSENSUS, analytes=analytes),
        "flags": flags,
        "decisions": [decision.as_row() for decision in history(db, evidence)],
    }
    return Report(summary, [each._asdict() for each in evidence if each.status != "withdrawn"], settings.staleness(db))


def separate(db: Db, first: str, second: str) -> Report:
    """A row for each phase family that has both, best first. `separation` over 1: their windows do not meet."""
    compounds = [one_compound(db, text) for text in (first, second)]
    if compounds[0].id == compounds[1].id:
        raise InputError(f'"{first}" and "{second}" are one compound: {compounds[0].name}.')
    ones, others = (db.rows(_CONSENSUS, analytes=_analytes(db, compound)) for compound in compounds)
    shelf = ("phase_family", "scale", "regime")
    rows = [
        {key: one[key] for key in shelf}
        | {
            f"{key}{suffix}": each[key]
            for each, suffix in ((one, ""), (other, "_2"))
            for key in ("name", "ri", "tolerance")
        }
        | {
            "difference": round(other["ri"] - one["ri"], 2),
            "separation": round(abs(other["ri"] - one["ri"]) / (one["tolerance"] + other["tolerance"]), 2),
        }
        for one in ones
        for other in others
        if all(one[key] == other[key] for key in shelf)
    ]
    rows.sort(key=lambda row: -row["separation"])
    findings = settings.staleness(db)
    if not rows:
        message = "The library has no phase with a value for both. `rilib show` tells which phases each one has."
        findings.append(Finding("info", "no_common_phase", message))
    rows = [row | {"told_apart": row["separation"] > 1} for row in rows]
    return Report({"best": rows[0]["phase_family"] if rows else None}, rows, findings)


def _analytes(db: Db, compound: Compound) -> list[int]:
    return db.column(
        "SELECT id FROM analyte WHERE compound_id = :id UNION SELECT pool_id FROM analyte WHERE compound_id = :id",
        id=compound.id,
    )
