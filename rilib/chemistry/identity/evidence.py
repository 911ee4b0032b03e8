"""Weighing one label's identifiers against each other and against its name. Importing this module loads RDKit."""

import re
from dataclasses import dataclass

from rilib.chemistry.identity.labels import FILLER, Evidence, Label
from rilib.chemistry.names.derivatives import derivative_of
from rilib.chemistry.names.placeholders import is_identity
from rilib.chemistry.names.reading import isotopes_in, well_known, well_known_cas
from rilib.chemistry.names.stereo import enantiomer_descriptors
from rilib.chemistry.structures.cas import parse_cas
from rilib.chemistry.structures.molecules import Structure, inchikey_of, mass_of, read_structure, tautomers
from rilib.chemistry.structures.trusted import Entry, Records, by_cas, by_inchikey, by_name

_FACTS = ("inchi", "inchikey", "smiles", "formula", "exact_mass")


@dataclass(frozen=True)
class _Claim:
    """What one identifier says that the compound is."""

    by: str
    structure: Structure
    given: bool  # drawn by the source; the dictionary's stereochemistry is less sure


def weigh(label: Label, spellings: list[str], records: Records) -> Evidence:
    """`records` holds the dictionary's records for the label's spellings, CAS numbers and InChIKey."""
    evidence = Evidence()
    evidence.cas, faults = parse_cas(label.cas)
    evidence.faults = [("bad_cas", f"{fault} It was not used.") for fault in faults]
    claims = _drawn(label, evidence, records)
    for number in evidence.cas:
        if structure := by_cas(number, records, derivatised=bool(label.derivative)):
            claims.append(_Claim(f"CAS {number}", structure, given=False))
    evidence.nameless = not is_identity(label.name.text)
    entry = None if evidence.nameless else by_name(label.name, spellings, records)
    evidence.conflict = (
        evidence.conflict
        or _other_derivative(label)
        or _other_compound(label, evidence, claims, records)
        or (_other_structure(label, evidence, claims, entry) if claims else None)
    )
    if evidence.conflict:
        return Evidence(conflict=evidence.conflict, faults=evidence.faults)
    if claims:
        _take_claims(evidence, claims)
    if entry and _fits(entry.structure, label, evidence):
        _take_entry(evidence, entry)
    owners = {well_known_cas()[number] for number in evidence.cas if number in well_known_cas()}
    evidence.known = owners.pop() if len(owners) == 1 and label.name.key not in well_known() else None
    _fill_gaps(evidence, label)
    return evidence


def _drawn(label: Label, evidence: Evidence, records: Records) -> list[_Claim]:
    """The structures that the source gives. Notes the unreadable ones, and an InChIKey that is not theirs."""
    typed, key, claims = label.typed, label.inchikey, []
    for kind, text in label.drawings.items():
        if " " not in text and (structure := read_structure(text, derivatised=bool(label.derivative))):
            claims.append(_Claim(f"the {kind}", structure, given=True))
            evidence.aliases += filter(None, [inchikey_of(text)])
        else:
            evidence.faults.append(("bad_structure", f"The {kind} {text[:60]} cannot be read, and was not used."))
    if not key:
        if typed.inchikey and not FILLER.fullmatch(typed.inchikey):
            evidence.faults.append(("bad_structure", f"{typed.inchikey} is not an InChIKey, and was not used."))
        return claims
    record = by_inchikey(key, records)
    if record and (structure := read_structure(record.inchi, derivatised=bool(label.derivative))):
        claims.append(_Claim(f"InChIKey {key}", structure, given=not claims))
    elif not claims:
        evidence.keys, evidence.facts = [key], {"inchikey": key}
    elif not label.derivative:
        drawn = claims[0].structure
        if key[:14] not in {each[:14] for each in [*evidence.aliases, drawn.inchikey, *drawn.skeletons]}:
            evidence.conflict = f"InChIKey {key} is not the key of {claims[0].by} ({drawn.inchikey})"
    evidence.aliases.append(key)
    return claims


def _other_derivative(label: Label) -> str | None:
    named, column = label.name.derivative, label.typed.derivative and derivative_of(label.typed.derivative)
    if named and column and not (_allows(named, column) or _allows(column, named)):
        return f"the name says {named}, but the derivative is given as {column}"
    return None


def _allows(derivative: str, other: str) -> bool:
    """An unknown count agrees with any."""
    return bool(re.fullmatch(re.escape(derivative).replace(r"n\ ", r"\w+ "), other))


def _other_compound(label: Label, evidence: Evidence, claims: list[_Claim], records: Records) -> str | None:
    """A well-known name with the CAS number or the very structure of another well-known compound."""
    if label.name.key not in well_known():
        return None
    numbers = {f"CAS {number}": number for number in evidence.cas}
    for claim in claims:
        if claim.given and claim.structure.shape and (record := by_inchikey(claim.structure.inchikey, records)):
            numbers[claim.by] = record.cas
    owners = {by: well_known_cas()[number] for by, number in numbers.items() if number in well_known_cas()}
    if not owners or label.name.key in owners.values():
        return None
    by, owner = next(iter(owners.items()))
    return f"{by} is that of {well_known()[owner].name}"


