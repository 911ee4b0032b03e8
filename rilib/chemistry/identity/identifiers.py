"""Work out what a label's identifiers establish, and whether they contradict each other or its name.

Each InChI, SMILES, InChIKey or CAS number makes a *claim* about the structure, and the offline dictionary may have an
*entry* for the name. If they disagree, the label has a conflict and none is used. Importing this module loads RDKit.
"""

import re
from dataclasses import dataclass, replace

from rilib.chemistry.identity.describing import STRUCTURE_FACTS
from rilib.chemistry.identity.labels import FILLER, Evidence, Label
from rilib.chemistry.names.derivatives import derivative_of
from rilib.chemistry.names.isomers import enantiomer_descriptors
from rilib.chemistry.names.parsing import isotopes_in, read_name, well_known, well_known_cas
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.structures.dictionary import has_connectivity
from rilib.chemistry.structures.molecules import Structure, bonds_of, mass_of, read_structure, tautomers
from rilib.chemistry.structures.registry_numbers import connectivity, parse_cas
from rilib.chemistry.structures.trusted import (
    MAIN_NAMES,
    Entry,
    Records,
    by_cas,
    by_inchikey,
    by_name,
    common_name,
    is_isomer_of_row,
    is_named_by,
    isomer_with_key,
    row_with_structure,
    shipped_structure,
)

_QUOTED_LENGTH = 60  # characters of an unreadable structure that a message shows


@dataclass(frozen=True)
class Claim:
    """What one identifier says that the compound is."""

    by: str  # the identifier, as a message names it
    structure: Structure
    given: bool  # drawn by the source; the dictionary's stereochemistry is less sure


def evidence_of(label: Label, spellings: list[str], records: Records) -> Evidence:
    """Find what a label establishes. `records` are the dictionary's for its spellings, CAS numbers and InChIKey."""
    evidence = Evidence()
    evidence.cas, faults = parse_cas(label.cas)
    evidence.faults = [("bad_cas", f"{fault} It was not used.") for fault in faults]
    claims = _read_structures(label, evidence)
    claims += _read_inchikey(label, evidence, claims, records)
    claims += _read_cas_numbers(label, evidence, claims, records)
    evidence.nameless = not is_identity(label.name.text)
    entry = None if evidence.nameless else by_name(label.name, spellings, records)
    evidence.conflict = evidence.conflict or contradiction(label, evidence, claims, entry)
    if evidence.conflict:
        return Evidence(conflict=evidence.conflict, faults=evidence.faults)
    if entry and label.name.key in well_known():  # the name tells the isomer better than a general CAS number does
        claims = [
            each
            if each.given or is_isomer_of_row(each.structure, label.name.key)
            else replace(each, structure=entry.structure)
            for each in claims
        ]
    if claims:
        _take_claims(evidence, claims)
    if entry and _fits(entry.structure, label, evidence):
        _take_entry(evidence, entry)
    evidence.confirmed = _is_confirmed(label, evidence, entry, records)
    evidence.known = _well_known_by_cas(label, evidence)
    _fill_gaps(evidence, label)
    if label.is_unnamed and claims:
        evidence.called = common_name(claims[0].structure, evidence.cas, records)
    return evidence


def _read_structures(label: Label, evidence: Evidence) -> list[Claim]:
    """Make a claim of the source's InChI and SMILES. Their keys, or that they are unreadable, go into `evidence`."""
    claims = []
    for kind, text in label.structures.items():
        if " " not in text and (structure := read_structure(text, derivatised=bool(label.derivative))):
            claims.append(Claim(f"the {kind}", structure, given=True))
            evidence.aliases += filter(None, [structure.key_as_written])
        else:
            fault = f"The {kind} {text[:_QUOTED_LENGTH]} cannot be read, and was not used."
            evidence.faults.append(("bad_structure", fault))
    return claims


def _read_inchikey(label: Label, evidence: Evidence, drawn: list[Claim], records: Records) -> list[Claim]:
    """Make a claim of the InChIKey if its structure is known. If not, keep it, or check it against `drawn`."""
    key, typed = label.inchikey, label.typed.inchikey
    if not key:
        if typed and not FILLER.fullmatch(typed):
            evidence.faults.append(("bad_structure", f"{typed} is not an InChIKey, and was not used."))
        return []
    claims = []
    record = by_inchikey(key, records)
    structure = record and read_structure(record.inchi, derivatised=bool(label.derivative))
    if structure := structure or isomer_with_key(key, label.name.key):
        claims.append(Claim(f"InChIKey {key}", structure, given=not drawn))
    elif not drawn:
        evidence.keys, evidence.facts = [key], {"inchikey": key}
    elif not label.derivative:
        first = drawn[0]
        fitting = [*evidence.aliases, first.structure.inchikey, *first.structure.skeletons]
        if connectivity(key) not in map(connectivity, fitting):
            evidence.conflict = f"InChIKey {key} is not the key of {first.by} ({first.structure.inchikey})"
    evidence.aliases.append(key)
    return claims


