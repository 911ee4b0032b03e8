"""Proficiency scores (ISO 13528): each lab's mean against the value that all the labs assign."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib.stats.groups import Floats
from rilib.stats.precision import Study
from rilib.stats.robust import ROBUST_MEAN_ERROR, algorithm_a_by

FEWEST_SCORED = 3  # labs: of two, either could be the one that is off
FEWEST_ROBUST = 5  # labs for Algorithm A, and levels for a pooled SD
_MEDIAN_MAD = {3: 0.361, 4: 0.453}  # the median MAD of so many standard normal values
_NEGLIGIBLE_U = 0.3  # of sigma: up to this, ISO 13528 leaves the assigned value's uncertainty out of a score


def scored(study: Study, system: pd.Series, sigma: pd.Series) -> Study:
    """The study with scores. `system` and `sigma` (NaN where none is prescribed) are indexed by level.

    Its levels gain robust_mean and robust_sd (Algorithm A), assigned, u and sigma; its cells gain delta, z, z_prime,
    the score that counts (z' where u exceeds 0.3 sigma) and its signal. Below five labs Algorithm A is not robust:
    the median is assigned, and the SD is the typical one of the system's levels, from their MADs, which one lab
    cannot inflate.
    """
    cells, levels = study.cells, study.levels
    level, p = cells["level"], levels["p"]
    floor = cells["step"].groupby(level).max() / 2
    robust = algorithm_a_by(cells["mean"], level, floor)
    many = p >= FEWEST_ROBUST
    median = cells["mean"].groupby(level).median()
    mad = (cells["mean"] - level.map(median)).abs().groupby(level).median()
    alike = robust["sd"].where(many, mad / p.map(_MEDIAN_MAD)).groupby(system)
    pooled = alike.transform("median").where(alike.transform("count") >= FEWEST_ROBUST)
    repeatability = cells["sd"].groupby(level.map(system)).median()  # two labs may agree better than that by luck
    pooled = pooled.clip(lower=np.fmax(floor, system.map(repeatability)))
    sd = robust["sd"].where(many, pooled.fillna(sigma)).where(p >= FEWEST_SCORED)
    levels = levels.assign(
        robust_mean=robust["mean"],
        robust_sd=robust["sd"],
        assigned=robust["mean"].where(many, median),
        u=ROBUST_MEAN_ERROR * sd / np.sqrt(p),
        sigma=sigma.fillna(sd).where(p >= FEWEST_SCORED),
    )
    assigned, u, spread = (level.map(levels[name]) for name in ("assigned", "u", "sigma"))
    cells = cells.assign(delta=cells["mean"] - assigned)
    cells = cells.assign(z=z_score(cells["delta"], spread), z_prime=z_score(cells["delta"], spread, u))
    score = cells["z_prime"].where(u > _NEGLIGIBLE_U * spread, cells["z"])
    return Study(cells.assign(score=score, signal=signal(score)), levels)


def z_score(deviation: ArrayLike, sigma: ArrayLike, u: ArrayLike = 0.0) -> Floats:
    """z = deviation / sigma; with the assigned value's standard uncertainty u, z'."""
    spread = np.hypot(sigma, u)
    return np.asarray(np.asarray(deviation, float) / np.where(spread > 0, spread, np.nan))


def signal(score: pd.Series) -> pd.Series:
    """What a score calls for: ok up to 2, a warning above that, action from 3."""
    size = score.abs().round(9)
    words = np.select([size >= 3, size > 2], ["action", "warning"], "ok")
    return pd.Series(words, index=score.index).where(score.notna())
