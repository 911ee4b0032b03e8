"""`show` and `separate`: what the library knows of one compound, and which phase separates two best."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import product

from rilib.chemistry.identity.deriving import Compound
from rilib.compounds.statements import properties, structure_from
from rilib.identify.cautions import assumed_windows, cautions, disputed, flagged, grades_explained, samples_giving_way
from rilib.identify.expected_times import with_times
from rilib.model.conditions import Conditions
from rilib.model.doubts import described
from rilib.model.errors import Finding, InputError
from rilib.model.message import command, parameter
from rilib.model.options import PathLike
from rilib.model.record_types import Method
from rilib.model.report import Report, Row
from rilib.model.requests import SeparateRequest, ShowRequest
from rilib.store import candidates, measurements, methods, records, settings
from rilib.store.candidates import Candidate, held_conditions
from rilib.store.comparison import comparison_for, comparison_under
from rilib.store.compounds import names_of, one_compound, statements_about, synonyms_of
from rilib.store.consensus import estimates_from_structure, statistics_of
from rilib.store.db import Db
from rilib.store.decision_effects import decisions_about, log_rows
from rilib.store.flags import flags_on, held_back
from rilib.store.labels import analytes_of_compound

_NO_MIDDLE = dict.fromkeys(["ri", "tolerance", "median", "mean"])
_IDENTIFIERS = ("name", "cas", "formula", "exact_mass", "inchikey", "inchi", "smiles")


def show(db: Db, request: ShowRequest) -> Report:
    """A row per measurement; the summary has the identifiers, consensus values, methods, flags and decisions.

    Where a lab's own value or a dispute makes what other commands use differ from the consensus, `answers` has that.
    """
    return dossier(db, one_compound(db, request.compound), request.method, request.ladder)


def dossier(db: Db, compound: Compound, method: str | None = None, ladder: int | PathLike | None = None) -> Report:
    """What `show` reports of a compound. On achiral phases that includes its enantiomer, whose consensus it shares."""
    analytes = analytes_of_compound(db, compound.id)
    values = measurements.of_analytes(db, analytes)
    if db.is_format_0001:  # its consensus is of all temperatures together
        values = [value._replace(temperature_c=None) for value in values]
    answers = list(candidates.as_rows(db, candidates.of_analytes(db, analytes)))
    consensus = consensus_rows(db, analytes)
    by_method, of_ladder = _by_method(db, analytes, method, ladder)
    findings = described(of_ladder)
    flags = flags_on(db, [value.measurement_id for value in values])
    identifiers = {name: getattr(compound, name) for name in _IDENTIFIERS}
    stated = statements_about(db, compound.id)
    overruled = any(each.kind in ("cas", "structure") for each in stated)  # the sources' identifiers are then in doubt
    synonyms = (names_of if overruled else synonyms_of)(db, compound.id)
    summary = {
        "compound_id": compound.id,
        **identifiers,
        "structure_from": structure_from(compound, stated),
        "synonyms": sorted(set(synonyms) - set(identifiers.values())),
        "properties": properties(stated),
        "answers": answers if any(row["basis"] for row in answers) else [],
        "consensus": consensus,
        "grades": grades_explained(consensus),
        "methods": by_method,
        "windows": assumed_windows([*consensus, *by_method]),
        "estimated_from_structure": _estimated_ranges(db, analytes),
        "flags": [{"flag_id": f.id, "rule": f.rule, "status": f.status, "message": f.message} for f in flags],
        "decisions": log_rows(db, decisions_about(db, values, compound)),
    }
    held = held_back(db, analytes)
    findings = settings.staleness(db) + flagged(answers) + disputed(answers) + _held_back(held) + findings
    findings += samples_giving_way(len(measurements.giving_way(db, analytes)))
    rows = [value._asdict() | {"held_back": value.measurement_id in held or None} for value in values]
    return Report(summary, [row for row in rows if row["status"] != "withdrawn"], findings)


def consensus_rows(db: Db, analytes: list[int]) -> list[Row]:
    """The statistics of all sources' values. Where those are disputed, there is no one RI."""
    return [
        each._asdict() | {"disputed": bool(each.disputed)} | (_NO_MIDDLE if each.disputed else {})
        for each in statistics_of(db, analytes)
    ]


def _estimated_ranges(db: Db, analytes: Collection[int]) -> list[Row]:
    """Where the structure says that the compound would elute, on the phases on which it has no value.

    Each estimate is only a range, since its middle could pass for a measured value.
    """
    return [
        {
            "name": each.name,
            **each.conditions.as_row(),
            "low": each.low,
            "high": each.high,
            "basis": f"structure and RI on {each.helped_by}" if each.helped_by else "structure",
            "most_alike": each.alike,
        }
        for each in estimates_from_structure(db, analytes)
    ]


