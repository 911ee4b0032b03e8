"""Control charts: whether a series is stable or holds a trend, a step or a cycle.

Each explanation, alone and in the usual combinations, is fitted by least squares and scored by its F-test against a
constant. Every term is charged for the places or periods that were tried for it, and for the false alarms allowed. The
best score wins, and "stable" scores zero.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rilib.stats.groups import Bools, Floats
from rilib.stats.robust import MAD_TO_SD, generalized_esd

Kind = Literal["trend", "step", "cycle"]
_Shape = Kind | Literal["curve"]  # a trend that speeds up or levels off

FEWEST_POINTS = 6
FALSE_ALARMS = 0.001  # for each kind of pattern, and for outliers

_EXPLANATIONS: tuple[tuple[_Shape, ...], ...] = (
    ("trend",),
    ("curve",),
    ("step",),
    ("cycle",),
    ("trend", "step"),
    ("trend", "cycle"),
    ("step", "step"),
    ("step", "cycle"),
    ("cycle", "step"),
    ("trend", "step", "step"),
    ("step", "step", "step"),
)
_FEWEST_CYCLES = 1.5
_MOST_CYCLES = 400
_CYCLE_STEP = 0.25  # cycles in the series: the spacing of the first search
_FEWEST_POINTS_FOR_CYCLE = 10
_MOST_OUTLIERS = 1 / 5  # of the points
_SPIKE = 5  # SDs of the difference between neighbours
_MOST_OVERSHOOT = 1.2  # a curve whose range is more than this times its whole change turns back, and is no trend
_CURVE_TRIES = 10  # what a curve is charged, so that a straight trend is preferred


@dataclass(frozen=True)
class Pattern:
    """`size` is a trend's whole change, a step's height, or a cycle's swing from trough to peak."""

    kind: Kind
    size: float
    at: int | None = None  # a step's first point
    period: float | None = None  # a cycle's, in the unit of time


@dataclass(frozen=True)
class ControlChart:
    """The patterns found in a series. `centre` is its starting level, and `sd` its scatter about `fitted`."""

    patterns: tuple[Pattern, ...]  # the largest first; none when it is stable, or too short to tell
    fitted: Floats
    centre: float
    sd: float
    slope: float  # per unit of time, apart from any step or cycle
    outliers: tuple[int, ...]  # single points far from `fitted`


@dataclass(frozen=True)
class _Term:
    pattern: Pattern
    columns: Floats  # a row per point
    tries: float  # how many independent places or periods were tried for it


def control_chart(
    time: ArrayLike, values: ArrayLike, *, floor: float, least: float = 0.0, alpha: float = FALSE_ALARMS
) -> ControlChart:
    """Find the trends, steps, cycles and outliers in values that are in order of time.

    Scatter is never taken as less than `floor`, which must be above zero. A pattern or an outlier smaller than `least`
    does not matter, however sure it is.
    """
    time, values = np.asarray(time, float), np.asarray(values, float)
    time = (time - time[0]) if np.ptp(time) > 0 else np.arange(float(len(time)))
    level = float(np.median(values))
    values = values - level
    enough = len(values) >= FEWEST_POINTS
    used = ~_spikes(values, floor) if enough else np.ones(len(values), bool)
    terms = _best_explanation(time, values, used, floor, least, alpha) if enough else []
    weights, fitted = _fit(terms, values, used)
    sd = np.sqrt(np.sum((values - fitted)[used] ** 2) / max(used.sum() - len(weights), 1))
    far = generalized_esd(values - fitted, int(_MOST_OUTLIERS * len(values)), alpha, floor).outliers if enough else ()
    others = [term for term in terms if term.pattern.kind != "trend"]
    return ControlChart(
        patterns=tuple(sorted(_sized(terms, weights), key=lambda pattern: -abs(pattern.size))),
        fitted=level + fitted,
        centre=level + float(weights[0]),
        sd=max(float(sd), floor),
        slope=float(_fit([_trend(time), *others], values, used)[0][1] / time[-1]) if len(values) > 1 else np.nan,
        outliers=tuple(sorted(at for at in far if abs(values[at] - fitted[at]) >= least)),
    )


