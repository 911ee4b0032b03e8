"""Predict the range of an analyte's RI from its structure, and from any value on a non-polar phase.

The model is a Gaussian process, judged by leaving each structure out. All is in alkane units. A number such as (S.3) is
that of an equation in docs/equations.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import cholesky, lapack
from threadpoolctl import ThreadpoolController

from rilib import progress
from rilib.model.record_types import Descriptors
from rilib.stats.groups import Floats, Ints

# The amplitudes of the kernels, and the Matérn kernel's lengths. docs/equations.md gives each constant's origin.
_OFFSET, _SLOPE, _PROPERTIES, _COUNTS, _SMOOTH, _LIKENESS = 1000.0, 0.1, 30.0, 28.0, 300.0, 25.0
_LENGTH_RI, _LENGTH_PROPERTIES, _LENGTH_ATOM_TYPES, _LENGTH_GROUPS = 4000.0, 20.0, 20.0, 10.0
_NOISE, _NOISE_OF_ONE_SOURCE = 10.0, 20.0
_FAR = 2.0  # standard errors: a value that is farther off weighs less
_MOST_NOISE = 1e4  # a value with this much has no weight, and more would cost (S.3) its precision
_REWEIGHTINGS = 3
_SD_PER_MAD = 1.4826
_LEAST_SCALE = 0.8  # a library of one series fits itself perfectly, which says nothing of the next compound
_STANDARD_ERRORS = 4.0  # on each side of a range
_NARROWEST = 50.0  # half-width: a value that is nearer than this is no misidentification

# When the model stays silent.
FEWEST = 40  # structures with a value
_WORST_MEDIAN_ERROR = 28.0
_WIDEST = 250.0  # half-width
_FEWEST_WITH_GROUP = 2  # other structures with a value, for each functional group that a structure has

_LARGEST_BLOCK = 900  # structures with a value: the time of a fit grows with their cube
_THREADS = ThreadpoolController()  # of NumPy's and SciPy's linear algebra
_MOST_ALIKE = 3
ALIKE = [f"alike_{place}" for place in range(1, _MOST_ALIKE + 1)]


@dataclass(frozen=True)
class Structures:
    """Descriptors as arrays, with a row for each structure."""

    alkane_ri: Floats
    properties: Floats
    atom_types: Floats
    groups: Floats
    fingerprints: NDArray[np.uint8]  # eight bits to a byte

    @classmethod
    def of(cls, described: Sequence[Descriptors]) -> "Structures":
        fingerprints = bytes.fromhex("".join(each.fingerprint for each in described))
        return cls(
            np.array([each.alkane_ri for each in described], float),
            np.array([each.properties for each in described], float),
            np.array([each.atom_types for each in described], float),
            np.array([each.groups for each in described], float),
            np.frombuffer(fingerprints, np.uint8).reshape(len(described), -1),
        )

    def __getitem__(self, rows: Ints) -> "Structures":
        return Structures(*(getattr(self, each.name)[rows] for each in fields(self)))

    def linear_terms(self) -> Floats:
        """The terms u of (S.2), on which the RI is taken to depend linearly."""
        size = _SLOPE * self.alkane_ri
        counts = _COUNTS * np.column_stack([self.atom_types, self.groups])
        return np.column_stack([np.full_like(size, _OFFSET), size, _PROPERTIES * self.properties, counts])

    def positions(self) -> Floats:
        """The coordinates x of (S.2), in which near structures have like RIs."""
        return np.column_stack(
            [
                self.alkane_ri / _LENGTH_RI,
                self.properties / _LENGTH_PROPERTIES,
                np.sqrt(self.atom_types) / _LENGTH_ATOM_TYPES,
                np.sqrt(self.groups) / _LENGTH_GROUPS,
            ]
        )


@dataclass(frozen=True)
class _Fit:
    y: Floats
    inverse: Floats  # Q of (S.3)
    error: Floats  # e of (S.3): by how much each value is missed when it is left out
    variance: Floats  # v of (S.3)
    scale: float  # s of (S.4)
    excess: Floats  # w of (S.4): above 1 for a value that is far off


def expectations(structures: Structures, y: Floats, n_sources: Ints) -> pd.DataFrame:
    """Predict each structure's y from the other structures. y is NaN for those that have no value.

    Indexed by row, for the structures that can be judged: `expected`, `half_width`, and in the columns ALIKE the rows
    of the most alike structures with a plausible value.
    """
    found = [pd.DataFrame(columns=["expected", "half_width", *ALIKE], dtype=float)]
    blocks = _blocks(structures.positions(), np.flatnonzero(~np.isnan(y)), np.flatnonzero(np.isnan(y)))
    with _THREADS.limit(limits=1):  # on matrices this small, threads only wait for each other, and at times for long
        for known, unknown in progress.each(list(blocks), "Comparing the structures", lambda block: len(block[0])):
            if len(known) >= FEWEST:
                found += _within_block(structures, known, unknown, y[known], n_sources[known])
    return pd.concat(found).astype(dict.fromkeys(ALIKE, int)).sort_index()


def _blocks(x: Floats, known: Ints, unknown: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Halves the structures across the direction in which they differ most, until a block is quick to fit."""
    if len(known) <= _LARGEST_BLOCK:
        yield known, unknown
        return
    direction = np.linalg.eigh(np.cov(x[known].T)).eigenvectors[:, -1]
    lower, upper = np.array_split(known[np.argsort(x[known] @ direction, kind="stable")], 2)
    below = x[unknown] @ direction < x[upper[0]] @ direction
    yield from _blocks(x, np.sort(lower), unknown[below])
    yield from _blocks(x, np.sort(upper), unknown[~below])