def _held_back(flag_of_value: dict[int, int]) -> list[Finding]:
    numbers = ", ".join(map(str, sorted(set(flag_of_value.values()))))
    message = (
        f"Held back as grossly shifted, until a curator accepts flag {numbers}: {len(flag_of_value):,} of its values."
    )
    return [Finding("info", "held_back", message)] if flag_of_value else []


def _by_method(
    db: Db, analytes: Sequence[int], name: str | None, ladder: int | PathLike | None
) -> tuple[list[Row], list[Finding]]:
    """Where and when the analytes are expected: under the method named, or else under each that has measured them."""
    values = methods.values_by_method(db, analytes)
    used = records.by_id(db, Method, {each.method_id for each in values})
    if name:
        method = records.find_by_name(db, Method, name)
        used, values = {method.id: method}, [each for each in values if each.method_id == method.id]
        if not values:
            return _borrowed(db, analytes, method, ladder)
    if ladder is not None and len(used) != 1:
        raise InputError("A ladder holds for one method. Name it with " + parameter("method") + ".")
    rows, findings = [], []
    for each in values:
        timed, notes = with_times(
            db, [each._asdict() | {"ri_from": "method"}], used[each.method_id], each.source_id, each.scale, ladder
        )
        rows += timed
        findings += notes if name or ladder is not None else []
    return rows, findings


def _borrowed(
    db: Db, analytes: Sequence[int], method: Method, ladder: int | PathLike | None
) -> tuple[list[Row], list[Finding]]:
    """Where and when the analytes are expected under a method that has not measured them."""
    scale = next(iter(methods.scales_of(db, method.id)), None)
    comparison, findings = comparison_for(db, None, scale, method=method.name)
    rows = [row | comparison.whose() for row in candidates.as_rows(db, candidates.among(db, comparison, analytes))]
    if not rows:
        return [], [Finding("info", "no_value", f'The library has no value of it that holds for "{method.name}".')]
    rows, notes = with_times(db, rows, method, comparison.source_id, comparison.conditions.scale, ladder)
    return rows, findings + notes + cautions(comparison, rows)


def separate(db: Db, request: SeparateRequest) -> Report:
    """A row for each phase family that has both compounds, best first.

    Where `separation` is over 1, their windows do not meet.
    """
    compounds = [one_compound(db, text) for text in (request.first, request.second)]
    if compounds[0].id == compounds[1].id:
        raise InputError(f'"{request.first}" and "{request.second}" are one compound: {compounds[0].name}.')
    ones, others = (analytes_of_compound(db, each.id) for each in compounds)
    tables, findings = [], settings.staleness(db)
    for conditions in dict.fromkeys(each._replace(temperature_c=None) for each in held_conditions(db, ones + others)):
        comparison = comparison_under(db, conditions)
        pairs = product(candidates.among(db, comparison, ones), candidates.among(db, comparison, others))
        tables += _separations(conditions, [pair for pair in pairs if pair[0].temperature_c == pair[1].temperature_c])
    tables.sort(key=lambda table: -table[0]["separation"])
    rows = [row for table in tables for row in table]
    if not rows:
        see = command("show") + " tells which phases each one has."
        findings.append(Finding("info", "no_common_phase", "The library has no phase with a value for both. " + see))
    return Report({"best": rows[0]["phase_family"] if rows else None}, rows, findings)


def _separations(conditions: Conditions, pairs: list[tuple[Candidate, Candidate]]) -> list[list[Row]]:
    """The rows for each two analytes at each temperature. Disputed ones have several, and the worst comes first."""
    tables = defaultdict(list)
    for one, other in pairs:
        if conditions.phase_family in (one.phase_family, other.phase_family):  # else the class has its own row
            row = conditions._replace(temperature_c=one.temperature_c).as_row() | _separation(one, other)
            tables[one.analyte_id, other.analyte_id, one.temperature_c].append(row)
    return [sorted(table, key=lambda row: row["separation"]) for table in tables.values()]


def _separation(one: Candidate, other: Candidate) -> Row:
    difference = other.ri - one.ri
    separation = round(abs(difference) / (one.tolerance + other.tolerance), 2)
    return {
        "name": one.name,
        "ri": one.ri,
        "tolerance": one.tolerance,
        "name_2": other.name,
        "ri_2": other.ri,
        "tolerance_2": other.tolerance,
        "difference": round(difference, 2),
        "separation": separation,
        "told_apart": separation > 1,
        "basis": one.basis,
        "basis_2": other.basis,
        "disputed": one.disputed or other.disputed or None,
    }