def _read_cas_numbers(label: Label, evidence: Evidence, drawn: list[Claim], records: Records) -> list[Claim]:
    """Make a claim of each CAS number that the dictionary knows. One that `drawn` overrules is only noted."""
    claims = []
    for number in evidence.cas:
        if not (structure := by_cas(number, records, derivatised=bool(label.derivative))):
            continue
        if (
            number in well_known_cas()
            or not overrules(drawn, structure)
            or _is_borne_out(number, structure, label, drawn, records)
        ):
            claims.append(Claim(f"CAS {number}", structure, given=False))
        else:
            doubt = (
                f"The offline dictionary has another structure for CAS {number} ({structure.smiles}). "
                "The one that is given was used. Check both."
            )
            evidence.faults.append(("dictionary_differs", doubt))
    return claims


def _is_borne_out(number: str, structure: Structure, label: Label, drawn: list[Claim], records: Records) -> bool:
    """Whether the dictionary's record stands against the drawn structure: it has the name, and another formula."""
    return structure.formula != drawn[0].structure.formula and is_named_by(number, label.name, records)


def _fits(structure: Structure, label: Label, evidence: Evidence) -> bool:
    """Whether a structure that was found by name agrees with all else that is known."""
    stated = evidence.skeletons or [connectivity(key) for key in evidence.keys if not label.derivative]
    if stated and _connectivities(structure).isdisjoint(stated):
        return False
    return formula_fits(structure, label) and isotopes_fit(structure, label)


def _connectivities(structure: Structure) -> set[str]:
    return {*structure.skeletons, connectivity(structure.inchikey)}


def _is_confirmed(label: Label, evidence: Evidence, entry: Entry | None, records: Records) -> bool:
    """Whether the dictionary has the label's name for the very structure or CAS number that the source gives."""
    if entry and (entry.cas in evidence.cas or not set(entry.structure.keys).isdisjoint(evidence.keys)):
        return True
    named = (record for number in evidence.cas for record in records.get(number, ()) if record.cas == number)
    return any(read_name(text).key == label.name.key for record in named for text in record.names[:MAIN_NAMES])


def _take_claims(evidence: Evidence, claims: list[Claim]) -> None:
    """Keep the most telling claim: the source's own structure first, then a specific isomer, then an enantiomer."""
    best = max(claims, key=lambda claim: (claim.given, bool(claim.structure.keys), bool(claim.structure.configuration)))
    structure = best.structure
    evidence.skeletons = list(structure.skeletons)
    evidence.simple, evidence.configuration = structure.simple, structure.configuration
    evidence.facts = {name: getattr(structure, name) for name in STRUCTURE_FACTS}
    evidence.looked_up = not best.given
    if best.given:
        evidence.keys, evidence.shape = list(structure.keys), structure.shape
    else:
        evidence.hints += structure.keys


def _take_entry(evidence: Evidence, entry: Entry) -> None:
    """Fill in what the label's own identifiers leave open from the dictionary's entry for its name.

    An InChIKey that stands alone and is not of this structure is a derivative's own, and says nothing of the compound.
    """
    bare_keys = [] if evidence.skeletons else evidence.keys
    if bare_keys and _connectivities(entry.structure).isdisjoint(map(connectivity, bare_keys)):
        evidence.facts = {}
    elif evidence.has_identifiers:
        if entry.cas and not evidence.cas and entry.structure.inchikey == evidence.facts.get("inchikey"):
            evidence.facts["cas"] = entry.cas
        return
    evidence.simple = entry.structure.simple
    evidence.hints += [*entry.structure.keys, *filter(None, [entry.cas])]
    if not evidence.facts:
        evidence.facts = {name: getattr(entry.structure, name) for name in STRUCTURE_FACTS} | {"cas": entry.cas}
        evidence.looked_up = True
        evidence.skeletons = list(entry.structure.skeletons) if entry.sure else []


def _well_known_by_cas(label: Label, evidence: Evidence) -> str | None:
    """Find the one well-known compound that the label's CAS numbers mean, unless its name is itself well known."""
    keys = {well_known_cas()[number] for number in evidence.cas if number in well_known_cas()}
    return keys.pop() if len(keys) == 1 and label.name.key not in well_known() else None


def _fill_gaps(evidence: Evidence, label: Label) -> None:
    """Add the formula and a well-known compound's CAS number where no structure has given them."""
    known = well_known().get(evidence.known or label.name.key)
    is_enantiomer = evidence.configuration or enantiomer_descriptors(label.name.configuration)
    if known and known.cas and not evidence.facts.get("cas") and not is_enantiomer:
        evidence.facts["cas"] = known.cas[0]
    if known:
        formula = known.formula
    elif label.typed.formula and not label.derivative:  # beside a derivative, it may not be the compound's own
        formula = label.typed.formula.replace(" ", "")
    else:
        return
    if "formula" not in evidence.facts and (mass := mass_of(formula)):
        evidence.facts |= {"formula": formula, "exact_mass": mass}


def contradiction(label: Label, evidence: Evidence, claims: list[Claim], entry: Entry | None) -> str | None:
    """Describe the first contradiction in a label, if any. `entry` is what the dictionary has under its name."""
    found = _other_derivative(label) or _other_compound(label, evidence, claims)
    if found or not claims:
        return found
    return _differing_claims(claims) or _other_than_named(label, evidence, claims[0], entry)


