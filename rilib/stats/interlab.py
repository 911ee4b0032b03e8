"""Inter-laboratory statistics: precision and screening (ISO 5725-2), and proficiency scores (ISO 13528).

A level is one thing that the labs measured, such as an analyte on a phase; a cell is one lab's results for one level.
Every level is computed at once. What too few results cannot give is NaN.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rilib.stats.groups import Floats
from rilib.stats.robust import ROBUST_MEAN_ERROR, algorithm_a_by, deviation_limit, grubbs_limit

STRAGGLER, OUTLIER = 0.05, 0.01  # significance levels
LIMIT_FACTOR = 2.8  # from an SD to the 95% limit for the difference of two results
_ONE_STEP = 1.001  # rounding steps, with room for the last bits
_SD_OF_ONE_STEP = 0.71  # just over 1 / √2, the largest SD of results that are one step apart

FEWEST_SCORED = 3  # labs: of two, either could be the one that is off
FEWEST_ROBUST = 5  # labs for Algorithm A, and levels for a pooled SD
_MEDIAN_MAD = {3: 0.361, 4: 0.453}  # the median MAD of so many standard normal values
_NEGLIGIBLE_U = 0.3  # of sigma: up to this, ISO 13528 leaves the assigned value's uncertainty out of a score


@dataclass(frozen=True)
class Study:
    """The statistics of an inter-laboratory study, as two tables.

    `cells` has a row per level and lab: level, lab, n, mean, sd, step, h, k, and h_verdict, k_verdict, grubbs_verdict
    and cochran_verdict (ok, straggler or outlier; the last two fall only on the most extreme cells).

    `levels` is indexed by level: p (labs), n, mean, ms_between, ms_within, s_r, s_L, s_R, r, R, sd_of_means, cochran,
    grubbs_low, grubbs_high, grubbs_double_low, grubbs_double_high, and the limits at 5% and 1%: h_5, h_1, k_5, k_1,
    cochran_5, cochran_1, grubbs_5, grubbs_1.
    """

    cells: pd.DataFrame
    levels: pd.DataFrame


def rounding_step(values: pd.Series, groups: ArrayLike) -> pd.Series:
    """What each group's values look rounded to: 1, 0.1, 0.01, 0.001, or 0 if finer."""
    step = pd.Series(0.0, index=values.index)
    for decimals in (3, 2, 1, 0):
        rounded = (values - values.round(decimals)).abs() < 1e-9
        step = step.mask(rounded.groupby(np.asarray(groups)).transform("all"), 10.0**-decimals)
    return step


def precision_study(level: ArrayLike, lab: ArrayLike, value: ArrayLike, step: ArrayLike = 0.0) -> Study:
    """Compute ISO 5725-2 from arrays with an entry per result. Stragglers and outliers are marked, not removed.

    `step` is what each result was rounded to. Rounding alone makes 1030, 1030, 1031 as extreme as three values can be,
    so a cell that is no farther out than one step is never a straggler or an outlier.
    """
    results = pd.DataFrame({"level": np.asarray(level), "lab": np.asarray(lab), "value": np.asarray(value, float)})
    results["step"] = np.asarray(step, float)
    centre = results.groupby("level")["value"].median()
    results["value"] -= results["level"].map(centre)
    cells = results.groupby(["level", "lab"], as_index=False).agg(
        n=("value", "size"), mean=("value", "mean"), sd=("value", "std"), step=("step", "max")
    )
    levels = _variances(cells)
    cells, levels = _screen(cells, levels)
    cells["mean"] += cells["level"].map(centre)
    levels["mean"] += centre
    return Study(cells, levels)


def _variances(cells: pd.DataFrame) -> pd.DataFrame:
    def total(term: pd.Series) -> pd.Series:
        return term.groupby(cells["level"]).sum()

    p, n = cells.groupby("level").size(), total(cells["n"])
    mean = total(cells["n"] * cells["mean"]) / n
    within = total((cells["n"] - 1) * cells["sd"] ** 2) / (n - p).where(n > p)
    between = total(cells["n"] * (cells["mean"] - cells["level"].map(mean)) ** 2) / (p - 1).where(p > 1)
    n_bar = (n - total(cells["n"] ** 2) / n) / (p - 1).where(p > 1)
    of_labs = ((between - within) / n_bar).clip(lower=0)
    reproducibility = (within + of_labs).where(n > p, between)  # single results show the sum, but not its parts
    levels = pd.DataFrame({"p": p, "n": n, "mean": mean, "ms_between": between, "ms_within": within})
    levels = levels.assign(s_r=within**0.5, s_L=of_labs**0.5, s_R=reproducibility**0.5)
    return levels.assign(r=LIMIT_FACTOR * levels["s_r"], R=LIMIT_FACTOR * levels["s_R"])