def _within_block(
    structures: Structures, known: Ints, unknown: Ints, y: Floats, n_sources: Ints
) -> Iterator[pd.DataFrame]:
    fitted = structures[known]
    likeness = _tanimoto(fitted, fitted)
    fit = _robust_fit(_kernel(fitted, fitted, likeness), y, np.where(n_sources > 1, _NOISE, _NOISE_OF_ONE_SOURCE) ** 2)
    if np.median(abs(fit.error)) > _WORST_MEDIAN_ERROR:
        return
    plausible = fit.excess <= (_STANDARD_ERRORS / _FAR) ** 2
    has_group = (fitted.groups > 0) & plausible[:, None]
    n_with_group = has_group.sum(axis=0)

    def judged(rows: Ints, expected: Floats, variance: Floats, likeness: Floats, peers: Ints) -> pd.DataFrame:
        half_width = np.maximum(_STANDARD_ERRORS * fit.scale * np.sqrt(variance + _NOISE**2), _NARROWEST)  # (S.6)
        familiar = ((structures.groups[rows] == 0) | (peers >= _FEWEST_WITH_GROUP)).all(axis=1)
        alike = dict(zip(ALIKE, known[_highest(np.where(plausible, likeness, -1.0))], strict=True))
        table = pd.DataFrame({"expected": expected, "half_width": half_width, **alike}, index=rows)
        return table.drop(rows[~familiar | (half_width > _WIDEST)])

    np.fill_diagonal(likeness, -1)
    yield judged(known, y - fit.error, fit.variance, likeness, n_with_group - has_group)
    for start in range(0, len(unknown), _LARGEST_BLOCK):
        rows = unknown[start : start + _LARGEST_BLOCK]
        likeness = _tanimoto(structures[rows], fitted)
        yield judged(rows, *_predict(fit, structures[rows], fitted, likeness), likeness, n_with_group)


def _tanimoto(one: Structures, other: Structures) -> Floats:
    """The Tanimoto similarity T of (S.2). For speed, bits are counted in single precision, which is exact here."""
    a = np.unpackbits(one.fingerprints, axis=1).astype(np.float32)
    b = a if other is one else np.unpackbits(other.fingerprints, axis=1).astype(np.float32)
    common = a @ b.T
    return np.asarray(np.divide(common, a.sum(axis=1)[:, None] + b.sum(axis=1) - common, dtype=float))


