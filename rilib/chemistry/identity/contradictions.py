"""How one label's name and identifiers can contradict each other. Importing this module loads RDKit."""

import re
from dataclasses import dataclass

from rilib.chemistry.identity.labels import Evidence, Label
from rilib.chemistry.names.derivatives import derivative_of
from rilib.chemistry.names.reading import isotopes_in, well_known, well_known_cas
from rilib.chemistry.structures.dictionary import has_connectivity
from rilib.chemistry.structures.molecules import Structure, bonds_of, tautomers
from rilib.chemistry.structures.shipped_structures import row_with_structure, shipped_structure
from rilib.chemistry.structures.trusted import Entry


@dataclass(frozen=True)
class Claim:
    """What one identifier says that the compound is."""

    by: str  # the identifier, as a message names it
    structure: Structure
    given: bool  # drawn by the source; the dictionary's stereochemistry is less sure


def contradiction(label: Label, evidence: Evidence, claims: list[Claim], entry: Entry | None) -> str | None:
    """The first that is found, in words. `entry` is what the dictionary has under the label's name."""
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
    """A formula that may be that of a derivative or of a labelled compound is not compared."""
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
    """An unknown count agrees with any."""
    return bool(re.fullmatch(re.escape(derivative).replace(r"n\ ", r"\w+ "), other))


def _other_compound(label: Label, evidence: Evidence, claims: list[Claim]) -> str | None:
    """A well-known name with the CAS number or the very structure of another well-known compound."""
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
    """A structure that is not what the name or the formula says."""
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
    """Only the carbons count, since a formula may be that of a salt, a hydrate or an ion."""
    return len({found[1] for formula in (one, other) if (found := re.match(r"C(\d+)", formula))}) < 2
