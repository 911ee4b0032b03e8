"""Read and compare structures, to decide whether two are one compound. Importing this module loads RDKit."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from typing import Any

from rdkit import Chem, rdBase
from rdkit.Chem import rdCIPLabeler, rdMolDescriptors
from rdkit.Chem.MolStandardize import rdMolStandardize

from rilib.chemistry.structures.registry_numbers import connectivity

Mol = Any

_HEMIACETAL = Chem.MolFromSmarts("[OX2H][CX4;R]@[OX2;R]")
_SILYL = Chem.MolFromSmarts("[$([O,N,S][#6,P])]-[Si;D4;$([Si]([CH3])([CH3])[#6])]")
_METHOXIME = Chem.MolFromSmarts("C=[NX2]-O[CH3]")
_STEREO_LAYERS = re.compile(r"/[btms][^/]*")
_CENTRE_LAYERS = re.compile(r"/[tms][^/]*")
_BOND_LAYER = re.compile(r"/b[^/?]*(?=/|$)")
_OTHER_SIDE = {
    Chem.BondStereo.STEREOCIS: Chem.BondStereo.STEREOTRANS,
    Chem.BondStereo.STEREOTRANS: Chem.BondStereo.STEREOCIS,
}
_URANIUM = 92  # the last element that a formula may hold
_LARGEST_RIGID_RING = 7  # atoms; in a larger one, a bridgehead can turn over alone


@dataclass(frozen=True)
class Structure:
    inchi: str
    inchikey: str
    smiles: str
    formula: str
    exact_mass: float
    skeletons: tuple[str, ...]  # connectivity of each part; a sugar's is that of its open chain
    simple: bool  # it can have no diastereomers and no E/Z isomers
    keys: tuple[str, ...]  # InChIKeys that it shares a consensus with; none if it leaves open which isomer is meant
    shape: str | None  # the same for both enantiomers and a sugar's ring forms; None unless all stereo is stated
    configuration: str  # R or S for one centre, else 0 or 1; empty if none is stated or there is none
    geometry: str  # E or Z, if it has just one such bond
    key_as_written: str | None = field(compare=False)  # that of the text that it was read from, salt and all


@lru_cache(maxsize=4096)
def read_structure(text: str, *, derivatised: bool = False) -> Structure | None:
    """The neutral, salt-free compound that an InChI or SMILES shows, or None if it cannot be read.

    If `derivatised`, any silyl groups and methoximes are taken off, to give the parent compound.
    """
    with rdBase.BlockLogs():
        mol = Chem.MolFromInchi(text) if text.startswith("InChI=") else Chem.MolFromSmiles(text)
        if mol is None or not mol.GetNumAtoms():
            return None
        try:
            parent = _neutral(_underivatised(mol) if derivatised else mol)
            inchi = text if parent is mol and text.startswith("InChI=1S/") else Chem.MolToInchi(parent)
            if not (key := inchi and Chem.InchiToInchiKey(inchi)):
                return None
            is_as_written = parent is mol and not text.startswith("InChI=1/")
            return _described(parent, inchi, key, key if is_as_written else inchikey_of(text))
        except Chem.MolSanitizeException:
            return None


def without_stereo(structure: Structure) -> Structure:
    return read_structure(_STEREO_LAYERS.sub("", structure.inchi)) or structure


def without_centres(structure: Structure) -> Structure:
    """Remove the stereocentres' configuration, and keep the E/Z geometry."""
    return read_structure(_CENTRE_LAYERS.sub("", structure.inchi)) or structure


def bonds_of(structure: Structure) -> str:
    """Its E/Z geometry as InChI writes it; empty unless every such bond is stated."""
    return found[0] if (found := _BOND_LAYER.search(structure.inchi)) else ""


def mirror_image(structure: Structure) -> Structure:
    return read_structure(_mirrored(structure.inchi)) or structure


def with_geometry(structure: Structure, letters: str) -> Structure | None:
    """Make the isomer whose double bonds are all E or all Z, as `letters` such as "EE" say.

    None unless there is a letter for each double bond, and they cannot mean the sides of a ring.
    """
    mol = Chem.MolFromSmiles(structure.smiles)
    centres, stated = _stereo(mol)
    if set(letters) not in ({"E"}, {"Z"}) or len(stated) != len(letters) or len(centres) > 1:
        return None
    if _bond_letters(mol) == letters:
        return structure
    mol = Chem.MolFromSmiles(without_stereo(structure).smiles)
    for element in Chem.FindPotentialStereo(mol):
        if element.type == Chem.StereoType.Bond_Double:
            bond = mol.GetBondWithIdx(element.centeredOn)
            bond.SetStereoAtoms(element.controllingAtoms[0], element.controllingAtoms[2])
            bond.SetStereo(Chem.BondStereo.STEREOCIS)
    rdCIPLabeler.AssignCIPLabels(mol)
    for bond in mol.GetBonds():
        if bond.HasProp("_CIPCode") and bond.GetProp("_CIPCode") != letters[0]:
            bond.SetStereo(_OTHER_SIDE[bond.GetStereo()])
    return read_structure(Chem.MolToSmiles(mol))