def _spikes(values: Floats, floor: float) -> Bools:
    """Mark the points far beyond both of their neighbours, which would hide a pattern or pass for one."""
    rises = np.diff(values)
    usual = max(MAD_TO_SD * float(np.median(np.abs(rises))), floor)
    above_last, above_next = np.r_[-rises[0], rises], np.r_[-rises, rises[-1]]
    return np.asarray((above_last * above_next > 0) & (np.minimum(abs(above_last), abs(above_next)) > _SPIKE * usual))


def _best_explanation(
    time: Floats, values: Floats, used: Bools, floor: float, least: float, alpha: float
) -> list[_Term]:
    from scipy.special import betainc

    n = int(used.sum())
    total = float(np.var(values[used]) * n)
    if total <= n * floor**2:
        return []
    fits: dict[tuple[_Shape, ...], list[_Term]] = {(): []}
    best, best_score = fits[()], 0.0
    for kinds in _EXPLANATIONS:
        too_few = n < FEWEST_POINTS * len(kinds) - 1 or (kinds[-1] == "cycle" and n < _FEWEST_POINTS_FOR_CYCLE)
        if too_few or kinds[:-1] not in fits:
            continue
        terms = [*fits[kinds[:-1]], _next_term(kinds[-1], fits[kinds[:-1]], time, values, used)]
        if len(terms) > 1:  # the terms placed first were placed without the last
            for _ in terms:
                terms = [*terms[1:], _next_term(terms[0].pattern.kind, terms[1:], time, values, used)]
        fits[kinds] = terms
        weights, fitted = _fit(terms, values, used)
        spent, left = len(weights) - 1, n - len(weights)
        unexplained = min(max(float(np.sum((values - fitted)[used] ** 2)), left * floor**2) / total, 1.0)
        chance = betainc(left / 2, spent / 2, unexplained)  # the F-test's p-value
        log_chance = np.log(chance) if chance > 1e-300 else left / 2 * np.log(unexplained)  # its limit, on underflow
        score = log_chance + sum(np.log(term.tries / alpha) for term in terms)
        sizes = [abs(pattern.size) for pattern in _sized(terms, weights)]
        turns_back = kinds == ("curve",) and np.ptp(fitted) > _MOST_OVERSHOOT * sizes[0]
        if score < best_score and min(sizes) >= least and not turns_back:
            best, best_score = terms, score
    return best


def _design(terms: list[_Term], points: int) -> Floats:
    return np.column_stack([np.ones(points), *(term.columns for term in terms)])


def _fit(terms: list[_Term], values: Floats, used: Bools) -> tuple[Floats, Floats]:
    design = _design(terms, len(values))
    weights = np.asarray(np.linalg.lstsq(design[used], values[used])[0], float)
    return weights, design @ weights


def _sized(terms: list[_Term], weights: Floats) -> list[Pattern]:
    patterns, start = [], 1
    for term in terms:
        own = weights[start : start + term.columns.shape[1]]
        size = np.ptp(term.columns @ own) if term.pattern.kind == "cycle" else own[0]
        patterns.append(replace(term.pattern, size=float(size)))
        start += len(own)
    return patterns


def _next_term(kind: _Shape, terms: list[_Term], time: Floats, values: Floats, used: Bools) -> _Term:
    """The term of this kind that best explains what the others leave."""
    if kind == "trend":
        return _trend(time)
    if kind == "curve":
        share = time / time[-1]
        return _Term(Pattern("trend", 0.0), np.column_stack([share, share * (1 - share)]), tries=_CURVE_TRIES)
    basis = np.linalg.qr(_design(terms, len(values))[used])[0]
    residuals = values[used] - basis @ (basis.T @ values[used])
    return _step(basis, residuals, used) if kind == "step" else _cycle(basis, residuals, time, used)