def _screen(cells: pd.DataFrame, levels: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    level = cells["level"]
    means, variances = cells["mean"].groupby(level), (cells["sd"] ** 2).groupby(level)
    h = (cells["mean"] - means.transform("mean")) / means.transform("std").where(lambda sd: sd > 1e-9)
    k = cells["sd"] / variances.transform("mean").where(lambda variance: variance > 0) ** 0.5
    replicated = variances.count()
    cochran = k**2 / level.map(replicated)
    replicates = _usual_replicates(cells).reindex(levels.index)
    levels = levels.assign(
        sd_of_means=means.std(),
        cochran=cochran.groupby(level).max().where(replicated > 1),
        grubbs_low=-h.groupby(level).min().where(levels["p"] > 2),
        grubbs_high=h.groupby(level).max().where(levels["p"] > 2),
        grubbs_double_low=_double_grubbs(level, h),
        grubbs_double_high=_double_grubbs(level, -h),
    )
    for name, alpha in (("5", STRAGGLER), ("1", OUTLIER)):
        levels[f"h_{name}"] = deviation_limit(levels["p"], alpha)
        levels[f"grubbs_{name}"] = grubbs_limit(levels["p"], alpha)
        levels[f"k_{name}"] = mandel_k_limit(replicated, replicates, alpha)
        levels[f"cochran_{name}"] = cochran_limit(replicated, replicates, alpha)

    def verdict(statistic: pd.Series, test: str, eligible: pd.Series) -> pd.Series:
        mild, grave = level.map(levels[f"{test}_5"]), level.map(levels[f"{test}_1"])
        words = np.select(
            [eligible & (statistic > grave), eligible & (statistic > mild)], ["outlier", "straggler"], "ok"
        )
        return pd.Series(words).where(statistic.notna() & mild.notna())

    apart = (cells["mean"] - means.transform("median")).abs() > cells["step"] * _ONE_STEP
    scattered = cells["sd"] > cells["step"] * _SD_OF_ONE_STEP
    farthest = (h == h.groupby(level).transform("min")) | (h == h.groupby(level).transform("max"))
    cells = cells.assign(
        h=h,
        k=k,
        h_verdict=verdict(h.abs(), "h", apart),
        k_verdict=verdict(k, "k", scattered),
        grubbs_verdict=verdict(h.abs(), "grubbs", apart & farthest),
        cochran_verdict=verdict(cochran, "cochran", scattered & (k == k.groupby(level).transform("max"))),
    )
    return cells, levels


def _usual_replicates(cells: pd.DataFrame) -> pd.Series:
    """Each level's commonest number of results in a replicated cell, which the limits for k and Cochran assume."""
    counts = cells[cells["n"] > 1].groupby(["level", "n"]).size().reset_index(name="cells")
    return counts.sort_values(["cells", "n"], ascending=[False, True]).groupby("level")["n"].first()


def _double_grubbs(level: pd.Series, h: pd.Series) -> pd.Series:
    """The share of the cell means' sum of squares that is left without the two lowest."""
    rest = h.where(h.groupby(level).rank(method="first") > 2).groupby(level)
    return rest.var() * (rest.count() - 1) / (h**2).groupby(level).sum()


def mandel_k_limit(labs: ArrayLike, replicates: ArrayLike, alpha: ArrayLike) -> Floats:
    """The limit for a given lab's SD over the root mean square of all labs' SDs."""
    from scipy.special import fdtri

    p, df = np.where(np.asarray(labs) < 2, np.nan, labs), np.asarray(replicates, float) - 1
    f = fdtri(df, (p - 1) * df, 1 - np.asarray(alpha, float))
    return np.asarray(np.sqrt(p / (1 + (p - 1) / f)))


def cochran_limit(labs: ArrayLike, replicates: ArrayLike, alpha: float) -> Floats:
    """The limit for the largest variance's share of the sum of all labs' variances."""
    p = np.maximum(labs, 1)
    return np.asarray(mandel_k_limit(p, replicates, alpha / p) ** 2 / p)


def scored(study: Study, system: pd.Series, sigma: pd.Series) -> Study:
    """Add proficiency scores to a study. `system` and `sigma` (NaN where none is prescribed) are indexed by level.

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
