"""The scales of retention indices, and the index that each gives to its markers."""

# Fatty acid methyl esters, by the acid's carbons.
FIEHN = {
    8: 262320,
    9: 323120,
    10: 381020,
    12: 487220,
    14: 582620,
    16: 668720,
    18: 747420,
    20: 819620,
    22: 886620,
    24: 948820,
    26: 1006900,
    28: 1061700,
    30: 1113100,
}
LEE = {"benzene": 100, "naphthalene": 200, "phenanthrene": 300, "chrysene": 400, "picene": 500}

# The series that defines each scale. Any other scale is a user's own.
SERIES = {"alkane": "alkane", "fame": "fame", "fiehn": "fame", "lee": "pah"}

_FIEHN_CARBONS = {float(index): carbons for carbons, index in FIEHN.items()}


def units_per_alkane_unit(scale: str) -> float:
    """What to multiply a limit in alkane units by, on average, to use it on this scale."""
    if scale == "fiehn":
        return (FIEHN[30] - FIEHN[8]) / (3000 - 800)
    if scale == "lee":  # on 5% phenyl, naphthalene is near 1180 and chrysene near 2470
        return (LEE["chrysene"] - LEE["naphthalene"]) / (2470 - 1180)
    return 1.0


def index_of(scale: str, number: int) -> float | None:
    """The index of the marker with this many carbons (rings, for `lee`), if the scale has that marker."""
    if scale == "fiehn":
        return float(FIEHN[number]) if number in FIEHN else None
    return 100.0 * number


def carbons_of(scale: str, index: float) -> int | None:
    """The carbon number of the marker with this index, if it is one of a homologous series."""
    if scale == "fiehn":
        return _FIEHN_CARBONS.get(index)
    return int(index // 100) if scale != "lee" and index % 100 == 0 else None