def is_radical(structure: Structure) -> bool:
    return any(atom.GetNumRadicalElectrons() for atom in Chem.MolFromSmiles(structure.smiles).GetAtoms())


def tautomers(one: Structure, other: Structure) -> bool:
    """Whether two drawings differ only in where a mobile hydrogen sits."""
    if one.formula != other.formula or "N" not in one.formula:  # without nitrogen, these would be real isomers
        return False
    if _framework(one) == _framework(other):  # as with an N-oxide, which RDKit's rules do not cover
        return True
    with rdBase.BlockLogs():
        enumerator = rdMolStandardize.TautomerEnumerator()
        forms = [enumerator.Canonicalize(Chem.MolFromSmiles(each.smiles)) for each in (one, other)]
        return len({connectivity(Chem.MolToInchiKey(form)) for form in forms}) == 1


def _framework(structure: Structure) -> str:
    """How its atoms are joined, and the hydrogens on carbon; not bond orders, charges or other hydrogens."""
    mol = Chem.RWMol(Chem.MolFromSmiles(structure.smiles))
    for atom in mol.GetAtoms():
        atom.SetNumExplicitHs(atom.GetTotalNumHs() if atom.GetSymbol() == "C" else 0)
        atom.SetNoImplicit(True)
        atom.SetFormalCharge(0)
        atom.SetIsAromatic(False)
    for bond in mol.GetBonds():
        bond.SetBondType(Chem.BondType.SINGLE)
        bond.SetIsAromatic(False)
    return str(Chem.MolToSmiles(mol, isomericSmiles=False, allHsExplicit=True))


def inchikey_of(text: str) -> str | None:
    """The key of an InChI or SMILES just as it is written, salt and all."""
    with rdBase.BlockLogs():
        if not text.startswith("InChI="):
            text = Chem.MolToInchi(mol) if (mol := Chem.MolFromSmiles(text)) else ""
        return str(key) if (key := Chem.InchiToInchiKey(text)) else None


def mass_of(formula: str) -> float | None:
    """The monoisotopic mass of a plain formula such as C10H18O."""
    table = Chem.GetPeriodicTable()
    symbols = {table.GetElementSymbol(number) for number in range(1, _URANIUM + 1)}
    atoms = re.findall(r"([A-Z][a-z]?)(\d{0,4})", formula)
    if not atoms or "".join(map("".join, atoms)) != formula or any(symbol not in symbols for symbol, _ in atoms):
        return None
    return round(float(sum(table.GetMostCommonIsotopeMass(symbol) * int(count or 1) for symbol, count in atoms)), 6)


def _described(mol: Mol, inchi: str, inchikey: str, key_as_written: str | None) -> Structure:
    centres, bonds = _stereo(mol)
    specific = all(bonds) and (all(centres) or len(centres) == 1 or sum(centres) >= 2)
    chain = _open_chain(mol)
    chain_inchi = inchi if chain is mol else Chem.MolToInchi(chain)
    chain_centres = centres if chain is mol else _stereo(chain)[0]
    complete = all(bonds) and (all(chain_centres) or len(chain_centres) == 1)
    parts = Chem.GetMolFrags(chain, asMols=True) if "." in chain_inchi.split("/")[1] else ()
    part_keys = [Chem.MolToInchiKey(part) for part in parts] or [Chem.InchiToInchiKey(chain_inchi)]
    return Structure(
        inchi=inchi,
        inchikey=inchikey,
        smiles=Chem.MolToSmiles(mol),
        formula=rdMolDescriptors.CalcMolFormula(mol, True),
        exact_mass=round(rdMolDescriptors.CalcExactMolWt(mol), 6),
        skeletons=tuple(sorted({connectivity(key) for key in part_keys})),
        simple=len(centres) <= 1 and not bonds,
        keys=_achiral_keys(inchi, len(centres)) if specific else (),
        shape=_achiral_keys(chain_inchi, len(chain_centres))[0] if complete else None,
        configuration=_configuration(mol, inchi),
        geometry=_geometry(mol) if bonds == [True] else "",
        key_as_written=key_as_written,
    )


def _mirrored(inchi: str) -> str:
    return re.sub(r"/m([01])", lambda found: f"/m{1 - int(found[1])}", inchi)


def _achiral_keys(inchi: str, centres: int) -> tuple[str, ...]:
    """The keys of a structure and its mirror image; with one centre, first the key that states no configuration."""
    keys = sorted({Chem.InchiToInchiKey(inchi), Chem.InchiToInchiKey(_mirrored(inchi))})
    if centres == 1:
        keys.insert(0, Chem.InchiToInchiKey(_CENTRE_LAYERS.sub("", inchi)))
    return tuple(dict.fromkeys(keys))