def _trend(time: Floats) -> _Term:
    return _Term(Pattern("trend", 0.0), (time / time[-1])[:, None], tries=1)


def _step(basis: Floats, residuals: Floats, used: Bools) -> _Term:
    """Try a step before every point that leaves two on each side."""
    n = len(residuals)
    tails = np.cumsum(np.column_stack([residuals, basis])[::-1], axis=0)[::-1]
    length = n - np.arange(n) - np.sum(tails[:, 1:] ** 2, axis=1)
    gain = tails[:, 0] ** 2 / np.where(length > 1e-6, length, np.inf)
    at = int(np.flatnonzero(used)[2 + gain[2:-1].argmax()])
    return _Term(Pattern("step", 0.0, at=at), (np.arange(len(used)) >= at)[:, None].astype(float), tries=(n - 3) / 2)


def _cycle(basis: Floats, residuals: Floats, time: Floats, used: Bools) -> _Term:
    """Try every period from two thirds of the series down to two points, then look closer around the best."""
    gaps, n = np.diff(time), len(residuals)
    most = float(np.clip(time[-1] / (2 * np.median(gaps[gaps > 0])), _FEWEST_CYCLES + 1, _MOST_CYCLES))
    turn = 2 * np.pi * time / time[-1]

    series = np.column_stack([residuals, basis]).T

    def best(counts: Floats) -> float:
        """Find the count whose cosine and sine explain most, once the other terms are projected out of both."""
        sums, [doubled] = _wave_sums(series, turn[used], counts), _wave_sums(np.ones((1, n)), 2 * turn[used], counts)
        c, s, cos_in_basis, sin_in_basis = sums[0].real, sums[0].imag, sums[1:].real, sums[1:].imag
        cc = (n + doubled.real) / 2 - (cos_in_basis**2).sum(0) + 1e-6  # as cos²x = (1 + cos 2x) / 2
        ss = (n - doubled.real) / 2 - (sin_in_basis**2).sum(0) + 1e-6
        cs = doubled.imag / 2 - (cos_in_basis * sin_in_basis).sum(0)
        return float(counts[np.argmax((c**2 * ss - 2 * c * s * cs + s**2 * cc) / (cc * ss - cs**2))])

    closer = best(np.arange(_FEWEST_CYCLES, most, _CYCLE_STEP)) + np.linspace(-_CYCLE_STEP, _CYCLE_STEP, 41)
    count = best(closer[(closer >= _FEWEST_CYCLES) & (closer <= most)])
    waves = np.column_stack([np.cos(count * turn), np.sin(count * turn)])
    return _Term(Pattern("cycle", 0.0, period=float(time[-1] / count)), waves, tries=3 * most)


def _on_unit_circle(angles: Floats) -> NDArray[np.complex128]:
    """exp(i angle). NumPy's own complex exponential needs a C function that Wine lacks."""
    return np.asarray(np.cos(angles) + 1j * np.sin(angles))


def _wave_sums(series: Floats, turn: Floats, counts: Floats) -> NDArray[np.complex128]:
    """Σ y exp(i · count · turn) over the points, for each row y of `series` and each of some evenly spaced counts.

    For speed, the counts are laid out in a square. A count's wave is that of its row times that of its column, so one
    matrix product gives all the sums, and no wave is made for each count.
    """
    side = int(np.ceil(np.sqrt(len(counts))))
    steps = np.broadcast_to(_on_unit_circle((counts[1] - counts[0]) * turn), (side, len(turn)))
    columns = steps.cumprod(axis=0)  # 1 to `side` steps
    rows = np.vstack([_on_unit_circle(counts[0] * turn) / steps[0], *[columns[-1]] * (side - 1)]).cumprod(axis=0)
    return np.array([((y * rows) @ columns.T).ravel()[: len(counts)] for y in series])