def overrules(claims: list[Claim], looked_up: Structure) -> bool:
    """Whether the source's own structure shows a record of the dictionary to be wrong.

    It does unless the dictionary knows that structure too, as another compound: then the source has mixed up the two.
    """
    drawn = next((claim.structure for claim in claims if claim.given), None)
    return bool(drawn and _differ(drawn, looked_up, stereo=False) and not has_connectivity(drawn.inchikey))


def formula_fits(structure: Structure, label: Label) -> bool:
    """Whether the typed formula fits the structure. That of a derivative or an isotopologue is not compared."""
    formula = label.typed.formula or ""
    if label.derivative or "Si" in formula or isotopes_in(label.name):
        return True
    return _same_carbons(formula, structure.formula)


def isotopes_fit(structure: Structure, label: Label) -> bool:
    """Whether name and structure agree on being isotopically labelled; an InChI says so in its /i layer."""
    return bool(isotopes_in(label.name)) == ("/i" in structure.inchi)


def _other_derivative(label: Label) -> str | None:
    named, column = label.name.derivative, label.typed.derivative and derivative_of(label.typed.derivative)
    if named and column and not (_allows(named, column) or _allows(column, named)):
        return f"the name says {named}, but the derivative is given as {column}"
    return None


def _allows(derivative: str, other: str) -> bool:
    """Whether one derivative may be the other: "n TMS", whose count is unknown, allows "3 TMS"."""
    return bool(re.fullmatch(re.escape(derivative).replace(r"n\ ", r"\w+ "), other))


def _other_compound(label: Label, evidence: Evidence, claims: list[Claim]) -> str | None:
    """Describe the conflict if a well-known name has the CAS number or structure of another well-known compound."""
    if label.name.key not in well_known():
        return None
    owners = {f"CAS {number}": well_known_cas()[number] for number in evidence.cas if number in well_known_cas()}
    for claim in claims:
        if claim.given and (key := row_with_structure(claim.structure)):
            owners[claim.by] = key
    if not owners or label.name.key in owners.values():
        return None
    by, owner = next(iter(owners.items()))
    return f"{by} is that of {well_known()[owner].name}"


def _differing_claims(claims: list[Claim]) -> str | None:
    first, *others = claims
    for other in others:
        if _differ(first.structure, other.structure, stereo=first.given and other.given):
            difference = _told_apart(first.structure, other.structure)
            return f"{first.by} and {other.by} are different compounds ({difference})"
    return None


def _other_than_named(label: Label, evidence: Evidence, claim: Claim, entry: Entry | None) -> str | None:
    """Describe the conflict if the claimed structure is not what the name or the formula says."""
    structure = claim.structure
    if (
        entry
        and entry.sure
        and _differ(structure, entry.structure, stereo=False)
        and not _is_doubted(label, claim, entry)
    ):
        return f"{claim.by} is not that of this name ({_told_apart(structure, entry.structure)})"
    if (known := well_known().get(label.name.key)) and not _same_carbons(known.formula, structure.formula):
        return f"{claim.by} is not that of this name ({structure.formula} against {known.formula})"
    if known and claim.given and _other_geometry(structure, shipped_structure(label.name.key)):
        return f"{claim.by} has another E/Z geometry than {known.name}"
    geometry = re.match(r"\(\d*([EZ])\)-", label.name.text)
    if geometry and claim.given and structure.geometry not in ("", geometry[1]):
        return f"the name says ({geometry[1]}), but {claim.by} is ({structure.geometry})"
    if not evidence.nameless and not isotopes_fit(structure, label):
        return f"the name and {claim.by} do not agree on whether it is isotopically labelled"
    if not formula_fits(structure, label):
        return f"{claim.by} is {structure.formula}, but the formula is given as {label.typed.formula}"
    return None


def _is_doubted(label: Label, claim: Claim, entry: Entry) -> bool:
    """Whether the dictionary may have filed the name under an isomer. synonyms.csv is not doubted."""
    is_isomer = claim.structure.formula == entry.structure.formula
    return is_isomer and label.name.key not in well_known() and overrules([claim], entry.structure)


def _differ(one: Structure, other: Structure, *, stereo: bool) -> bool:
    if set(one.skeletons).isdisjoint(other.skeletons):
        return not tautomers(one, other)
    return stereo and len({one.shape, other.shape} - {None}) > 1 and one.skeletons == other.skeletons


def _other_geometry(one: Structure, other: Structure) -> bool:
    return one.skeletons == other.skeletons and len({bonds_of(one), bonds_of(other)} - {""}) > 1


def _told_apart(one: Structure, other: Structure) -> str:
    same_formula = one.formula == other.formula
    return f"{one.inchikey} against {other.inchikey}" if same_formula else f"{one.formula} against {other.formula}"


def _same_carbons(one: str, other: str) -> bool:
    """Whether two formulas have as many carbons. The rest may differ, as for a salt, a hydrate or an ion."""
    return len({found[1] for formula in (one, other) if (found := re.match(r"C(\d+)", formula))}) < 2