def _configuration(mol: Mol, inchi: str) -> str:
    if not (mirror := re.search(r"/m([01])", inchi)):
        return ""
    centres = Chem.FindMolChiralCenters(mol, includeUnassigned=True)
    return str(centres[0][1]) if len(centres) == 1 and centres[0][1] in "RS" else mirror[1]


def _bond_letters(mol: Mol) -> str:
    """E or Z for each double bond whose geometry is stated."""
    rdCIPLabeler.AssignCIPLabels(mol)
    return "".join(bond.GetProp("_CIPCode") for bond in mol.GetBonds() if bond.HasProp("_CIPCode"))


def _geometry(mol: Mol) -> str:
    letters = _bond_letters(mol)
    return letters if len(letters) == 1 else ""


def _stereo(mol: Mol) -> tuple[list[bool], list[bool]]:
    """For each independent stereocentre, and each C=C that can be E or Z, whether the structure states it."""
    centres, bonds = {}, []
    for element in Chem.FindPotentialStereo(mol):
        stated = element.specified == Chem.StereoSpecified.Specified
        if element.type == Chem.StereoType.Atom_Tetrahedral:
            if mol.GetAtomWithIdx(element.centeredOn).GetSymbol() == "C":
                centres[element.centeredOn] = stated
        elif element.type == Chem.StereoType.Bond_Double:
            bond = mol.GetBondWithIdx(element.centeredOn)
            if bond.GetBeginAtom().GetSymbol() == bond.GetEndAtom().GetSymbol() == "C":
                bonds.append(stated)
    return list(_independent(mol, centres).values()), bonds


def _independent(mol: Mol, centres: dict[int, bool]) -> dict[int, bool]:
    """Count as one the bridgeheads of a small bridged system or a fused cyclopropane: they only invert together."""
    centres = dict(centres)
    for one, other in combinations(map(set, mol.GetRingInfo().AtomRings()), 2):
        shared = one & other
        bridged, cyclopropane = len(shared) > 2, min(len(one), len(other)) == 3
        if max(len(one), len(other)) <= _LARGEST_RIGID_RING and (bridged or cyclopropane):
            bridgeheads = sorted(atom for atom in shared & set(centres) if _neighbours(mol, atom) & (one - other))
            if len(bridgeheads) == 2:
                centres[bridgeheads[0]] &= centres.pop(bridgeheads[1])
    return centres


def _neighbours(mol: Mol, atom: int) -> set[int]:
    return {each.GetIdx() for each in mol.GetAtomWithIdx(atom).GetNeighbors()}


def _neutral(mol: Mol) -> Mol:
    """Remove water, inorganic counter-ions and charges."""
    if len(Chem.GetMolFrags(mol)) == 1 and not Chem.GetFormalCharge(mol):
        return mol
    uncharger = rdMolStandardize.Uncharger()
    parts = {Chem.MolToSmiles(uncharger.uncharge(part)) for part in Chem.GetMolFrags(mol, asMols=True)}
    organic = {part for part in parts if re.search(r"C(?![adlorsu])|c", part)}
    return Chem.MolFromSmiles(".".join(sorted(organic or parts))) or mol


def _underivatised(mol: Mol) -> Mol:
    """Remove silyl groups, and turn each methoxime back into the carbonyl group that it was made from."""
    silyl, oximes = mol.GetSubstructMatches(_SILYL), mol.GetSubstructMatches(_METHOXIME)
    if not silyl and not oximes:
        return mol
    edited = Chem.RWMol(mol)
    cuts = [*silyl, *((nitrogen, oxygen) for _, nitrogen, oxygen, _ in oximes)]
    for kept, lost in cuts:
        edited.RemoveBond(kept, lost)
        edited.GetAtomWithIdx(kept).SetNoImplicit(False)
    for carbon, nitrogen, _, _ in oximes:
        edited.GetAtomWithIdx(nitrogen).SetAtomicNum(8)
        edited.GetBondBetweenAtoms(carbon, nitrogen).SetStereo(Chem.BondStereo.STEREONONE)
    parts = zip(Chem.GetMolFrags(edited), Chem.GetMolFrags(edited, asMols=True), strict=True)
    return next(part for atoms, part in parts if cuts[0][0] in atoms)


def _open_chain(mol: Mol) -> Mol:
    """Open a sugar's ring, since sources draw one sugar as a chain, a pyranose or a furanose."""
    if not (match := mol.GetSubstructMatch(_HEMIACETAL)):
        return mol
    hydroxyl, carbon, oxygen = match
    edited = Chem.RWMol(mol)
    edited.RemoveBond(carbon, oxygen)
    edited.GetBondBetweenAtoms(hydroxyl, carbon).SetBondType(Chem.BondType.DOUBLE)
    edited.GetAtomWithIdx(carbon).SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
    for index in match:
        edited.GetAtomWithIdx(index).SetNumExplicitHs(0)
        edited.GetAtomWithIdx(index).SetNoImplicit(False)
    Chem.SanitizeMol(edited)
    return edited
