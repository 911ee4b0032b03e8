"""Describe a structure by the numbers from which its RI is predicted. Importing this module loads RDKit."""

import re

from rdkit import Chem, rdBase
from rdkit.Chem import rdFingerprintGenerator, rdMolDescriptors

from rilib.chemistry.names.derivatives import ADDED_ATOMS, group_counts
from rilib.chemistry.structures.molecules import Mol
from rilib.model.record_types import FINGERPRINT_BITS, Descriptors

# McGowan's volumes, in mL/mol: the sum over the atoms, less _BOND for each bond.
_VOLUMES = {"H": 8.71, "C": 16.35, "N": 14.39, "O": 12.43, "F": 10.48, "Si": 26.83, "P": 24.87, "S": 22.91}
_VOLUMES |= {"Cl": 20.95, "Br": 26.21, "I": 34.53}
_BOND = 6.56

_ATOM_TYPES = (
    *("[CX4H3]", "[CX4H2;!R]", "[CX4H1;!R]", "[CX4H0;!R]", "[CX4H2;R]", "[CX4H1;R]", "[CX4H0;R]"),
    *("[CX3H2]", "[CX3H1;!R]", "[CX3H0;!R]", "[CX3H1;R]", "[CX3H0;R]", "[cH1]", "[cH0]"),
    *("[R2,R3]", "[r3]", "[r4]", "[r5]", "[r6]", "[R;!r3;!r4;!r5;!r6]"),
    *("C=CC=C", "C=CC=O", "cC=[C,O]", "[!R]-cc-[!R]", "[OX2H]ccO", "[OX2H]ccC=O"),
    *("[OX2H][CX4H2]", "[OX2H][CX4H1]", "[OX2H][CX4H0]", "[OX2;R]"),
)
_GROUPS = {
    "alcohol": "[OX2H][CX4]",
    "phenol": "[OX2H][c,$(C=C)]",
    "acid": "[OX2H]C=O",
    "ester": "[#6][OX2;!R]C=O",
    "lactone": "[#8X2;R]@[#6]=O",
    "aldehyde": "[#6][CX3H1]=O",
    "ketone": "[#6][#6X3](=O)[#6]",
    "ether": "[#8X2;!$(*[#6]=O)]([#6])[#6]",
    "aromatic ring atom": "a",
    "other ring atom": "[A;R]",
    "alkene": "C=C",
    "alkyne": "C#C",
    "amine": "[NX3;!H0;!$(NC=O)]",
    "tertiary amine": "[NX3;H0;!$(NC=O);!$(N=O)]",
    "amide": "[#7X3][#6]=O",
    "aromatic N": "[nH0]",
    "aromatic NH": "[nH1]",
    "imine": "[NX2]",
    "nitrile": "N#C",
    "nitro": "[NX3](=O)[O-]",
    "thiol": "[SX2H]",
    "sulfide": "[#16X2H0]",
    "other S": "[#16;!X2]",
    **{element: f"[{element}]" for element in ("F", "Cl", "Br", "I", "Si", "P")},
}
_ADDED_RINGS = {"PFBO": 1}
_OXIMES = ("MEOX", "PFBO")

_STEREO_OR_ISOTOPE = re.compile(r"[/\\]|@(?:(?:TH|AL|SP|TB|OH)\d+)?|(?<=\[)\d+")  # in a SMILES
_ATOM_TYPE_PATTERNS = [Chem.MolFromSmarts(smarts) for smarts in _ATOM_TYPES]
_GROUP_PATTERNS = [Chem.MolFromSmarts(smarts) for smarts in _GROUPS.values()]
_DONOR = Chem.MolFromSmarts("[#7,#8,#16;!H0]")
_MORGAN = rdFingerprintGenerator.GetMorganGenerator(radius=2)


