"""Simulated, seeded inputs for the speed benchmarks."""

from pathlib import Path

import numpy as np
import pandas as pd

SOURCES, VALUES_PER_COMPOUND = 200, 10
CARBONS = np.arange(8, 41)
MARKER_TIMES = 3 + 1.5 * (CARBONS - 8) - 0.012 * (CARBONS - 8) ** 2


def name(number: int) -> str:
    """Names of the length and make of real ones, all different."""
    groups = ("methyl", "ethyl", "hydroxy", "chloro", "methoxy", "phenyl", "oxo", "amino", "propyl", "bromo")
    tails = ("an-1-ol", "anal", "anoic acid", "an-2-one", "yl acetate", "ane", "-1-ene", "anamide", "anethiol", "yne")
    stems = ("dec", "undec", "dodec", "tridec", "tetradec", "pentadec", "hexadec", "heptadec", "octadec", "nonadec")
    a, b, c, d, e = (int(digit) for digit in f"{number:05d}")
    return f"{3 + a}-{groups[b]}-{13 + c}-fluoro{stems[d]}{tails[e]}"


def true_ris(compounds: int) -> np.ndarray:
    return np.random.default_rng(1).uniform(810, 3900, compounds)


def values(path: Path, compounds: int) -> Path:
    """Ten values a compound from 200 sources, each with its own offset and scatter; 1% are gross errors."""
    random = np.random.default_rng(2)
    compound = np.repeat(np.arange(compounds), VALUES_PER_COMPOUND)
    source = random.integers(SOURCES, size=len(compound))
    offsets, scatters = random.normal(0, 3, SOURCES), random.uniform(1, 5, SOURCES)
    ri = true_ris(compounds)[compound] + random.normal(offsets[source], scatters[source])
    ri += (random.random(len(ri)) < 0.01) * random.uniform(60, 200, len(ri))
    table = pd.DataFrame(
        {
            "source": np.array([f"Lab {number}" for number in range(SOURCES)])[source],
            "compound": np.array([name(number) for number in range(compounds)])[compound],
            "phase": np.array(["DB-5", "HP-5MS", "Rtx-5"])[source % 3],
            "ri": ri.round(1),
        }
    )
    table.iloc[np.argsort(source, kind="stable")].to_csv(path, index=False)
    return path


def ladder(path: Path) -> Path:
    pd.DataFrame({"Carbon_Number": CARBONS, "RT": MARKER_TIMES.round(4)}).to_csv(path, index=False)
    return path


def peaks(path: Path, count: int) -> Path:
    times = np.sort(np.random.default_rng(3).uniform(MARKER_TIMES[0], MARKER_TIMES[-1], count))
    pd.DataFrame({"peak": np.arange(count) + 1, "rt": times.round(4)}).to_csv(path, index=False)
    return path


def indexed_peaks(path: Path, count: int) -> Path:
    pd.DataFrame({"ri": np.random.default_rng(4).uniform(810, 3900, count).round(1)}).to_csv(path, index=False)
    return path


def standard_run(path: Path, compounds: int) -> Path:
    """Fifty peaks: 45 compounds of the large library, and five that are new to it."""
    numbers = np.random.default_rng(5).choice(compounds, 50, replace=False)
    names = [name(number) + (" ester" if place < 5 else "") for place, number in enumerate(numbers)]
    times = np.interp(true_ris(compounds)[numbers], 100 * CARBONS, MARKER_TIMES)
    pd.DataFrame({"compound": names, "rt": times.round(3)}).sort_values("rt").to_csv(path, index=False)
    return path


def msp(path: Path, records: int = 20_000, peaks_each: int = 60) -> Path:
    random = np.random.default_rng(6)
    with path.open("w", encoding="utf-8") as file:
        for number, ri in enumerate(true_ris(records)):
            pairs = zip(
                np.sort(random.choice(460, peaks_each, replace=False)) + 40,
                random.integers(1, 1000, peaks_each),
                strict=True,
            )
            file.write(f"Name: {name(number)}\nFormula: C10H18O\nRetention_index: {ri:.1f}\nNum Peaks: {peaks_each}\n")
            file.write("".join(f"{mz} {intensity}\n" for mz, intensity in pairs) + "\n")
    return path