def _kernel(one: Structures, other: Structures, tanimoto: Floats) -> Floats:
    """(S.2): the covariance between two sets of structures."""
    a, b = one.positions(), other.positions()
    r = np.sqrt(3 * np.maximum((a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T, 0))
    linear = one.linear_terms() @ other.linear_terms().T
    return np.asarray(linear + _SMOOTH**2 * (1 + r) * np.exp(-r) + _LIKENESS**2 * tanimoto)


def _robust_fit(kernel: Floats, y: Floats, usual_noise: Floats) -> _Fit:
    """(S.4): fit again and again, adding noise to the values that are far off so that they weigh less."""
    inverse = _inverse(kernel + np.diag(usual_noise))
    fit = _leave_out(inverse, y, usual_noise, usual_noise)
    for _ in range(_REWEIGHTINGS):
        added = np.clip((fit.variance + usual_noise) * (fit.excess**2 - 1), 0, _MOST_NOISE**2)
        fit = _leave_out(_with_added_noise(inverse, added), y, usual_noise + added, usual_noise)
    return fit


def _leave_out(inverse: Floats, y: Floats, noise: Floats, usual_noise: Floats) -> _Fit:
    """(S.3): find by how much each value is missed when it is predicted from the others."""
    error = inverse @ y / inverse.diagonal()
    variance = np.maximum(1 / inverse.diagonal() - noise, 0)
    z = error / np.sqrt(variance + usual_noise)
    scale = max(_SD_PER_MAD * float(np.median(abs(z))), _LEAST_SCALE)
    return _Fit(y, inverse, error, variance, scale, excess=(z / (_FAR * scale)) ** 2)


def _predict(fit: _Fit, new: Structures, fitted: Structures, tanimoto: Floats) -> tuple[Floats, Floats]:
    """(S.5): the expected y, and its variance."""
    k = _kernel(new, fitted, tanimoto)
    weights = k @ fit.inverse
    prior = (new.linear_terms() ** 2).sum(axis=1) + _SMOOTH**2 + _LIKENESS**2
    return weights @ fit.y, np.maximum(prior - (weights * k).sum(axis=1), 0)


def _inverse(covariance: Floats) -> Floats:
    """Invert by Cholesky's method, which takes half the time of a general inverse. LAPACK fills in one triangle."""
    triangle, _ = lapack.dpotri(cholesky(covariance, lower=True, check_finite=False), lower=True, overwrite_c=True)
    return np.asarray(triangle + triangle.T - np.diag(triangle.diagonal()))


def _with_added_noise(inverse: Floats, added: Floats) -> Floats:
    """The inverse once `added` is on the covariance's diagonal. Few values get any, so Woodbury's formula is quick."""
    far = np.flatnonzero(added)
    among_far = np.linalg.inv(np.diag(1 / added[far]) + inverse[np.ix_(far, far)])
    return np.asarray(inverse - inverse[:, far] @ among_far @ inverse[far])


def _highest(scores: Floats) -> Ints:
    """The columns of each row's highest scores: first the best of every row, then the second best, and so on."""
    left, found = scores.copy(), []
    for _ in range(_MOST_ALIKE):
        found.append(left.argmax(axis=1))
        left[np.arange(len(left)), found[-1]] = -np.inf
    return np.array(found)


def ranges(structures: Structures, analytes: pd.DataFrame) -> pd.DataFrame:
    """Predict the RI ranges of analytes under one set of conditions. Their order settles ties.

    `analytes` has `structure`, a row of `structures`; `ri` and `n_sources`; and `non_polar_ri` and `non_polar_sources`.
    An RI may be NaN. The result has those that can be judged, under the same index: `expected`, `half_width`,
    `from_non_polar`, and in the columns ALIKE the index of the most alike analytes.
    """
    alkane_ri = pd.Series(structures.alkane_ri[analytes["structure"]], analytes.index)
    from_structure = _around(alkane_ri, structures, analytes)
    if analytes["non_polar_ri"].isna().all():
        return from_structure.assign(from_non_polar=False)
    from_non_polar = _around(analytes["non_polar_ri"], structures, analytes)
    # Of two values that do not go together, the better supported one is not to be blamed.
    outweighs = analytes["n_sources"] > analytes["non_polar_sources"]
    from_non_polar = from_non_polar.drop(analytes.index[outweighs], errors="ignore")
    both = pd.concat([from_structure.assign(from_non_polar=False), from_non_polar.assign(from_non_polar=True)])
    narrowest_first = both.sort_values("half_width", kind="stable")
    return narrowest_first[~narrowest_first.index.duplicated()]


def _around(baseline: "pd.Series[float]", structures: Structures, analytes: pd.DataFrame) -> pd.DataFrame:
    """(S.1): predict RIs as `baseline` plus y. Stereoisomers are left out together; the best supported gives the y."""
    analytes = analytes.assign(baseline=baseline, y=analytes["ri"] - baseline).dropna(subset="baseline")
    best_first = analytes.sort_values("n_sources", ascending=False, kind="stable")
    standing = best_first.drop_duplicates("structure").sort_values("structure")
    found = expectations(
        structures[standing["structure"].to_numpy()],
        standing["y"].to_numpy(float),
        standing["n_sources"].to_numpy(np.int64),
    )
    found = found.assign(**{column: standing.index[found[column]] for column in ALIKE})
    found.index = pd.Index(standing["structure"].to_numpy()[found.index.to_numpy(np.int64)])
    judged = analytes[["structure", "baseline"]].join(found, on="structure", how="inner")
    return judged.assign(expected=judged["baseline"] + judged["expected"])[found.columns]
