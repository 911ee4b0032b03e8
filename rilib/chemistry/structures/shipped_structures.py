"""The structures of synonyms.csv. They outrank the dictionary's. Importing this module loads RDKit."""

from dataclasses import replace
from functools import cache

from rilib.chemistry.names.reading import general_names, well_known
from rilib.chemistry.names.stereo import mirrored
from rilib.chemistry.structures.molecules import (
    Structure,
    bonds_of,
    mirror_image,
    read_structure,
    without_centres,
    without_stereo,
)


@cache
def shipped_structure(key: str) -> Structure:
    """A row draws one enantiomer to show which diastereomer it is, but stands for both."""
    structure = read_structure(well_known()[key].smiles)
    assert structure is not None
    return replace(structure, configuration="")


def shipped_enantiomer(key: str, descriptors: set[str]) -> Structure:
    """A row draws the enantiomer of its `configuration`. Where that does not tell, no stereocentre is stated."""
    drawn, configuration = shipped_structure(key), well_known()[key].configuration
    mirror = mirror_image(drawn)
    is_drawn, is_mirror = descriptors & set(configuration), descriptors & set(mirrored(configuration))
    if mirror.inchikey == drawn.inchikey or (is_drawn and not is_mirror):
        return drawn
    return mirror if is_mirror and not is_drawn else without_centres(drawn)


def general_structure(key: str) -> Structure | None:
    """The connectivity of a name such as farnesol, if the rows for its isomers share one."""
    flat = {without_stereo(shipped_structure(isomer)) for isomer in general_names().get(key, ())}
    return flat.pop() if len(flat) == 1 else None


def is_isomer_of_row(structure: Structure, key: str) -> bool:
    """Whether a structure states all that the row does, or its mirror image."""
    shipped = shipped_structure(key)
    if shipped.shape:
        return structure.shape == shipped.shape
    return structure.skeletons == shipped.skeletons and bonds_of(structure) == bonds_of(shipped)


def row_with_structure(structure: Structure) -> str | None:
    """The key of the row that is this very isomer."""
    isomers = (key for key, known in well_known().items() if known.formula == structure.formula)
    return next((key for key in isomers if structure.shape and shipped_structure(key).shape == structure.shape), None)


def isomer_with_key(inchikey: str, key: str) -> Structure | None:
    """The structure that has this InChIKey, among the row with this key and its isomers: the dictionary lacks many."""
    if key not in well_known():
        return None
    isomers = (each for each, known in well_known().items() if known.formula == well_known()[key].formula)
    drawn = (structure for each in isomers if (structure := read_structure(well_known()[each].smiles)))
    mirrored_too = (each for structure in drawn for each in (structure, mirror_image(structure)))
    return next((each for each in mirrored_too if each.inchikey == inchikey), None)