def _other_structure(label: Label, evidence: Evidence, claims: list[_Claim], entry: Entry | None) -> str | None:
    first, *others = claims
    for other in others:
        if _differ(first.structure, other.structure, stereo=first.given and other.given):
            return (
                f"{first.by} and {other.by} are different compounds ({_told_apart(first.structure, other.structure)})"
            )
    if entry and entry.sure and _differ(first.structure, entry.structure, stereo=False):
        return f"{first.by} is not that of this name ({_told_apart(first.structure, entry.structure)})"
    if (known := well_known().get(label.name.key)) and not _same_carbons(known.formula, first.structure.formula):
        return f"{first.by} is not that of this name ({first.structure.formula} against {known.formula})"
    named = re.match(r"\(\d*([EZ])\)-", label.name.text)
    if named and first.given and first.structure.geometry not in ("", named[1]):
        return f"the name says ({named[1]}), but {first.by} is ({first.structure.geometry})"
    if not evidence.nameless and bool(isotopes_in(label.name)) != ("/i" in first.structure.inchi):
        return f"the name and {first.by} do not agree on whether it is isotopically labelled"
    if not _formula_fits(first.structure, label):
        return f"{first.by} is {first.structure.formula}, but the formula is given as {label.typed.formula}"
    return None


def _differ(one: Structure, other: Structure, *, stereo: bool) -> bool:
    if set(one.skeletons).isdisjoint(other.skeletons):
        return not tautomers(one, other)
    return stereo and len({one.shape, other.shape} - {None}) > 1 and one.skeletons == other.skeletons


def _told_apart(one: Structure, other: Structure) -> str:
    same_formula = one.formula == other.formula
    return f"{one.inchikey} against {other.inchikey}" if same_formula else f"{one.formula} against {other.formula}"


def _formula_fits(structure: Structure, label: Label) -> bool:
    formula = label.typed.formula or ""
    of_parent = not (label.derivative or "Si" in formula or isotopes_in(label.name))
    return not of_parent or _same_carbons(formula, structure.formula)


def _same_carbons(one: str, other: str) -> bool:
    """Only the carbons count, since a formula may be that of a salt, a hydrate or an ion."""
    return len({found[1] for formula in (one, other) if (found := re.match(r"C(\d+)", formula))}) < 2


def _fits(structure: Structure, label: Label, evidence: Evidence) -> bool:
    """Whether a structure that was found by name agrees with all else that is known."""
    stated = evidence.skeletons or [key[:14] for key in evidence.keys]
    same = not stated or not {*structure.skeletons, structure.inchikey[:14]}.isdisjoint(stated)
    return same and _formula_fits(structure, label) and bool(isotopes_in(label.name)) == ("/i" in structure.inchi)


def _take_claims(evidence: Evidence, claims: list[_Claim]) -> None:
    best = max(claims, key=lambda claim: (claim.given, bool(claim.structure.keys), bool(claim.structure.configuration)))
    structure = best.structure
    evidence.skeletons = list(structure.skeletons)
    evidence.simple, evidence.configuration = structure.simple, structure.configuration
    evidence.facts = {name: getattr(structure, name) for name in _FACTS}
    evidence.looked_up = not best.given
    if best.given:
        evidence.keys, evidence.shape = list(structure.keys), structure.shape
    else:
        evidence.hints += structure.keys


def _take_entry(evidence: Evidence, entry: Entry) -> None:
    if evidence.cas or evidence.keys:  # its own identifiers say more than its name does
        same = not evidence.cas and entry.structure.inchikey == evidence.facts.get("inchikey")
        evidence.facts |= {"cas": entry.cas} if same and entry.cas else {}
        return
    evidence.simple = entry.structure.simple
    evidence.hints += [*entry.structure.keys, *filter(None, [entry.cas])]
    if not evidence.facts:
        evidence.facts = {name: getattr(entry.structure, name) for name in _FACTS} | {"cas": entry.cas}
        evidence.looked_up = True
        evidence.skeletons = list(entry.structure.skeletons) if entry.sure else []


def _fill_gaps(evidence: Evidence, label: Label) -> None:
    """A formula, and a well-known compound's CAS number, can be had without a structure."""
    known = well_known().get(evidence.known or label.name.key)
    if (
        known
        and known.cas
        and not (
            evidence.facts.get("cas") or evidence.configuration or enantiomer_descriptors(label.name.configuration)
        )
    ):
        evidence.facts["cas"] = known.cas[0]
    formula = known.formula if known else "" if label.derivative else (label.typed.formula or "").replace(" ", "")
    if "formula" not in evidence.facts and (mass := mass_of(formula)):
        evidence.facts |= {"formula": formula, "exact_mass": mass}