def describe(smiles: str, derivative: str | None = None) -> Descriptors | None:
    """Compute the descriptors of a compound or its derivative.

    None for a mixture, an ion, an element without a volume, or a derivative whose groups are not all counted.
    """
    with rdBase.BlockLogs():
        mol = Chem.MolFromSmiles(_STEREO_OR_ISOTOPE.sub("", smiles))
    if mol is None or len(Chem.GetMolFrags(mol)) != 1 or Chem.GetFormalCharge(mol):
        return None
    atoms, added = _atoms(mol), group_counts(derivative or "")
    if "C" not in atoms or not atoms.keys() <= _VOLUMES.keys() or added is None:
        return None
    rings = mol.GetNumBonds() - mol.GetNumAtoms() + 1
    of_groups = sum(count * _volume(ADDED_ATOMS[each], _ADDED_RINGS.get(each, 0)) for each, count in added.items())
    volume = _volume(atoms, rings) + _BOND + of_groups
    return Descriptors(
        connectivity=f"{Chem.MolToSmiles(mol)} {derivative or ''}".strip(),
        alkane_ri=round(_alkane_ri(volume), 2),
        properties=[round(each, 3) for each in _properties(mol)],
        atom_types=_matches(mol, _ATOM_TYPE_PATTERNS),
        groups=_matches(mol, _GROUP_PATTERNS) + _derivative_counts(mol, added),
        fingerprint=_fingerprint(mol),
    )


def _atoms(mol: Mol) -> dict[str, int]:
    formula = re.findall(r"([A-Z][a-z]?|\*)(\d*)", rdMolDescriptors.CalcMolFormula(mol))
    return {element: int(count or 1) for element, count in formula}


def _volume(atoms: dict[str, int], rings: int) -> float:
    """The McGowan volume of a group, with a bond for each atom and ring. A whole molecule has one bond fewer."""
    return sum(count * (_VOLUMES[element] - _BOND) for element, count in atoms.items()) - rings * _BOND


def _alkane_ri(volume: float) -> float:
    """The index of the n-alkane, H-(CH2)n-H, that has this volume."""
    return 100 * (volume - _volume({"H": 2}, 0) - _BOND) / _volume({"C": 1, "H": 2}, 0)


def _properties(mol: Mol) -> list[float]:
    """Compute the physical properties, each scaled so that one unit matters about equally to the RI."""
    return [
        rdMolDescriptors.CalcTPSA(mol) / 15,
        rdMolDescriptors.CalcNumHBD(mol) / 0.5,
        rdMolDescriptors.CalcNumHBA(mol),
        rdMolDescriptors.CalcNumRings(mol),
        rdMolDescriptors.CalcNumAromaticRings(mol) / 0.5,
        rdMolDescriptors.CalcNumRotatableBonds(mol) / 5,
        rdMolDescriptors.CalcFractionCSP3(mol) / 0.25,
        rdMolDescriptors.CalcChi1v(mol) / 2.5,
    ]


def _matches(mol: Mol, patterns: list[Mol]) -> list[int]:
    return [len(mol.GetSubstructMatches(pattern)) for pattern in patterns]


def _derivative_counts(mol: Mol, added: dict[str, int]) -> list[int]:
    """Count each kind of derivative group, the OH, SH and NH left free, and the nitrogens with a second group."""
    on_donors = sum(count for group, count in added.items() if group not in _OXIMES)
    left_free = len(mol.GetSubstructMatches(_DONOR)) - on_donors if added else 0
    return [*(added.get(group, 0) for group in ADDED_ATOMS), max(left_free, 0), max(-left_free, 0)]


def _fingerprint(mol: Mol) -> str:
    """Make a Morgan fingerprint with a bit for each occurrence of an environment, so that counts are compared too."""
    counts = _MORGAN.GetSparseCountFingerprint(mol).GetNonzeroElements()
    bits = {(environment + nth) % FINGERPRINT_BITS for environment, count in counts.items() for nth in range(count)}
    return sum(1 << bit for bit in bits).to_bytes(FINGERPRINT_BITS // 8).hex()
