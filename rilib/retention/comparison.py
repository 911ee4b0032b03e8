"""Find markers that are out of line with other ladders of the same method.

Drift moves neighbouring markers alike. A wrong peak moves one marker alone, and a wrong number moves every marker from
there on by a whole carbon.
"""

from collections.abc import Sequence

import numpy as np

from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of, units_per_alkane_unit
from rilib.retention.spacing import Suspect

# In alkane units.
ALONE = 10.0  # a marker that moved this much more than its neighbours is suspect; an outermost one, twice this
WHOLE_CARBON = 15.0  # a move this near to a multiple of 100 is one of numbering
ALIKE = 5.0  # ladders are of one oven programme if neighbouring markers mostly move within this of each other


def moves(ladder: Ladder, reference: Ladder) -> Floats:
    """How far each marker moved since the reference, in alkane units; NaN for one that the reference lacks."""
    moved = linear(ladder.times, reference.times, reference.indices) - ladder.indices
    return np.where(np.isin(ladder.indices, reference.indices), moved, np.nan) / units_per_alkane_unit(ladder.scale)


def is_alike(ladder: Ladder, reference: Ladder) -> bool:
    """Whether the two seem to come from the same oven programme, so that they can be compared."""
    moved = moves(ladder, reference)
    differences = np.abs(np.diff(moved[~np.isnan(moved)]))
    return ladder.scale == reference.scale and len(differences) >= 2 and bool(np.quantile(differences, 0.33) < ALIKE)


def suspects_against(ladder: Ladder, references: Sequence[Ladder]) -> list[Suspect]:
    """The markers that most of the references, which must be alike, speak against."""
    each = np.array([moves(ladder, reference) for reference in references])
    shared = np.flatnonzero(~np.isnan(each).all(axis=0))
    moved = np.nanmedian(each[:, shared], axis=0)
    homologous = all(carbons_of(ladder.scale, marker.index) for marker in ladder.markers)
    found = []
    for i, place in enumerate(shared):
        marker = ladder.markers[place]
        step = moved[i] - (moved[i - 1] if i else 0.0)
        carbons = round(step / 100)
        stays = np.abs(moved[i : i + 3] - moved[i]).max() < WHOLE_CARBON
        if homologous and carbons and abs(step - 100 * carbons) < WHOLE_CARBON and stays and (i or _level(moved)):
            found.append(Suspect(marker, renumber=carbons))
            moved[i:] -= 100 * carbons
        elif alone := _moved_alone(moved, i):
            seems = marker.index + alone * units_per_alkane_unit(ladder.scale)
            like = next(reference for reference in references if marker.index in reference.indices)
            then = linear(np.array([marker.index, seems]), like.indices, like.times)
            found.append(Suspect(marker, marker.rt_min - float(then[1] - then[0])))
            moved[i] -= alone
    return found


def _level(moved: Floats) -> bool:
    """Misnumbering moves the whole ladder by the same amount; another column length or gas flow does not."""
    return bool(np.median(np.abs(moved - moved[0])) < ALIKE)


def _moved_alone(moved: Floats, i: int) -> float:
    """By how much this marker moved apart from its two nearest neighbours, if they agree with each other; else 0."""
    outermost = i in (0, len(moved) - 1)
    first, second = moved[[1, 2]] if i == 0 else moved[[i - 1, i - 2]] if outermost else moved[[i - 1, i + 1]]
    apart = moved[i] - (first if outermost else (first + second) / 2)
    return (
        float(apart)
        if abs(apart) > max(ALONE * (1 + outermost), (4 if outermost else 2) * abs(first - second))
        else 0.0
    )
